// Follows unheeded values through the steps of the compiled code. A state lists the bytes that come
// of them, and a step that has any, reads one or draws one is made under the shadow too. If the
// thread then needs to know one, or stores it where it is heeded, its source must be heeded. So a
// search that is complete has shown that no such value is ever used.
#ifndef PICKLOCK_FRONTEND_COMPILED_WATCH_H
#define PICKLOCK_FRONTEND_COMPILED_WATCH_H

#include "frontend/compiled/heeding.h"
#include "frontend/compiled/runner.h"

// What the shadow has found in a step.
typedef struct Sighting {
    uint32_t unheeded;   // as in Snapshot
    ValueSource request; // that must be moved on first
    ValueSource ignored; // a failed scan whose count has died unseen
} Sighting;

// Start one with its first three fields.
typedef struct Watcher {
    Machine *machine;
    Runner *runner;
    Heeding *heeding;
    Interner lists;   // of unheeded bytes
    Interner strides; // from states that are not detached
    ARRAY(Sighting) sightings;
    ARRAY(uint32_t) detached_follows; // from each site
    ValueSource lost_clock;           // a reading that a detached run has lost sight of
    uint64_t long_fuel;               // of the long strides that have been followed
} Watcher;

// Comes after the stride has been made natively, and leaves the thread as that did, though its
// operation may have become a request or a refusal. Gives what the next state has for `unheeded`.
uint32_t watch_stride(Watcher *watcher, const Stride *stride);

// A thread that is about to fail may have used a reading of the clock that was lost from sight, and
// that is zero as no real one is. Its operation then becomes a request to heed that.
void watch_doubt_failure(const Watcher *watcher);

// Has the shadow take what the stride has of unheeded draws, and what it draws, to be opaque.
void watch_open_draws(const Watcher *watcher, const Stride *stride, Following *following);

// Goes with runner_forget(), and releases all that it has.
void watch_forget(Watcher *watcher);

#endif
