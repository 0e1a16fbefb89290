// Under c11 atomic sections are ordered as those of one lock are, and both their ends are fences.
//
// expect -D CASE=counts c11: assertions=holds data-races=holds
// expect -D CASE=counts_outside c11: data-races=violated
// expect -D CASE=fences c11: assertions=holds
// A section does not make up for a release that another thread lacks.
// expect -D CASE=no_release c11: assertions=violated
#include "pair.h"

void __VERIFIER_atomic_begin(void); // NOLINT(bugprone-reserved-identifier)
void __VERIFIER_atomic_end(void);   // NOLINT(bugprone-reserved-identifier)

int count;
volatile int flags[2], seen[2];

static void *count_inside(void *unused) {
    __VERIFIER_atomic_begin();
    count++;
    __VERIFIER_atomic_end();
    return NULL;
}

static void *count_outside(void *unused) {
    count++;
    return NULL;
}

void counts(void) {
    run_pair(count_inside, count_inside);
    assert(count == 2);
}

void counts_outside(void) { run_pair(count_inside, count_outside); }

static void *raise_around_section(void *unused) {
    flags[0] = 1;
    count_inside(unused);
    seen[0] = flags[1];
    return NULL;
}

static void *raise_around_fence(void *unused) {
    flags[1] = 1;
    __sync_synchronize();
    seen[1] = flags[0];
    return NULL;
}

void fences(void) {
    run_pair(raise_around_section, raise_around_fence);
    assert(seen[0] || seen[1]);
}

static void *raise_both(void *unused) {
    flags[0] = 1;
    flags[1] = 1;
    return NULL;
}

static void *look_inside(void *unused) {
    __VERIFIER_atomic_begin();
    assert(!flags[1] || flags[0]);
    __VERIFIER_atomic_end();
    return NULL;
}

void no_release(void) { run_pair(raise_both, look_inside); }
