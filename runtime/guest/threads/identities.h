// Which pthread_t each thread has.
#ifndef PICKLOCK_GUEST_THREADS_IDENTITIES_H
#define PICKLOCK_GUEST_THREADS_IDENTITIES_H

#include <stdbool.h>
#include <stdint.h>

// For a thread that the running one is about to create.
uint64_t identities_give_handle(uint32_t child);
uint64_t identities_handle_of(uint32_t thread);

// The latest thread that was given the handle. False if there is none.
bool identities_find_thread(uint64_t handle, uint32_t *thread);

// The same for a call that works on a thread, and fails if that is gone.
uint32_t identities_require_thread(uint64_t handle);

#endif
