// The tables compiled for the fastest search: a state is one word, and a move is two look-ups and
// an exclusive or. A lane is one of a thread's moves, whichever that is in its present state, so
// that a batch of states is expanded lane by lane with no branch that depends on the data.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_LANES_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_LANES_H

#include "base/cluster.h"
#include "engine/tables/tables.h"

// A delta with this bit is no move: its entry is unknown, cut or failing.
#define DELTA_NOTABLE (UINT64_C(1) << 63)

// Where a state leaves the top of its word free, a delta has a tag there, which its successor takes
// along: from the top, the move's thread, whether it changes its cell, and as many low bits of that
// cell's number as there is room for.
enum { TAG_THREAD_SHIFT = 57, TAG_WRITE_SHIFT = 56, TAG_LOWEST_SHIFT = 48 };
#define TAG_WRITES (UINT64_C(1) << TAG_WRITE_SHIFT)

typedef struct LaneMove {
    uint32_t first_delta;
    uint16_t mask; // with the shift, where its cell is
    uint8_t shift;
    uint8_t weight; // as weight_inside() gives it, in a thread's first lane only
} LaneMove;

typedef struct Lane {
    uint32_t thread;
    Field field;
    LaneMove *moves; // by the thread's code
} Lane;

// A thread's state as it is written in the word.
typedef struct Coding {
    Field field;
    uint32_t *codes;  // by state
    uint32_t *states; // by code
} Coding;

typedef struct CellCoding {
    Field field;
    uint32_t *contents; // by the field's value, if that is its writer's whole code; or NULL
} CellCoding;

typedef struct Lanes {
    // Only the process that compiled them has the tables, the codings and the entries.
    const Tables *tables;
    uint32_t bits;
    bool has_tags;
    Coding threads[MAX_THREADS];
    CellCoding *cells;
    ARRAY(Lane) list;
    // For each move, one for each value of its cell's field. The first is zero, which means no
    // successor.
    Words deltas;
    ARRAY(uint32_t) entries;  // of each delta
    ARRAY(uint32_t) silenced; // notable deltas that are zero for now
} Lanes;

// False if the tables are made on demand or have atomic sections, a state needs more than 63 bits,
// or there are too many lanes to pay. To be released either way.
bool lanes_compile(Lanes *lanes, const Tables *tables, bool wants_tags);
void lanes_release(Lanes *lanes);

// Adds all that a search needs of them to a parcel; and takes that from one.
void lanes_write(const Lanes *lanes, Words *parcel);
void lanes_read(Lanes *lanes, const uint64_t *words);

// A notable delta need be met only once in a search.
void lanes_silence(Lanes *lanes, uint32_t delta);
void lanes_restore(Lanes *lanes);

// The number of the move that the lane has in this state.
uint32_t lanes_table_move(const Lanes *lanes, uint32_t number, uint64_t word);

// Writes the state in the tables' own layout.
void lanes_unpack(const Lanes *lanes, uint64_t word, uint64_t *state);

static inline const LaneMove *lane_move(const Lane *lane, uint64_t word) {
    return &lane->moves[word >> lane->field.shift & lane->field.mask];
}

static inline uint32_t lane_delta_index(const LaneMove *move, uint64_t word) {
    return move->first_delta + (uint32_t)(word >> move->shift & move->mask);
}

#endif
