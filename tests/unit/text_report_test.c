// The text report says what is needed, says it once, and fits the terminal.
#include "scripted_trace.h"

#include "report/text/text_report.h"

#include <stdio.h>

static const char *const stuck = "0 write a 1 6; 1 write b 1 6; loop; 0 read b 1 7; 1 read a 1 7";

static Text shown;

// Takes the result.
static void show(Result *result, size_t width) {
    text_release(&shown);
    text_report_result(&shown, &(Terminal){.width = width}, result);
    result_release(result);
    // The last line is never broken.
    for (const char *line = shown.items; strchr(line, '\n')[1] != '\0';
         line += strcspn(line, "\n") + 1)
        assert(strcspn(line, "\n") <= width);
}

static void expect(size_t times, const char *words) {
    size_t count = 0;
    for (const char *at = strstr(shown.items, words); at != NULL; at = strstr(at + 1, words))
        count++;
    if (count == times) return;
    fprintf(stderr, "%s\nhas \"%s\" %zu times, not %zu\n", shown.items, words, count, times);
    abort();
}

static void test_trace(void) {
    Result result = scripted_result();
    scripted_violation(&result, TSO, PROPERTY_MUTUAL_EXCLUSION, STORE_BUFFERING);
    result.runs[1].verdicts[PROPERTY_FCFS] = VERDICT_SKIPPED;
    show(&result, 80);
    expect(1, "violated under tso, in 4 steps");
    expect(1, "\nFailed: mutual-exclusion is violated under tso.\n");
    expect(2, "1,234,567");
    expect(2, "6  flag[me] = 1;");
    expect(1, "buffer: flag[0]=1");
    expect(1, "stale: step 1 is still buffered");
    expect(1, "thread 0 is inside too");
    expect(1, "Skipped under tso");
    expect(0, "\033");
}

static void test_no_trace_comes_twice(void) {
    Result result = scripted_result();
    for (size_t memory = 0; memory < 2; memory++) {
        scripted_violation(&result, memory_model_at(memory), PROPERTY_DEADLOCK_FREEDOM, stuck);
        scripted_violation(&result, memory_model_at(memory), PROPERTY_STARVATION_FREEDOM, stuck);
    }
    show(&result, 100);
    expect(1, "in 2 steps and a loop of 2");
    expect(1, "the loop starts");
    expect(1, "--memory tso shows");
    expect(1, "The exit code leaves out starvation-freedom");
}

static void test_notes(void) {
    Result result = scripted_result();
    result.has_doorway = false;
    for (size_t memory = 0; memory < 2; memory++) {
        result.runs[memory].verdicts[PROPERTY_FCFS] = VERDICT_SKIPPED;
        ARRAY_PUSH(&result.runs[memory].bounds, (Bound){.message = "next grows"});
    }
    result.runs[1].unfinished = "time ran out";
    result.runs[1].depth = 41;
    result.runs[1].verdicts[PROPERTY_ASSERTIONS] = VERDICT_UNKNOWN;
    show(&result, 100);
    expect(1, "next grows");
    expect(1, "Bounded under sc and tso");
    expect(1, "Unknown under tso: time ran out; all runs of up to 41 moves");
    expect(1, "Adding doorway()");
}

static void test_program(void) {
    Result result = scripted_result();
    result.is_program = true;
    for (size_t memory = 0; memory < 2; memory++)
        result.runs[memory].verdicts[PROPERTY_MUTUAL_EXCLUSION] = VERDICT_SKIPPED;
    show(&result, 100);
    expect(0, "mutual-exclusion");
    expect(1, "assertions");
}

static void test_large_trace(uint32_t threads, size_t width) {
    Result result = scripted_result();
    result.threads = threads;
    Text script = {0};
    for (uint32_t step = 0; step < 900; step++)
        text_format(&script, "%s%u write nodes[%u].next &nodes[1] 7;", step == 400 ? "loop;" : "",
                    step % threads, step);
    scripted_violation(&result, TSO, PROPERTY_LIVELOCK_FREEDOM, script.items);
    text_release(&script);
    show(&result, width);
    expect(2, "steps left out");
    expect(1, " 401 | ");
    expect(1, " 900 | ");
}

int main(void) {
    test_trace();
    test_no_trace_comes_twice();
    test_notes();
    test_program();
    test_large_trace(1, 60);
    test_large_trace(5, 80);
    test_large_trace(64, 80);
    text_release(&shown);
    return 0;
}
