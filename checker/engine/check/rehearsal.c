#include "engine/check/rehearsal.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "engine/counters/counter_space.h"

#include <string.h>

// Of a walk that keeps to one thread for about so many moves.
static size_t pick_edge(const Expansion *expansion, uint32_t mover, uint32_t burst,
                        Random *random) {
    const size_t first = random_below(random, (uint32_t)expansion->count);
    for (size_t tried = random_below(random, burst) == 0 ? expansion->count : 0;
         tried < expansion->count; tried++)
        if (expansion->edges[(first + tried) % expansion->count].thread == mover)
            return (first + tried) % expansion->count;
    return first;
}

// The last case of a step leaves every far gap far. That keeps a walk away from the wraps, where
// names that are too coarse may lead it into a state that no run has.
static size_t last_case_of(const Expansion *expansion, size_t edge) {
    const Edge *edges = expansion->edges;
    while (edge + 1 < expansion->count && edges[edge + 1].entry == edges[edge].entry &&
           edges[edge + 1].age == edges[edge].age)
        edge++;
    return edge;
}

typedef struct Rehearsal {
    const Space *space;
    Random *random;
    Findings *findings;
    uint64_t *state;
    Expansion expansion;
} Rehearsal;

// False if it ends in a failure, or its counters stand still though threads move.
static bool walk(Rehearsal *rehearsal, uint32_t length, uint32_t burst, bool avoids_wraps) {
    const Space *space = rehearsal->space;
    Expansion *expansion = &rehearsal->expansion;
    uint64_t *state = rehearsal->state;
    memset(state, 0, space->words * sizeof *state);
    rehearsal->findings->fails = false;
    uint32_t mover = 0;
    uint32_t last_change = 0;
    for (uint32_t moves = 0; moves < length && !limits_reached(); moves++) {
        space_expand(space, state, expansion, rehearsal->findings);
        if (rehearsal->findings->fails || crowd_breaks_exclusion(expansion->crowd) ||
            moves > last_change + MOVES_OF_A_STANDSTILL)
            return false;
        if (expansion->count == 0 || findings_teach(rehearsal->findings)) break;
        size_t edge = pick_edge(expansion, mover, burst, rehearsal->random);
        if (avoids_wraps) edge = last_case_of(expansion, edge);
        mover = expansion->edges[edge].thread;
        uint64_t *next = expansion_successor(expansion, edge);
        if (*counter_space_name(space, next) != *counter_space_name(space, state))
            last_change = moves;
        memcpy(state, next, space->words * sizeof *state);
    }
    return true;
}

bool rehearsal_walk(const Space *space, Random *random, Findings *findings) {
    Rehearsal rehearsal = {space, random, findings,
                           .state = allocate(space->words, sizeof(uint64_t))};
    expansion_start(&rehearsal.expansion, space);
    for (uint32_t count = 0; count < WALKS_OF_A_REHEARSAL && !findings_teach(findings); count++)
        walk(&rehearsal, MOVES_OF_A_REHEARSAL, 1U << 2 * count, false);
    const bool goes_well =
        findings_teach(findings) || walk(&rehearsal, MOVES_OF_THE_LAST_WALK, 4, true);
    expansion_release(&rehearsal.expansion);
    release(rehearsal.state);
    return goes_well;
}
