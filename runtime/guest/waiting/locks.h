// POSIX mutexes, for the condition variables that are built on them.
#ifndef PICKLOCK_GUEST_WAITING_LOCKS_H
#define PICKLOCK_GUEST_WAITING_LOCKS_H

#include "guest/waiting/objects.h"

int mutex_acquire(uint64_t mutex, Patience patience);

// An unlock in two halves. The first changes nothing, and says what the second is to do.
typedef enum Release { RELEASE_FORBIDDEN, RELEASE_ONE_LEVEL, RELEASE_WHOLLY } Release;

Release mutex_plan_release(uint64_t mutex);
void mutex_release(uint64_t mutex, Release release);

#endif
