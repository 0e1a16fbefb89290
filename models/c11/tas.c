// Test-and-set with the weakest memory orders: one acquire and one release.
//
// expect c11: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -n 3 c11: mutual-exclusion=holds deadlock-freedom=holds
#include <picklock.h>
#include <stdatomic.h>

atomic_flag held = ATOMIC_FLAG_INIT;

void lock(int me) {
    // Acquire, so that this critical section comes after the one whose end it has seen.
    while (atomic_flag_test_and_set_explicit(&held, memory_order_acquire)) spin();
}

void unlock(int me) {
    // Release, so that the critical section is over for whoever sees the flag clear.
    atomic_flag_clear_explicit(&held, memory_order_release);
}
