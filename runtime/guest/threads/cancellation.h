// Deferred cancellation: the request, and how a thread comes to know of it. None of this makes a
// step in a thread that no run has cancelled.
#ifndef PICKLOCK_GUEST_THREADS_CANCELLATION_H
#define PICKLOCK_GUEST_THREADS_CANCELLATION_H

#include "guest/stepping/step.h"

void cancellation_request(uint32_t thread);

// Whether the running thread has been sent one, whatever its state.
bool cancellation_is_pending(void);

// Whether it would act on one, and may be sent one.
bool cancellation_is_possible(void);

// Whether it is to act on one now, at a cancellation point; or at a call that only may be one.
bool cancellation_is_due(void);
bool cancellation_may_be_due(void);

// The thread begins to exit, whether or not it was cancelled.
void cancellation_disable(void);
void cancellation_show_in_trace(void);

typedef enum Awakening {
    AWAKENING_PLAIN,
    AWAKENING_TIMED_OUT,
    AWAKENING_CANCELLED,
    AWAKENING_WOKEN_AND_CANCELLED, // some other call woke it, and a request has come as well
} Awakening;

// Blocks a thread that has joined the word's sleepers, and for which cancellation is possible.
Awakening cancellation_await(uint64_t word, UpdateKind kind, uint32_t flags);

// The same while the word holds the value. Whoever changes that must then wake its sleepers. Gives
// whether the thread is to act on a request.
bool cancellation_await_change(uint64_t word, uint64_t value, uint32_t flags);
void cancellation_note_change(uint64_t word);

#endif
