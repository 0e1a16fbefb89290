// The one interface between the searches and what they search. A space has packed states, of which
// the first is all zeros, and gives the successors of each. It says how far its runs are those of
// the code, and so what a search of it can show.
//
// Every space runs the threads by tables, and a state begins with the words of those. In
// table_space.h that is all; engine/views adds a word for old writes.
#ifndef PICKLOCK_ENGINE_SPACE_SPACE_H
#define PICKLOCK_ENGINE_SPACE_SPACE_H

#include "engine/space/expansion.h"
#include "engine/symmetry/symmetry.h"

// What a space is wanted for. It may leave out whatever cannot matter to that.
typedef enum Purpose {
    PURPOSE_TRACE,    // each edge is one move of a World, and each run is one of the code
    PURPOSE_SAFETY,   // exclusion and assertions
    PURPOSE_RACES,    // those and races
    PURPOSE_PROGRESS, // those two and fair cycles; in a program, races too
    PURPOSE_COUNT
} Purpose;

typedef struct Precision {
    Fidelity fidelity;
    uint32_t level; // unless it is exact: the higher, the nearer it is to that, and the larger
} Precision;

typedef struct Counters Counters;
typedef struct Counting Counting;

typedef struct SpaceOptions {
    Precision precision;    // for a space that cannot be exact
    bool plain_has_history; // a plain read may meet an old write, which it can only in a race
    bool is_reduced;
    bool has_peers;     // a program's threads may change places, since nobody asks which is which
    Counters *counters; // for a space that follows them
} SpaceOptions;

typedef struct ThreadPair {
    uint32_t first;
    uint32_t second;
} ThreadPair;

// Something that a fair cycle must do if it has a stale edge; see properties/lag.h. Only the space
// knows what the words mean.
typedef struct Need {
    uint64_t detail;
    uint32_t kind;
    uint32_t component; // left zero, for whoever compares needs
} Need;

typedef ARRAY(Need) NeedList;

// Something other than its cell that a move looks at, or may change; see views/dependencies.h.
typedef struct Dependency {
    uint32_t resource;
    bool changes;
} Dependency;

enum { MOST_DEPENDENCIES = WORD_SIZE + 3 }; // of one move

typedef struct Space Space;

typedef struct SpaceRules {
    bool is_exact; // or else each space has the precision that it is opened with
    // The purpose whose space serves this one too, and the tables that a space is made of.
    Purpose (*serving)(Purpose purpose, bool is_reduced);
    TableKind table_kinds[PURPOSE_COUNT];
    void (*open)(Space *space, SpaceOptions options);
    void (*close)(Space *space);

    // `findings` may be NULL.
    void (*expand)(const Space *space, const uint64_t *state, Expansion *expansion,
                   Findings *findings);
    bool (*breaks_exclusion)(const Space *space, const uint64_t *state);
    // Moves on from `pair`, which starts as {0, 0}, to the next two threads that race in the state.
    // A space that knows of a race, but not whose it is, leaves the pair so.
    bool (*next_race)(const Space *space, const uint64_t *state, ThreadPair *pair);
    // Whether the known accesses allow a race at all; and whether every search, whatever it is for,
    // tests each of its steps for one.
    bool (*can_race)(const Knowledge *knowledge);
    bool meets_every_race;

    // The rest may be NULL, where a space has nothing to say.
    // As `expand`, for several jobs at once, since it changes nothing that they share. False if it
    // would have had to: an entry is pending, or is one that the findings lack. `job` is what the
    // second gave that job to work with, if anything.
    bool (*try_expand)(const Space *space, void *job, const uint64_t *state, Expansion *expansion,
                       const Findings *known);
    void *(*open_job)(const Space *space, uint32_t number);
    void (*close_job)(const Space *space, void *job);
    // A known operation for which such spaces have no meaning, or NULL.
    const Operation *(*find_refusal)(const Knowledge *knowledge, const char **reason);
    // Appends an access of each location whose accesses of mixed sizes it takes to act on the
    // whole.
    void (*list_narrow_accesses)(const Space *space, Operations *accesses);
    // Whether a search has met a race that it takes `plain_has_history` to follow.
    bool (*lacks_plain_history)(const Space *space);
    // Appends the needs that an edge of the state raises, and those that it meets.
    void (*list_needs)(const Space *space, const uint64_t *state, Edge edge, NeedList *raised,
                       NeedList *met);
    // With symmetry, where a state is more than the tables' fields: symmetry_normalise() for all of
    // it, and what a need becomes. The naming has, for each new place, the old one.
    Naming (*normalise)(const Space *space, void *job, SymmetryRoom room, uint64_t *state);
    Need (*rename_need)(const Space *space, Need need, Naming naming);
    bool (*translate)(const Space *space, Path *path, size_t *cycle_start);
    // Gives their count. It changes nothing.
    uint32_t (*list_dependencies)(const Space *space, const TableMove *move, Dependency *list);

    // Of a space that follows counters. The second brings a state up to date after its views have
    // been edited, if it can. The third tells whether edges have been left out since it was opened.
    Drift (*drift_of)(const Space *space, Edge edge);
    bool (*settle_edit)(const Space *space, uint64_t *state);
    bool (*is_void)(const Space *space);
} SpaceRules;

struct Space {
    const SpaceRules *rules;
    Tables *tables;
    Knowledge *knowledge;
    void *own;          // what else the rules keep
    Counting *counting; // NULL unless it follows counters

    Precision precision;
    uint32_t words;      // of a state
    uint32_t most_edges; // of any state
    Symmetry *symmetry;  // which gives each state a canonical form; or NULL
    // A state is no more than the tables' fields, and an edge no more than an entry. So the rest of
    // table_space.h applies, and so does whatever is worked out from the tables alone.
    bool tables_tell_all;
    // It is a program's, and its moves commute wherever their cells and their dependencies let
    // them.
    bool allows_stubborn_sets;
    bool keeps_every_write; // even one that leaves the content as it was
    uint32_t resource_count;
    bool omits_load_buffering; // so a proof also needs engine/load_buffering
};

// The space takes the tables over. It may note more in the knowledge, which must outlast it.
Space *space_open(const SpaceRules *rules, Tables *tables, Knowledge *knowledge,
                  SpaceOptions options);
void space_close(Space *space);

// Turns the moves of a run into those of a World. `*cycle_start` is NO_STEP if the run ends, and
// else may move on. False if the cycle has no such form.
bool space_translate(const Space *space, Path *path, size_t *cycle_start);

void expansion_start(Expansion *expansion, const Space *space);

static inline uint32_t space_list_dependencies(const Space *space, const TableMove *move,
                                               Dependency *list) {
    return space->rules->list_dependencies != NULL
               ? space->rules->list_dependencies(space, move, list)
               : 0;
}

// Whether the move, which can be made on this content of its cell, leaves its mark there.
bool space_entry_writes(const Space *space, const TableMove *move, uint32_t content);

static inline void space_expand(const Space *space, const uint64_t *state, Expansion *expansion,
                                Findings *findings) {
    space->rules->expand(space, state, expansion, findings);
}

#endif
