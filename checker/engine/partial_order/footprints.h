// What each thread of a program may still do to memory, from each of its states.
//
// It is worked out from the entries that some run has really taken, and from the next move of each
// state that those lead to. Tables that are closed over all values would not do: in them, an
// insertion into a hash table may touch every slot.
#ifndef PICKLOCK_ENGINE_PARTIAL_ORDER_FOOTPRINTS_H
#define PICKLOCK_ENGINE_PARTIAL_ORDER_FOOTPRINTS_H

#include "engine/partial_order/data_cells.h"
#include "engine/space/space.h"

// Something that a thread may do: look at a cell, change it, or make an access that could race.
// Facts that share a number only make threads seem to depend on each other more than they do.
typedef uint32_t Fact;

// A cell on which threads block has its facts for each content, so that only the holder of a lock
// can change it. Any other has one for looking and one for changing.
typedef struct CellFacts {
    Fact first;
    uint32_t stride; // 2 or 0
} CellFacts;

typedef enum EntryMark {
    ENTRY_REACHED = 1,
    // Each loop of a thread's reached entries has one of the next two. Only a wait, which changes
    // no cell, may lack the first.
    ENTRY_CLOSES_LOOP = 2,
    ENTRY_CLOSES_WAIT = 4,
    ENTRY_WAITS = 8, // it lies on a wait
} EntryMark;

typedef struct Footprints {
    const Space *space;
    const Tables *tables; // the space's
    const Peers *peers;   // unless NULL, what is marked for one of them is marked for all
    ARRAY(uint8_t) marks; // EntryMarks, for each entry so far
    size_t reached_count;
    size_t updated_count; // what that was at the latest update
    ARRAY(CellFacts) cells;
    DataCells data;
    Interner granules; // of memory that could race, for their facts
    Fact first_resource_fact;
    Fact first_race_fact;
    uint32_t words;   // in a row of bits; a power of two
    uint32_t *row_of; // for each state of the tables; zero, an empty row, until it is reached
    ARRAY(uint64_t) rows;
} Footprints;

// Random runs find most of the entries that a search will. The space allows stubborn sets.
void footprints_start(Footprints *footprints, const Space *space);
void footprints_release(Footprints *footprints);

// Notes that an entry, which leads from one state of the tables to another, can be taken. A new
// state is supposed to do no more than the old one may.
void footprints_reach(Footprints *footprints, uint32_t entry, uint32_t from, uint32_t to);

// Works everything out afresh. False if that adds nothing to what was supposed.
bool footprints_update(Footprints *footprints);

static inline uint8_t footprints_marks(const Footprints *footprints, uint32_t entry) {
    return entry < footprints->marks.count ? footprints->marks.items[entry] : 0;
}

// Whether a run may take the entry, or not, by which peer stands where.
static inline bool footprints_pass_over(const Footprints *footprints, uint32_t entry) {
    return footprints->peers != NULL && footprints->peers->is_passed_over[entry];
}

// Changing the cell is the next fact.
static inline Fact footprints_look_at(const Footprints *footprints, uint32_t cell,
                                      uint32_t content) {
    const CellFacts facts = footprints->cells.items[cell];
    return facts.first + facts.stride * content;
}

// So is changing the resource.
static inline Fact footprints_look_at_resource(const Footprints *footprints,
                                               Dependency dependency) {
    return footprints->first_resource_fact + 2 * dependency.resource;
}

// Whether the cell can change at all.
static inline bool footprints_know_cell(const Footprints *footprints, uint32_t cell) {
    return cell < footprints->cells.count && footprints->cells.items[cell].first != 0;
}

// Where every write counts as a change, accesses that conflict depend on each other anyway.
static inline bool footprints_heed_race(const Footprints *footprints, const TableState *state) {
    return state->may_race && !footprints->space->keeps_every_write;
}

// For each four bytes that the access touches, the fact of touching them; writing them is the next.
enum { MOST_RACE_FACTS = 2 };
uint32_t footprints_race_facts(const Footprints *footprints, const Operation *access, Fact *facts);

static inline const uint64_t *footprints_row(const Footprints *footprints, size_t state) {
    return &footprints->rows.items[(size_t)footprints->row_of[state] * footprints->words];
}

static inline bool footprints_have(const Footprints *footprints, const uint64_t *row, Fact fact) {
    return (row[fact / 64 & (footprints->words - 1)] >> fact % 64 & 1) != 0;
}

#endif
