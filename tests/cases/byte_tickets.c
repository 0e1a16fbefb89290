// A thread may lag any number of tickets behind a counter of one byte, and there is still a proof.
//
// expect c11: mutual-exclusion=holds starvation-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

_Atomic uint8_t next_ticket, now_serving;

void lock(int me) {
    const uint8_t mine = atomic_fetch_add_explicit(&next_ticket, 1, memory_order_acq_rel);
    while (atomic_load_explicit(&now_serving, memory_order_acquire) != mine) spin();
}

void unlock(int me) { atomic_fetch_add_explicit(&now_serving, 1, memory_order_release); }
