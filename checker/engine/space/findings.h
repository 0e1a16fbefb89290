// What a search is after, what it met, and when it stops. Searches go level by level and stop only
// between levels, so the findings do not depend on the order within one, or on the number of jobs.
#ifndef PICKLOCK_ENGINE_SPACE_FINDINGS_H
#define PICKLOCK_ENGINE_SPACE_FINDINGS_H

#include "engine/result/evidence.h"
#include "engine/tables/tables.h"

typedef struct SearchGoal {
    bool stops_at_exclusion; // two threads in the critical section
    bool stops_at_failure;
    // Once a growing variable has ruled out `holds`, it stops past this many states.
    uint64_t bounded_states;
    bool is_bounded_anyway;
    uint64_t most_states; // it stops past this many in any case

    // How a Graph is built.
    uint64_t expected_states; // a guess, or zero
    uint32_t jobs;            // zero is one
    bool is_reduced;          // by symmetry or by partial orders, wherever one applies
    bool needs_no_edges;      // nobody will look for cycles in it
} SearchGoal;

// A state in which a move's entry is unknown.
typedef struct Unknown {
    uint32_t move;
    size_t first_word; // in unknown_words
} Unknown;

typedef struct Findings {
    uint64_t states;
    uint64_t depth; // of the levels that were expanded in full
    bool breaks_exclusion;
    bool fails;
    bool abandons; // with the next, only where the machine has assumptions
    bool exits;
    bool is_truncated; // it stopped for one of the goal's counts
    bool is_reordered; // partial-order reduction left out moves, so `depth` covers only some runs
    bool is_complete;  // it ran out of states to expand
    bool is_outdated;  // it found that counters must be named more finely, and went no further

    Interner met_entries;
    Interner met_cuts;
    bool met_bounds[BOUND_KIND_COUNT];
    ARRAY(Unknown) unknowns;
    ARRAY(uint64_t) unknown_words;
    uint64_t states_at_first_unknown;
    uint64_t depth_at_first_unknown;
} Findings;

// Leaves them zeroed, which is how a search takes them.
void findings_release(Findings *findings);

// Notes an entry that is unknown, cut or failing.
void findings_note(Findings *findings, const Tables *tables, uint32_t move, uint32_t entry,
                   const uint64_t *state);

bool findings_met_entry(const Findings *findings, uint32_t entry);
void findings_note_unknown(Findings *findings, const Tables *tables, uint32_t move,
                           const uint64_t *state);

bool findings_met_cut(const Findings *findings, uint32_t cut);
bool findings_met_any_bound(const Findings *findings);
// Whether the search must be made again, with what they show.
static inline bool findings_teach(const Findings *findings) {
    return findings->unknowns.count > 0 || findings->is_outdated;
}

Extent findings_extent(const Findings *findings);
bool findings_reach_goal(const Findings *findings, const SearchGoal *goal);

// Called after each level, with `states` and `depth` up to date.
bool findings_end_search(Findings *findings, const SearchGoal *goal);

// `to` is zeroed.
void findings_copy(Findings *to, const Findings *from);

#endif
