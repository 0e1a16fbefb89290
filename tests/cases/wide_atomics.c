// Atomics of 16 bytes are one step for other threads, by whichever builtin, and mix with narrower
// ones.
//
// expect -D CASE=arithmetic sc,tso: assertions=holds
// expect -D CASE=arithmetic c11: assertions=holds
// expect -D CASE=never_torn sc,tso: assertions=holds data-races=holds
// expect -D CASE=never_torn c11: assertions=holds data-races=holds
// expect -D CASE=torn_by_halves sc: assertions=violated
// expect -D CASE=half_and_whole sc,tso: assertions=holds
// expect -D CASE=half_and_whole c11: assertions=holds
// expect -D CASE=weak_fails sc: assertions=violated
// expect -D CASE=weak_fails c11: assertions=violated
// A thread that spins on one does not keep the others from their turn.
// expect -D CASE=waits sc,tso: deadlock-freedom=holds livelock-freedom=holds
// expect -D CASE=waits c11: deadlock-freedom=holds livelock-freedom=holds
// expect -D CASE=waits_in_vain sc: deadlock-freedom=violated
// expect -D CASE=waits_in_vain c11: deadlock-freedom=violated
// Under c11 a store has only its own order.
// expect -D CASE=buffers tso: assertions=holds
// expect -D CASE=buffers c11: assertions=violated
// expect -D CASE=too_wide error: a 24-byte atomic load is not modelled
#include "pair.h"

#include <stdatomic.h>
#include <stdint.h>

typedef unsigned __int128 Wide;
typedef struct Two {
    long first, second;
} Two;

static const Wide carry = (Wide)1 << 64;
Wide number = UINT64_MAX;
_Atomic Two two;
union {
    Wide whole;
    uint64_t halves[2];
} both;

static void *add_one(void *unused) {
    __atomic_fetch_add(&number, 1, __ATOMIC_RELAXED);
    return NULL;
}

void arithmetic(void) {
    run_pair(add_one, add_one);
    assert(__atomic_exchange_n(&number, carry, __ATOMIC_SEQ_CST) == carry + 1);
    assert(__atomic_sub_fetch(&number, 1, __ATOMIC_SEQ_CST) == carry - 1);
    assert(__sync_val_compare_and_swap(&number, carry - 1, carry | 6) == carry - 1);
    assert(!__sync_bool_compare_and_swap(&number, 6, 0));
    assert(__atomic_xor_fetch(&number, carry | 3, __ATOMIC_SEQ_CST) == 5);
}

static void *write_two(void *unused) {
    atomic_store_explicit(&two, ((Two){1, 1}), memory_order_relaxed);
    Two seen = {1, 1};
    assert(atomic_compare_exchange_strong(&two, &seen, ((Two){2, 2})));
    return NULL;
}

static void *read_two(void *unused) {
    const Two seen = atomic_load(&two);
    assert(seen.first == seen.second);
    return NULL;
}

void never_torn(void) { run_pair(write_two, read_two); }

static void *add_to_whole(void *unused) {
    __atomic_fetch_add(&both.whole, carry + 1, __ATOMIC_SEQ_CST);
    return NULL;
}

static void *read_halves(void *unused) {
    const uint64_t low = __atomic_load_n(&both.halves[0], __ATOMIC_SEQ_CST);
    assert(low == __atomic_load_n(&both.halves[1], __ATOMIC_SEQ_CST));
    return NULL;
}

void torn_by_halves(void) { run_pair(add_to_whole, read_halves); }

static void *add_to_half(void *unused) {
    const uint64_t low = __atomic_load_n(&both.halves[0], __ATOMIC_SEQ_CST);
    assert(low <= __atomic_fetch_add(&both.halves[1], 1, __ATOMIC_SEQ_CST));
    return NULL;
}

void half_and_whole(void) {
    run_pair(add_to_whole, add_to_half);
    assert(both.halves[0] == 1 && both.halves[1] == 2);
}

void weak_fails(void) {
    Two seen = {0, 0};
    assert(atomic_compare_exchange_weak(&two, &seen, ((Two){2, 2})));
}

static void *await_two(void *unused) {
    for (Two seen = {0, 0}; seen.second != 2;) seen = atomic_load(&two);
    return NULL;
}

void waits(void) { run_pair(await_two, write_two); }

void waits_in_vain(void) { run_pair(await_two, read_two); }

static Wide flags[2], seen[2];

static void raise_flag(int me) {
    __atomic_store_n(&flags[me], carry, __ATOMIC_RELEASE);
    seen[me] = __atomic_load_n(&flags[1 - me], __ATOMIC_ACQUIRE);
}

static void *raise_first(void *unused) {
    raise_flag(0);
    return NULL;
}

static void *raise_second(void *unused) {
    raise_flag(1);
    return NULL;
}

void buffers(void) {
    run_pair(raise_first, raise_second);
    assert(seen[0] == carry || seen[1] == carry);
}

void too_wide(void) {
    static struct { long words[3]; } three, copy;
    __atomic_load(&three, &copy, __ATOMIC_SEQ_CST);
}
