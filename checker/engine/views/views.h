// The machine of views, joined to plain tables. The tables run the threads and hold the last value
// of each location, as they do with no reordering. This adds the older messages, in one more word
// of the state, and so the moves that meet one of those. A fair run owes no such move, and
// properties/lag.h says when it can keep making one.
#ifndef PICKLOCK_ENGINE_VIEWS_VIEWS_H
#define PICKLOCK_ENGINE_VIEWS_VIEWS_H

#include "base/shared_interner.h"
#include "engine/views/rules.h"
#include "engine/views/trim.h"

// The word of a state that numbers its memory also says what the move to it has shown.
#define VIEWS_RACE (UINT64_C(1) << 62)
// It entered, and an earlier section does not happen before.
#define VIEWS_UNORDERED (UINT64_C(1) << 61)

// And it numbers how the messages of open locations have moved, among `history_moves`. For each
// location in which any has, those have its number, the count of its old messages, and the sources
// of each; see store.h. Whoever follows counters takes that number out of the word again.
#define VIEWS_HISTORY_MOVES (UINT64_C(0xffffff) << 32)

static inline uint32_t views_history_moves(uint64_t word) {
    return (uint32_t)((word & VIEWS_HISTORY_MOVES) >> 32);
}

// What is known of a move of the tables, whatever it finds.
typedef struct MoveFacts {
    bool is_studied;
    bool is_known;     // the layout allows for it
    bool is_private;   // no other thread can tell when it is made
    bool is_store;     // whatever it meets, it writes the same
    uint16_t location; // in which it may meet an old message, or NO_LOCATION
    uint16_t followed; // the wide history in which it meets what an earlier part has, or the same
} MoveFacts;

typedef struct Remembered Remembered;
typedef struct Renamings Renamings;

// What all the jobs of a search share. While several run, only the memories may change.
typedef struct Catalogue {
    SharedInterner *memories;
    Interner values;
    Interner actions;
    ARRAY(MoveFacts) moves;
    ARRAY(uint32_t) entry_actions; // plus one
    bool *retired;                 // for each state of the tables, or NULL
    bool forgets_futility;
    bool has_seen_race;
    // Both NULL unless the threads can change places. The second is the first's.
    Renamings *renamings;
    const uint32_t *ranks;
} Catalogue;

// The space has one, which its first job uses. Each further job has a fork of that.
typedef struct Views {
    const Tables *tables;
    Knowledge *knowledge;
    SpaceOptions options;
    Layout layout;
    Catalogue *catalogue;
    Store store;  // for working
    Store source; // the memory of the state that is being expanded
    KeyCopy copy; // of the memory that was last asked for
    uint32_t copied;
    ARRAY(uint32_t) renamed; // for rearranging.c to work in
    Remembered *remembered;
    size_t remembered_count;
    size_t most_remembered;
    // While the catalogue is frozen, a step that would add to it is left out, and sets the second.
    bool is_frozen;
    bool is_lacking;
    Interner history_moves;
    bool has_too_many_open_messages;
    bool takes_private_steps_first; // see stale_edges.c
    bool has_gone_first;            // the latest expansion has only one thread's private step
} Views;

Views *views_create(const Tables *tables, Knowledge *knowledge, SpaceOptions options);
void views_destroy(Views *views);

// Not where counters are followed. The original must outlast the fork.
Views *views_fork(const Views *original);
void views_destroy_fork(Views *fork);

// The space is one of view_space.h.
static inline Views *views_of(const Space *space) { return space->own; }

// The word of a state that follows those of the tables.
static inline uint64_t views_word(const Views *views, const uint64_t *state) {
    return state[views->tables->words];
}

static inline bool views_are_reduced_proof(const Views *views) {
    return views->options.is_reduced && views->options.precision.fidelity == FIDELITY_PROVES;
}

// Whether a private step that takes the thread to this state of its own may be made ahead of all
// others.
bool views_may_go_first(const Views *views, const uint64_t *state, uint32_t thread, uint32_t next);

MoveFacts views_study(Views *views, uint32_t move);

// The move is known, and can be made on that content. The catalogue is not frozen.
Action views_action(Views *views, uint32_t move, uint32_t content);
uint16_t views_number_value(Views *views, Content content, Compound bytes);

// Makes `source` the memory in this word of a state.
void views_open(Views *views, uint64_t word);

static inline uint64_t views_value(const Views *views, uint16_t number) {
    return *(const uint64_t *)interner_key(&views->catalogue->values, number);
}

#define VIEWS_IMPOSSIBLE UINT64_MAX

// The word of the next state, if the move of that number takes the entry for `content` and meets
// this message.
uint64_t views_step(Views *views, uint64_t word, uint32_t number, uint32_t content,
                    uint32_t message);

// The memory after a step that is possible, before it is trimmed. It lasts until the next step.
const Store *views_preview(Views *views, uint64_t word, uint32_t number, uint32_t content,
                           uint32_t message);

// The word of the memory that the edit makes of this one; or VIEWS_IMPOSSIBLE at a limit.
typedef void StoreEdit(const Store *store, uint32_t thread);
uint64_t views_edit(Views *views, uint64_t word, StoreEdit *edit, uint32_t thread);

// See futility.h. The first comes before any step, and without it the second does nothing.
void views_forget_futility(Views *views);
void views_skip_futile_steps(Views *views, bool skips);

// See early_reads.h. Gives what it was.
bool views_set_early_reads(Views *views, bool has_them);

// While this is on, messages tell their ages.
void views_count_ages(Views *views, bool counts);

#endif
