// The calls and conventions of the software verification competition.
//
// expect -D CASE=by_function sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
// expect -D CASE=between_sections sc,tso: assertions=violated
// What a section did before a false assumption is never seen.
// expect -D CASE=half_done sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=both_truths sc: assertions=violated
// expect -D CASE=some_integers sc: assertions=bounded
// expect-output -D CASE=lowest_integer: __VERIFIER_nondet_short: -32768
// expect-output -D CASE=nothing_checked: may not have been checked at all
// expect -D CASE=waits_inside error: a thread waits inside an atomic section
#include "pair.h"

#include <stdbool.h>
#include <stdlib.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*): the competition has chosen these names
void __VERIFIER_atomic_begin(void), __VERIFIER_atomic_end(void), __VERIFIER_assume(int),
    reach_error(void);
bool __VERIFIER_nondet_bool(void);
short __VERIFIER_nondet_short(void);

int held, total;

void assume_abort_if_not(int condition) {
    if (!condition) abort();
}

void __VERIFIER_atomic_acquire(void) {
    assume_abort_if_not(held == 0);
    held = 1;
}

void __VERIFIER_atomic_release(void) { held = 0; }
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*)

static void *add(void *unused) {
    __VERIFIER_atomic_acquire();
    total++;
    __VERIFIER_atomic_release();
    return NULL;
}

void by_function(void) {
    run_pair(add, add);
    if (total != 2) reach_error();
}

static void *raise_and_lower(void *unused) {
    for (int value = 1; value >= 0; value--) {
        __VERIFIER_atomic_begin();
        total = value;
        __VERIFIER_atomic_end();
    }
    return NULL;
}

static void *look(void *unused) {
    if (total != 0) reach_error();
    return NULL;
}

void between_sections(void) { run_pair(raise_and_lower, look); }

static void *give_up(void *unused) {
    __VERIFIER_atomic_begin();
    total = 1;
    __VERIFIER_assume(__VERIFIER_nondet_bool());
    total = 0;
    __VERIFIER_atomic_end();
    return NULL;
}

void half_done(void) { run_pair(give_up, look); }

void both_truths(void) {
    if (__VERIFIER_nondet_bool() && !__VERIFIER_nondet_bool()) reach_error();
}

void some_integers(void) { assert(__VERIFIER_nondet_short() != 1234); }

void lowest_integer(void) { assert(__VERIFIER_nondet_short() > -100); }

void nothing_checked(void) {
    __VERIFIER_assume(total == 1);
    reach_error();
}

void waits_inside(void) {
    __VERIFIER_atomic_begin();
    while (total == 0) continue;
}
