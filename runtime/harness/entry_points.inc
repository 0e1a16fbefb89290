// Compiled after the last line of the lock's own file, so that static and inline functions are
// within reach. If the lock has no init(), the call goes to the harness's empty one.
#include <picklock.h>

#include "entry_points.h"

#ifdef __cplusplus
// C++ calls nothing that is undeclared. Any function of the file's own is a better match than
// these, and their namespace leaves the names free for a file that has CHECK_LOCK.
namespace picklock_undeclared {
void picklock_init() __asm__("init");
template <typename... None> void init(None... none) { picklock_init(none...); }
void lock(...) __asm__("lock");
void unlock(...) __asm__("unlock");
} // namespace picklock_undeclared
using namespace picklock_undeclared;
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
