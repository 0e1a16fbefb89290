// Memory must not end while a lock in it is held. Looking at every word as it dies would cost a
// step for each, so only those are looked at that some run has used as a lock.
#ifndef PICKLOCK_GUEST_MEMORY_HELD_LOCKS_H
#define PICKLOCK_GUEST_MEMORY_HELD_LOCKS_H

#include "guest/stepping/step.h"

// In a reader-writer lock, readers are counted between the two parts of the owner.
enum { ONE_READER = 0x200, READERS = 0xffe00 };

static inline bool lock_has_owner(uint64_t state) {
    return (state & OWNER) - OWNER_MARK < guest.thread_count;
}

// A thread has just used the word as a lock.
void held_locks_note_use(uint64_t lock);

// The thread is about to end, and any read locks that it has stay held.
void held_locks_note_exit(void);

// The user's code is about to store this, which may be a copy of a held lock.
void held_locks_note_store(uint64_t address, uint32_t size, uint64_t value);

// Whether the word may only look like a held lock.
bool held_locks_may_be_copy(uint64_t lock);

// Fails if a lock between these addresses is held.
void held_locks_forbid(uint64_t from, uint64_t to);

#endif
