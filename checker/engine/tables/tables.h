// The program as the search sees it. Each thread is in one of a few numbered states and each cell
// has one of a few numbered contents. A move looks at one cell, and the entry for that content
// gives the thread's next state and the cell's next content.
#ifndef PICKLOCK_ENGINE_TABLES_TABLES_H
#define PICKLOCK_ENGINE_TABLES_TABLES_H

#include "engine/tables/automaton.h"
#include "engine/tables/cells.h"

// What the tables must preserve, and so which steps may be fused and which states merged.
typedef enum TableKind {
    TABLES_PLAIN,    // everything: one move for each move of a World
    TABLES_SAFETY,   // who is in the critical section, and failures
    TABLES_RACES,    // and the accesses that could race
    TABLES_PROGRESS, // the phases of each thread, and fair cycles; in a program, races too
} TableKind;

typedef enum MoveFlag {
    MOVE_FLUSH = 1,
    MOVE_STARTS = 2,   // an idle thread calls lock()
    MOVE_SPURIOUS = 4, // or reads a clock: either way no fair cycle may rest on it
    // The next two depend on the entry.
    MOVE_RETURNS =
        8, // from lock() or unlock(), or a program's thread ends or comes round an endless loop
    MOVE_ENTERS = 16,
    MOVE_BY_LUCK = 32, // a draw of rand() that matters; bad luck does not last, so is no livelock
    // Only on edges: it is spurious for nothing but meeting an old message. See properties/lag.h.
    MOVE_STALE = 64,
    MOVE_ADVANCES = 128, // likewise: it brings a counter nearer to an end
} MoveFlag;

typedef struct Entry {
    uint32_t next; // the thread's next state; for a cut, its number among the cuts
    uint16_t content;
    uint8_t outcome; // an Outcome
    uint8_t flags;   // MoveFlags
} Entry;

typedef struct TableMove {
    uint32_t cell;
    uint32_t first_entry; // one for each content of the cell
    Move move;
    uint8_t flags;
    uint8_t length;   // what it adds to a trace's length; exact only in plain tables
    bool is_unequal;  // it is the first alternative of an open operation, where that fails
    ThreadState from; // where `move` is made, after any steps that were fused ahead of it
} TableMove;

typedef struct TableState {
    uint32_t first_move;
    uint32_t move_count;
    uint8_t phase;      // a Phase; safety and race tables keep only PHASE_CRITICAL exact
    uint8_t way;        // a Way; those tables keep it exact only in the critical section
    bool is_in_section; // no other thread may move
    bool fails;
    bool may_race;      // its next access; set only where the tables show races
    ThreadState origin; // one of those that were merged into it
} TableState;

// Where a bound applies.
typedef struct Cut {
    BoundKind kind;
    ThreadState state;
} Cut;

// A thread's state or a cell's content within a packed state.
typedef struct Field {
    uint32_t mask;
    uint16_t word;
    uint8_t shift;
} Field;

typedef ARRAY(TableMove) TableMoves;
typedef ARRAY(Entry) Entries;

// Works out a pending entry of a move made in `phase`. The moves, entries, cells and cuts of the
// tables may grow, and so be moved.
typedef struct Filler {
    Entry (*fill)(struct Filler *filler, uint32_t move, uint32_t content, Phase phase);
    void (*destroy)(struct Filler *filler);
} Filler;

typedef struct Tables {
    TableKind kind;
    Machine *machine;
    const World *start; // the knowledge's
    uint32_t thread_count;
    Cells cells;
    Interner parts; // of memory, each belonging to one thread
    ARRAY(Cut) cuts;

    uint32_t first_state[MAX_THREADS + 1]; // each thread starts in its own state 0
    ARRAY(TableState) states;
    TableMoves moves;
    Entries entries;

    // A packed state is `words` 64-bit words, and the first state is all zeros.
    uint32_t words;
    Field thread_fields[MAX_THREADS];
    ARRAY(Field) cell_fields;

    uint32_t most_moves; // in any packed state
    bool has_sections;   // some state is in an atomic section
    bool has_sleeps;     // some step comes after one
    bool may_fail;       // precomputed tables have a state that fails, reachable or not
    size_t racy_bytes;   // that were known when the tables were begun
    Filler *filler;      // NULL unless entries may be pending
} Tables;

// For precomputed.c and on_demand.c, which make tables. Making them learns which bytes go together
// and which could race; they are stale if that has changed what an earlier part assumed.
Tables *tables_create(const Knowledge *knowledge, TableKind kind);
bool tables_are_stale(const Tables *tables, const Knowledge *knowledge);
void tables_lay_out(Tables *tables);

void tables_destroy(Tables *tables);

static inline bool tables_keep_phases(const Tables *tables) {
    return tables->kind == TABLES_PLAIN || tables->kind == TABLES_PROGRESS;
}

static inline bool tables_show_races(const Tables *tables) {
    return tables->kind == TABLES_RACES ||
           (tables->kind == TABLES_PROGRESS && tables->machine->is_program);
}

static inline uint32_t field_get(Field field, const uint64_t *state) {
    return (uint32_t)(state[field.word] >> field.shift) & field.mask;
}

static inline void field_set(Field field, uint64_t *state, uint32_t value) {
    state[field.word] ^= (uint64_t)(field_get(field, state) ^ value) << field.shift;
}

static inline uint32_t tables_state_count(const Tables *tables, uint32_t thread) {
    return tables->first_state[thread + 1] - tables->first_state[thread];
}

static inline const TableState *tables_thread(const Tables *tables, const uint64_t *state,
                                              uint32_t thread) {
    return &tables->states.items[tables->first_state[thread] +
                                 field_get(tables->thread_fields[thread], state)];
}

// A bit for each thread that must wait for another's atomic section to end.
static inline uint64_t tables_held_back(const Tables *tables, const uint64_t *state) {
    for (uint32_t thread = 0; tables->has_sections && thread < tables->thread_count; thread++)
        if (tables_thread(tables, state, thread)->is_in_section)
            return UINT64_MAX >> (MAX_THREADS - tables->thread_count) & ~(UINT64_C(1) << thread);
    return 0;
}

static inline uint32_t tables_entry_count(const Tables *tables, const TableMove *move) {
    return tables->cells.list.items[move->cell].room;
}

// The thread's next operation. It is exact in plain tables, but for its site, and in race tables
// for an access that could race.
static inline const Operation *tables_operation(const Tables *tables, const uint64_t *state,
                                                uint32_t thread) {
    return machine_operation(tables->machine, tables_thread(tables, state, thread)->origin.local);
}

static inline uint32_t table_state_weight(const TableState *state) {
    return weight_inside((Phase)state->phase, (Way)state->way);
}

// A bit for each thread that is in the phase.
uint64_t tables_threads_in(const Tables *tables, const uint64_t *state, Phase phase);

// Spells a packed state out. With a move, that move's thread stands where it is about to make it.
// The caller releases the world.
void tables_world(const Tables *tables, const uint64_t *state, const TableMove *move, World *world);

// The bits needed to tell so many things apart.
static inline uint32_t bits_for(uint64_t count) {
    return count <= 1 ? 0 : 64 - (uint32_t)__builtin_clzll(count - 1);
}

#endif
