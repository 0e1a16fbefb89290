// Each kind of violation is explained by the facts that make it one.
#include "scripted_trace.h"

#include "engine/result/cause.h"

#include <stdio.h>

// Takes the trace.
static void expect(Trace *trace, Property property, const MemoryModel *memory, const char *wanted) {
    trace_explain(trace, property, memory->wording.blame, &progress_of_locks);
    if (strstr(trace->cause, wanted) == NULL) {
        fprintf(stderr, "wanted: %s\n   got: %s\n", wanted, trace->cause);
        abort();
    }
    trace_destroy(trace);
}

static void expect_of(const char *script, Property property, const MemoryModel *memory,
                      const char *wanted) {
    expect(scripted_trace(memory, 3, script), property, memory, wanted);
}

static void place(ThreadEnd *end, uint32_t line, const char *location) {
    end->position = (Position){intern(SCRIPT_FILE), line, 0};
    end->location = intern(location);
}

static void test_exclusion(void) {
    expect_of(STORE_BUFFERING, PROPERTY_MUTUAL_EXCLUSION, TSO,
              "Thread 0's read of flag[1] (step 2) overtook its own store flag[0] = 1 (step 1), "
              "which was still in the store buffer when thread 1 read flag[0] as 0 (step 4)");
    expect_of("0 write turn 0; 0 read b 0; 0 enter; 1 write turn 1; 1 flush; 0 flush; 1 read turn "
              "0; 1 enter",
              PROPERTY_MUTUAL_EXCLUSION, TSO,
              "when thread 1's store turn = 1 (step 4) reached memory");
    expect_of("0 read x 0; 1 read x 0; 0 write x 1; 0 enter; 1 write x 1; 1 enter",
              PROPERTY_MUTUAL_EXCLUSION, SC,
              "thread 1 read x as 0 (step 2) before thread 0 wrote x = 1 (step 3)");
    expect_of("0 read x 0; 0 write x 1; 0 enter; 1 read x 0; 1 write x 1; 1 enter",
              PROPERTY_MUTUAL_EXCLUSION, TSO,
              "while thread 0's store x = 1 (step 2) was still buffered");
    expect_of("0 enter; 0 leave; 2 enter; 1 enter", PROPERTY_MUTUAL_EXCLUSION, SC,
              "Thread 1 entered the critical section while thread 2 was still inside.");
}

static void test_assertion(void) {
    Trace *trace =
        scripted_trace(SC, 3, "1 read n 0; 2 read n 0; 2 write n 1; 1 write n 1; 0 fail 7");
    trace->steps.items[4].note = intern("assertion failed: n == 2");
    expect(trace, PROPERTY_ASSERTIONS, SC,
           "Thread 0 stops at line 7: assertion failed: n == 2; earlier, thread 1 read n as 0 "
           "(step 1) and wrote n = 1 (step 4) without seeing thread 2's store n = 1 (step 3).");
    expect_of("1 read n 0; 1 write n 1; 2 read n 1; 2 write n 2; 0 fail 7", PROPERTY_ASSERTIONS, SC,
              "Thread 0 stops at line 7.");
}

static void test_deadlock(void) {
    expect_of("0 write a 1; 1 write b 1; loop; 0 read b 1 7; 1 read a 1 7",
              PROPERTY_DEADLOCK_FREEDOM, SC,
              "Thread 0 spins at line 7 on b, and thread 1 spins at line 7 on a, while thread 2 "
              "stays idle");
    expect_of("loop; 0 read x 0 7; 1 read x 0 7; 2 read x 0 7", PROPERTY_DEADLOCK_FREEDOM, SC,
              "Threads 0, 1 and 2 spin at line 7 on x");
    Trace *trace = scripted_trace(SC, 8, "0 start");
    trace->threads.items[0].status = THREAD_BLOCKED;
    trace->threads.items[0].note = intern("futex_wait");
    place(&trace->threads.items[0], 6, "word");
    expect(trace, PROPERTY_DEADLOCK_FREEDOM, SC,
           "Thread 0 waits at line 6 in futex_wait(word), while threads 1 to 7 stay idle");
}

static void test_unfairness(void) {
    expect_of("loop; 0 write a 1 6; 1 write b 1 6; 0 read b 1 7; 1 read a 1 7",
              PROPERTY_LIVELOCK_FREEDOM, SC,
              "Threads 0 and 1 keep yielding to each other: thread 0 loops in lines 6 to 7");
    Trace *trace =
        scripted_trace(SC, 2, "1 start; loop; 0 start; 0 enter; 1 read x 1 7; 0 leave; 0 idle");
    trace->victim = 1;
    expect(trace, PROPERTY_STARVATION_FREEDOM, SC,
           "Thread 1 starves: it spins for ever at line 7 on x, while thread 0 enters");
    trace = scripted_trace(SC, 2, "0 write a 1; 0 doorway; 1 start; 1 doorway; 1 enter");
    trace->rival = 1;
    expect(trace, PROPERTY_FCFS, SC, "Thread 1 overtook thread 0");
}

static void test_race(void) {
    Trace *trace = scripted_trace(SC, 2, "");
    trace->rival = 1;
    place(&trace->threads.items[0], 6, "x");
    place(&trace->threads.items[1], 7, "x");
    expect(trace, PROPERTY_DATA_RACES, SC, "Thread 0 at line 6 and thread 1 at line 7 race on x");
}

int main(void) {
    test_exclusion();
    test_assertion();
    test_deadlock();
    test_unfairness();
    test_race();
    // A saved trace may have no steps at all.
    static const char *const bare[PROPERTY_COUNT] = {
        "Two threads are in", "A thread fails",    "No thread can go on", "so no call returns",
        "Thread 0 starves",   "Thread 0 overtook", "Two threads race",    "The process can end"};
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        expect(trace_create(), property, TSO, bare[property]);
    return 0;
}
