// membarrier() on one side stands in for a fence on the other, and for nothing more.
//
// expect -DCASE=flags sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds
// expect -DCASE=flags c11: assertions=holds
// expect -DCASE=flags -DFORGETS tso: assertions=violated
// expect -DCASE=flags -DFORGETS c11: assertions=violated
// expect -DCASE=bystander tso: assertions=violated
// expect -DCASE=bystander c11: assertions=violated
// expect -DCASE=message c11: assertions=holds data-races=holds
// expect -DCASE=message -DFORGETS c11: data-races=violated
// expect -DCASE=restartable error: MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ is not modelled
#include "pair.h"

#include <linux/membarrier.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int raised[2];
static int saw[2], data;

static void barrier(void) { syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0); }

// Until this, a barrier fails and does nothing.
__attribute__((constructor)) static void make_ready(void) {
#ifndef FORGETS
    syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0);
#endif
}

static void raise_and_look(int me, void (*between)(void)) {
    atomic_store_explicit(&raised[me], 1, memory_order_relaxed);
    between();
    saw[me] = atomic_load_explicit(&raised[1 - me], memory_order_relaxed);
}

static void light_fence(void) { atomic_signal_fence(memory_order_seq_cst); }

static void *fast(void *is_second) {
    raise_and_look(is_second != NULL, light_fence);
    return NULL;
}

static void *slow(void *argument) {
    raise_and_look(1, barrier);
    return argument;
}

void flags(void) {
    run_pair(fast, slow);
    assert(saw[0] || saw[1]);
}

// Two light fences do not order each other, though a third thread makes barriers.
void bystander(void) {
    pthread_t threads[2];
    pthread_create(&threads[0], NULL, fast, NULL);
    pthread_create(&threads[1], NULL, fast, &data);
    barrier();
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
    assert(saw[0] || saw[1]);
}

static void *send(void *argument) {
    data = 1;
    light_fence();
    atomic_store_explicit(&raised[0], 1, memory_order_relaxed);
    return argument;
}

static void *receive(void *argument) {
    if (!atomic_load_explicit(&raised[0], memory_order_relaxed)) return argument;
    barrier();
    assert(data == 1);
    return argument;
}

void message(void) { run_pair(send, receive); }

void restartable(void) { syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ, 0, 0); }
