// A spin lock as most people first write it. Every call is seq_cst, which is more than it needs.
//
// expect c11: mutual-exclusion=holds
#include <picklock.h>
#include <stdatomic.h>

atomic_bool held;

void lock(int me) {
    while (atomic_exchange(&held, true))
        while (atomic_load(&held)) spin();
}

void unlock(int me) { atomic_store(&held, false); }
