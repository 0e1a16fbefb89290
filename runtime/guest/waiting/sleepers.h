// Sleeping on a word of shared memory, which carries the set of threads that do so.
#ifndef PICKLOCK_GUEST_WAITING_SLEEPERS_H
#define PICKLOCK_GUEST_WAITING_SLEEPERS_H

#include "guest/waiting/objects.h"

// Gives how many were woken. The memory is not checked, since the kernel does not touch it.
uint32_t sleepers_wake(uint64_t word, int32_t count, uint32_t flags);

// Blocks a thread that has joined the sleepers; false if it timed out. The word may be freed while
// a woken thread is still on its way out, so this looks at no memory either.
bool sleepers_await(uint64_t word, UpdateKind kind, uint32_t flags);

// The rest is for conditions and barriers, whose state is SLEEPERS_MARK while any thread sleeps.

// Fails if the object's memory has died while the running thread is still among its sleepers.
void sleepers_require_alive(uint64_t object);

// Makes the state zero, by a store that can race, and fails if a thread sleeps on it.
void sleepers_initialise(uint64_t object);

int sleepers_destroy(uint64_t object);

#endif
