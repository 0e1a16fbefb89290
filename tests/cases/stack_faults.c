// A pointer into a stack must stay within its variable, and within that variable's block.
//
// expect-output -D CASE=own_overrun: runs outside cells, declared at stack_faults.c
// expect-output -D CASE=foreign_overrun: runs outside cells
// expect-output -D CASE=into_a_neighbour: runs outside
// expect-output -D CASE=into_an_aligned_neighbour: runs outside
// expect-output -D CASE=thread_local_overrun: which is outside every variable
// expect-output -D CASE=overrun_by_call: runs outside name
// expect-output -D CASE=result_into_int: runs outside result
// expect-output -D CASE=own_ended_block: an access to inner, declared at
// expect-output -D CASE=foreign_ended_block: an access to number, declared at
// expect-output -D CASE=ended_inlined_function: an access to kept, declared at
// expect-output -D CASE=returned_and_covered: has returned
// expect-output -D CASE=lent_and_covered: has returned
// expect-output -D CASE=outgrown: outgrows the stack of 32768 bytes
// expect-output -D CASE=far_outgrown: outgrows the stack of 1048576 bytes
// expect-output -D CASE=past_varying: runs outside an array of variable length
// expect-output -D CASE=foreign_past_varying: runs outside an array of variable length
// expect-output -D CASE=past_aligned_varying: runs outside an array of variable length
// expect-output -D CASE=past_alloca: runs outside an array of variable length
// expect -D CASE=varying_arrays sc: assertions=holds
// expect -D CASE=blocks_in_a_loop sc: assertions=holds
// expect -D CASE=unnamed_objects sc: assertions=holds
// expect -D CASE=ends_and_elements sc: assertions=holds
// expect -D CASE=jumps_in_a_block sc: assertions=holds
#include "pair.h"

#include <alloca.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#define INLINED static inline __attribute__((always_inline))

volatile int five = 5;
pthread_t thread;

// NOLINTBEGIN(clang-analyzer-*): the faults are the point
static void *fill_six(void *cells) {
    for (int index = 0; index <= five; index++) ((int *)cells)[index] = 1;
    return NULL;
}

static void *increment(void *counter) {
    ++*(int *)counter;
    return NULL;
}

void own_overrun(void) {
    int cells[5];
    fill_six(cells);
}

void foreign_overrun(void) {
    int cells[5];
    pthread_create(&thread, NULL, fill_six, cells);
    pthread_join(thread, NULL);
}

// Under Clang on AArch64 no gap lies between the arrays, but one of the three is the highest.
void into_a_neighbour(void) {
    int arrays_begin[4];
    int arrays_go_on[4];
    int arrays_end[4];
    int *const starts[] = {arrays_go_on, arrays_begin, arrays_end};
    for (int index = 0; index < 3; index++) starts[index][five - 1] = 1;
}

// On AArch64 such a frame has no layout, so the other way out is taken.
void into_an_aligned_neighbour(void) {
#ifdef __x86_64__
    _Alignas(64) int lower[16], upper[16];
    increment(memset(lower, 0, sizeof lower));
    increment(memset(upper, 0, sizeof upper));
    increment(((uintptr_t)lower < (uintptr_t)upper ? lower : upper) + five + 11);
#else
    own_overrun();
#endif
}

void past_varying(void) {
    int cells[five];
    fill_six(cells);
}

void foreign_past_varying(void) {
    int cells[five];
    pthread_create(&thread, NULL, fill_six, cells);
    pthread_join(thread, NULL);
}

void past_aligned_varying(void) {
    _Alignas(64) int cells[five];
    fill_six(cells);
}

void past_alloca(void) { strcpy(alloca(5), "hello"); }

void thread_local_overrun(void) {
    static _Thread_local int cells[5];
    fill_six(cells);
}

void overrun_by_call(void) {
    char name[8];
    memset(name, 0, (size_t)five + 4);
}

void result_into_int(void) {
    static int counter;
    int result;
    pthread_create(&thread, NULL, increment, &counter);
    pthread_join(thread, (void **)&result);
}

void own_ended_block(void) {
    int *outer = NULL;
    if (five > 0) {
        int inner = 0;
        outer = &inner;
        increment(outer);
    }
    increment(outer);
}

void foreign_ended_block(void) {
    for (int round = 0; round < 1; round++) {
        int number = round;
        pthread_create(&thread, NULL, increment, &number);
    }
    pthread_join(thread, NULL);
}

INLINED void lend(int **borrower) {
    int kept = 0;
    *borrower = &kept;
}

void ended_inlined_function(void) {
    int *borrowed = NULL;
    lend(&borrowed);
    increment(borrowed);
}

static int *lend_own(int **borrower) {
    int cells[8];
    *borrower = cells + 4;
    return *borrower;
}

static void increment_under_cover(int *counter) {
    int cover[32];
    memset(cover, 0, sizeof cover);
    increment(counter);
}

void returned_and_covered(void) {
    int *borrowed = NULL;
    increment_under_cover(lend_own(&borrowed));
}

void lent_and_covered(void) {
    int *borrowed = NULL;
    lend_own(&borrowed);
    increment_under_cover(borrowed);
}

static void *use_64_kibibytes(void *unused) {
    char buffer[64 << 10];
    increment(buffer);
    return unused;
}

static void *use_2_mebibytes(void *unused) {
    char buffer[2 << 20];
    increment(buffer);
    return unused;
}

static void run_on_stack_of(size_t size, Job *job) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, size);
    pthread_create(&thread, &attributes, job, NULL);
    pthread_join(thread, NULL);
}

void outgrown(void) { run_on_stack_of(32 << 10, use_64_kibibytes); }

void far_outgrown(void) { run_on_stack_of(1 << 20, use_2_mebibytes); }
// NOLINTEND(clang-analyzer-*)

void blocks_in_a_loop(void) {
    for (int round = 0; round < 3; round++) {
        int number = round;
        pthread_create(&thread, NULL, increment, &number);
        pthread_join(thread, NULL);
        assert(number == round + 1);
    }
}

typedef struct Triple {
    long parts[3];
} Triple;

INLINED Triple triple_of(long value) {
    Triple triple = {{value, value, value}};
    return triple;
}

static long last_of(Triple triple) { return triple.parts[five - 3]; }

static int sum_of(int count, ...) {
    va_list arguments;
    va_start(arguments, count);
    int sum = 0;
    while (count-- > 0) sum += va_arg(arguments, int);
    va_end(arguments);
    return sum;
}

void unnamed_objects(void) {
    int *literal = (int[]){1, 2, 3};
    int varying[five + 1];
    _Alignas(64) int aligned[6];
    increment(&literal[2]);
    fill_six(varying);
    fill_six(aligned);
    assert(literal[2] + varying[5] + aligned[5] == 6); // NOLINT(clang-analyzer-core.*)
    assert(last_of(triple_of(7)) == 7 && triple_of(8).parts[five - 4] == 8);
    assert(sum_of(8, 1, 1, 1, 1, 1, 1, 1, 1) == 8);
}

void varying_arrays(void) {
    for (int count = 1; count < 20; count += 3) {
        char bytes[count];
        char rounded[(count + 15) & -16];
        _Alignas(64) short aligned[count];
        char *block = alloca((size_t)count);
        memset(bytes, 1, sizeof bytes);
        memset(rounded, 1, sizeof rounded);
        memset(aligned, 0, sizeof aligned);
        memset(block, 1, (size_t)count);
        assert(sum_of(9, 1, 1, 1, 1, 1, 1, bytes[count - 1], rounded[0], block[count - 1]) == 9);
    }
    for (int round = 0; round < 2; round++) {
        int cells[five + 1 + round];
        pthread_create(&thread, NULL, fill_six, cells + round);
        pthread_join(thread, NULL);
        assert(cells[five + round] == 1);
    }
}

void ends_and_elements(void) {
    struct {
        int key, values[3];
    } rows[3], other_rows[2];
    int lower = 1;
    int upper = 2;
    int *end = &upper + 1;
    int *other_end = &lower + 1;
    switch (five) {
    case 5: increment(&lower); break;
    default: increment(&upper);
    }
    for (int row = 0; row < 3; row++) {
        other_rows[row % 2].key = rows[row].key = row;
        for (int index = 0; index < 3; index++) rows[row].values[index] = row * index;
    }
    increment(&rows[five - 3].values[2]);
    assert(end - &upper == 1 && other_end[-1] == 2);
    assert(rows[2].values[2] == 5 && rows[1].key == 1 && other_rows[0].key == 2);
}

void jumps_in_a_block(void) {
    int rounds = 0;
    int *counter = NULL;
    {
        int inner;
    again:
        if (rounds == 0) *(counter = &inner) = 0;
        switch (rounds++) {
        case 0: increment(counter); goto again; // NOLINT(bugprone-branch-clone)
        case 1: increment(counter); goto again;
        default: assert(*counter == 2);
        }
    }
}
