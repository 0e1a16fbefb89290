// The names through which the harness reaches a lock. All its other names are made local.
#ifndef PICKLOCK_HARNESS_ENTRY_POINTS_H
#define PICKLOCK_HARNESS_ENTRY_POINTS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

void picklock_entry_init(void);
void picklock_entry_acquire(int picklock_thread);
void picklock_entry_release(int picklock_thread);

// These are null unless the lock has such a way in.
__attribute__((weak)) bool picklock_entry_try(int picklock_thread);
__attribute__((weak)) void picklock_entry_acquire_to_read(int picklock_thread);
__attribute__((weak)) void picklock_entry_release_from_reading(int picklock_thread);

#ifdef __cplusplus
}
#endif

#endif
