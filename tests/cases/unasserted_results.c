// An exit status that depends on the schedule fails, and so does a `volatile` increment that
// overwrites another thread's. Neither needs an assertion.
//
// expect -D CASE=status_by_schedule sc,tso: assertions=violated
// expect -D CASE=status_by_rare_schedule sc: assertions=violated
// expect -D CASE=status_after_long_loops sc: assertions=violated
// expect -D CASE=status_of_worker sc: assertions=violated
// expect -D CASE=status_always_bad sc: assertions=holds
// expect -D CASE=status_always_bad_in_worker sc: assertions=holds
// expect -D CASE=status_only_printed_error sc: assertions=holds
// expect -D CASE=status_by_dice sc: assertions=bounded
// expect -D CASE=status_by_input sc: assertions=bounded
// expect -D CASE=status_by_early_input sc: assertions=holds
// expect -D CASE=increments sc,tso: data-races=violated assertions=holds
// expect -D CASE=adds_through_local sc: data-races=violated
// expect -D CASE=adds_shared_amount sc: data-races=violated
// expect -D CASE=adds_only_at_last sc: data-races=violated
// expect -D CASE=takes_what_is_left sc: data-races=violated
// expect -D CASE=takes_most_of_a_sum sc: data-races=violated
// expect -D CASE=sets_missing_bit sc: data-races=holds
// expect -D CASE=sets_own_bit sc,tso: data-races=violated
// expect -D CASE=sets_own_bit_under_mutex sc: data-races=holds
// expect -D CASE=adds_much_later sc: data-races=violated
// expect -D CASE=adds_fractions sc: data-races=violated
// expect -D CASE=increments_under_mutex sc,tso: data-races=holds
// expect -D CASE=increments_in_turn c11: data-races=holds
// expect -D CASE=increments_while_watched c11: data-races=holds
// expect -D CASE=tests_and_stores sc: data-races=holds
// expect -D CASE=increments_under_relaxed_lock sc,tso: data-races=holds
// expect -D CASE=increments_under_relaxed_lock c11: data-races=violated
#include <picklock.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_int total, gate;
static volatile int count, turn, stock = 100;
static volatile double sum = 1000;
static int amount = 3;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void run_two(void *(*function)(void *)) {
    pthread_t threads[2];
    for (long me = 0; me < 2; me++) pthread_create(&threads[me], NULL, function, (void *)me);
    for (int me = 0; me < 2; me++) pthread_join(threads[me], NULL);
}

#define TWO(name, body)                                                                            \
    static void *name##_thread(void *me) {                                                         \
        body;                                                                                      \
        return me;                                                                                 \
    }                                                                                              \
    int name(void) { return run_two(name##_thread), 0; }

TWO(add_once, total = total + 1)
TWO(add_rarely, if (me == 0 || (choose(200) == 7 && choose(200) == 7)) total = total + 1;
    else total++)
TWO(add_often, for (int round = 0; round < 30000; round++) total = total + 1)
TWO(add_well, total++)

int status_by_schedule(void) { return add_once(), total != 2; }
int status_by_rare_schedule(void) { return add_rarely(), total != 2; }
int status_after_long_loops(void) { return add_often(), total != 60000; }
int status_always_bad(void) { return add_once(), total; }
int status_only_printed_error(void) { return add_well(), total != 2 ? puts("wrong"), 1 : 0; }
int status_by_dice(void) { return add_well(), rand() % 2; } // NOLINT(cert-msc*)

bool __VERIFIER_nondet_bool(void); // NOLINT(bugprone-reserved-identifier,cert-dcl*)

int status_by_input(void) { return __VERIFIER_nondet_bool() && status_by_schedule(); }
int status_by_early_input(void) { return __VERIFIER_nondet_bool() ? 1 : add_once(); }

static void *quit_if_early(void *unused) {
    if (gate == 0) exit(1);
    return unused;
}

int status_of_worker(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, quit_if_early, NULL);
    gate = 1;
    pthread_exit(NULL);
}

int status_always_bad_in_worker(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, quit_if_early, NULL);
    pthread_exit(NULL);
}

TWO(increments, count++)
TWO(adds_through_local, const int old = count; count = old + 1)
TWO(adds_shared_amount, count = count + amount)
TWO(adds_only_at_last, for (int round = 0; round < 120; round++) count += round == 119)
TWO(takes_what_is_left, int left = stock; if (left >= 60) stock = left - 60)
TWO(takes_most_of_a_sum, double left = sum; if (left >= 600) sum = left - 600)
TWO(sets_missing_bit, int seen = count; if ((seen & 2) == 0) count = seen | 2)
TWO(sets_own_bit, count |= me != 0 ? 4 : 8)
TWO(sets_own_bit_under_mutex, pthread_mutex_lock(&mutex); count |= me != 0 ? 4 : 8;
    pthread_mutex_unlock(&mutex))
TWO(adds_much_later, const int old = count; for (int round = 0; round < 20; round++)(void) gate;
    count = old + 1)
TWO(adds_fractions, sum += 0.5)
TWO(increments_under_mutex, pthread_mutex_lock(&mutex); count++; pthread_mutex_unlock(&mutex))
TWO(
    increments_in_turn, for (int round = 0; round < 2; round++) {
        while (turn % 2 != (long)me) {
        }
        turn++;
    })
TWO(
    increments_while_watched, if (me != 0) while (count < 2) {} else {
        count++;
        count++;
    })
TWO(tests_and_stores, if (count == 0) count = 1)
TWO(
    increments_under_relaxed_lock,
    while (atomic_exchange_explicit(&gate, 1, memory_order_relaxed)) {} count++;
    atomic_store_explicit(&gate, 0, memory_order_relaxed))

int main(void) { return CASE(); }
