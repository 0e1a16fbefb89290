// Under c11, accesses of different sizes to one word act on it as a whole. They race only where
// their own bytes overlap.
//
// expect -D CASE=publishes c11: assertions=holds data-races=holds
// expect -D CASE=publishes -D ORDER=RELAXED c11: data-races=violated
// A narrow store passes a release on, and acquires nothing.
// expect -D CASE=passes_on c11: assertions=holds data-races=holds
// expect -D CASE=only_stores c11: data-races=violated
// expect -D CASE=own_halves c11: assertions=holds data-races=holds
// expect -D CASE=one_half c11: data-races=violated
// expect -D CASE=counts_apart c11: assertions=holds data-races=holds
// expect -D CASE=counts_together c11: data-races=violated
// The machine cannot put a narrow store behind one that answers it, and so withholds the proof.
// expect -D CASE=answers c11: assertions=holds
// expect -D CASE=answers -D ORDER=RELAXED c11: assertions=bounded
// Nor can it reorder a thread's accesses to different halves, as processors do.
// expect -D CASE=sends c11: assertions=holds
// expect -D CASE=sends -D ORDER=RELAXED c11: assertions=bounded
// expect -D CASE=sends -D LOAD=RELAXED c11: assertions=bounded
// expect -D CASE=sends -D LOAD=RELAXED -D FENCE=ACQUIRE c11: assertions=holds
// expect -D CASE=both_look -D FENCE=ACQ_REL c11: assertions=bounded
// expect -D CASE=both_look -D FENCE=SEQ_CST c11: assertions=holds
#include "pair.h"

#include <stdint.h>

#ifndef ORDER
#define ORDER RELEASE
#endif
#ifndef LOAD
#define LOAD ACQUIRE
#endif
#ifndef FENCE
#define FENCE RELAXED
#endif
#define NAMED(order) __ATOMIC_##order
#define ORDER_OF(order) NAMED(order)

union {
    uint32_t whole;
    uint16_t halves[2];
    volatile uint16_t counts[2];
} word;
int data, flag;

static void *publish(void *unused) {
    data = 1;
    __atomic_store_n(&word.halves[0], 1, ORDER_OF(ORDER));
    return NULL;
}

static void *consume(void *unused) {
    if ((__atomic_load_n(&word.whole, __ATOMIC_ACQUIRE) & 1) != 0) assert(data == 1);
    return NULL;
}

void publishes(void) { run_pair(publish, consume); }

static void *mark_and_consume(void *unused) {
    __atomic_store_n(&word.halves[1], 1, __ATOMIC_RELAXED);
    return consume(unused);
}

void passes_on(void) { run_pair(publish, mark_and_consume); }

static void *store_and_use(void *unused) {
    if (__atomic_load_n(&word.whole, __ATOMIC_RELAXED) == 0) return NULL;
    __atomic_store_n(&word.halves[1], 1, __ATOMIC_SEQ_CST);
    assert(data == 1);
    return NULL;
}

void only_stores(void) { run_pair(publish, store_and_use); }

static void run_on_halves(void *(*first)(void *), void *(*second)(void *)) {
    __atomic_store_n(&word.whole, 0, __ATOMIC_SEQ_CST);
    run_pair(first, second);
}

static void *write_low(void *unused) {
    word.halves[0] = 1;
    return NULL;
}

static void *add_to_high(void *unused) {
    __atomic_fetch_add(&word.halves[1], 1, __ATOMIC_RELAXED);
    return NULL;
}

void own_halves(void) {
    run_on_halves(write_low, add_to_high);
    assert(word.whole == 0x10001);
}

void one_half(void) { run_on_halves(write_low, publish); }

static void *count_low(void *unused) {
    word.counts[0]++;
    return NULL;
}

void counts_apart(void) {
    run_on_halves(count_low, add_to_high);
    assert(word.whole == 0x10001);
}

void counts_together(void) { run_on_halves(count_low, count_low); }

static void *ask(void *unused) {
    __atomic_store_n(&word.halves[0], 1, __ATOMIC_RELAXED);
    __atomic_store_n(&flag, 1, ORDER_OF(ORDER));
    return NULL;
}

static void *answer(void *unused) {
    data = __atomic_load_n(&flag, __ATOMIC_ACQUIRE);
    __atomic_store_n(&word.halves[0], 2, __ATOMIC_RELAXED);
    return NULL;
}

void answers(void) {
    run_on_halves(ask, answer);
    assert(data == 0 || word.whole == 2);
}

static void *send_halves(void *unused) {
    __atomic_store_n(&word.halves[0], 1, __ATOMIC_RELAXED);
    __atomic_store_n(&word.halves[1], 1, ORDER_OF(ORDER));
    return NULL;
}

static void *receive_halves(void *unused) {
    if (__atomic_load_n(&word.halves[1], ORDER_OF(LOAD)) == 0) return NULL;
    __atomic_thread_fence(ORDER_OF(FENCE));
    assert(__atomic_load_n(&word.halves[0], __ATOMIC_RELAXED) == 1);
    return NULL;
}

void sends(void) { run_on_halves(send_halves, receive_halves); }

static int raise_and_look(int mine) {
    __atomic_store_n(&word.halves[mine], 1, __ATOMIC_RELEASE);
    __atomic_thread_fence(ORDER_OF(FENCE));
    return __atomic_load_n(&word.halves[1 - mine], __ATOMIC_ACQUIRE);
}

static void *look_at_high(void *unused) {
    data = raise_and_look(0);
    return NULL;
}

static void *look_at_low(void *unused) {
    flag = raise_and_look(1);
    return NULL;
}

void both_look(void) {
    run_on_halves(look_at_high, look_at_low);
    assert(data == 1 || flag == 1);
}
