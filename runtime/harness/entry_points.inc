// Compiled after the last line of the lock's own file, so that static and inline functions are
// within reach. If the lock has no init(), the call goes to the harness's empty one.
#include <picklock.h>

#include "entry_points.h"

#ifdef __cplusplus
// C++ calls nothing that is undeclared. These are taken only where the file has no such function.
void picklock_init_in_c() __asm__("init");
void picklock_lock_in_c(int) __asm__("lock");
void picklock_unlock_in_c(int) __asm__("unlock");
template <typename... Numbers> void init(Numbers... numbers) { picklock_init_in_c(numbers...); }
template <typename... Numbers> void lock(Numbers... numbers) { picklock_lock_in_c(numbers...); }
template <typename... Numbers> void unlock(Numbers... numbers) { picklock_unlock_in_c(numbers...); }
#endif

void picklock_entry_init(void) { init(); }
void picklock_entry_acquire(int picklock_thread) { picklock_acquire(picklock_thread); }
void picklock_entry_release(int picklock_thread) { picklock_release(picklock_thread); }

#ifdef PICKLOCK_HAS_TRY_LOCK
bool picklock_entry_try(int picklock_thread) { return picklock_try_lock(picklock_thread); }
#endif

#ifdef PICKLOCK_HAS_READ_LOCK
void picklock_entry_acquire_to_read(int picklock_thread) { picklock_read_lock(picklock_thread); }
void picklock_entry_release_from_reading(int picklock_thread) {
    picklock_read_unlock(picklock_thread);
}
#endif
