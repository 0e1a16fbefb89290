// Finds a run of least length to a wanted state, and among those one with fewest thread switches.
// In a space for traces the result depends only on the program: ties go to the lower thread.
#ifndef PICKLOCK_ENGINE_SEARCH_SHORTEST_H
#define PICKLOCK_ENGINE_SEARCH_SHORTEST_H

#include "engine/search/state_set.h"
#include "engine/space/space.h"

#define OUT_OF_REACH UINT32_MAX

typedef struct Target {
    bool (*is_reached)(void *context, const uint64_t *state);
    // Never more than the length that is left, or OUT_OF_REACH. It may be NULL.
    uint32_t (*estimate)(void *context, const uint64_t *state);
    void *context;
    const StateSet *within; // unless NULL, the run stays among these states
    const uint64_t *start;  // NULL for the first state
    uint64_t most_states;   // zero for no limit
    uint64_t movers;        // unless zero, only these threads move, and nothing spurious happens
    // It may be NULL. If not, the tables must tell all, and is_reached() must ask no more of a
    // state than which threads stand at such landmarks, and the search is the quicker for it.
    bool (*is_landmark)(void *context, const TableState *state);
} Target;

// Appends the moves to `path`, and puts the last state in `end` unless that is NULL. The findings
// are zeroed; if they get unknown entries, a shorter run may lie through those.
bool shortest_find(const Space *space, const Target *target, Findings *findings, Path *path,
                   uint64_t *end);

#endif
