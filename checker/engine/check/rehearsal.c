#include "engine/check/rehearsal.h"

#include "base/limits.h"
#include "engine/check/budgets.h"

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

void rehearsal_walk(const Space *space, Random *random, Findings *findings) {
    uint64_t *state = allocate(space->words, sizeof *state);
    Expansion expansion;
    expansion_start(&expansion, space);
    for (uint32_t walk = 0; walk < WALKS_OF_A_REHEARSAL && !findings_teach(findings); walk++) {
        memset(state, 0, space->words * sizeof *state);
        uint32_t mover = 0;
        for (uint32_t moves = 0; moves < MOVES_OF_A_REHEARSAL && !limits_reached(); moves++) {
            space_expand(space, state, &expansion, findings);
            if (expansion.count == 0 || findings_teach(findings) ||
                crowd_breaks_exclusion(expansion.crowd))
                break;
            const size_t edge = pick_edge(&expansion, mover, 1U << 2 * walk, random);
            mover = expansion.edges[edge].thread;
            memcpy(state, expansion_successor(&expansion, edge), space->words * sizeof *state);
        }
    }
    expansion_release(&expansion);
    release(state);
}
