// The entries that have been reached, as a graph over the states of the threads.
#ifndef PICKLOCK_ENGINE_PARTIAL_ORDER_SURVEY_H
#define PICKLOCK_ENGINE_PARTIAL_ORDER_SURVEY_H

#include "engine/tables/tables.h"

typedef struct Arrow {
    uint32_t move;
    uint32_t entry;
    uint32_t target; // a row
} Arrow;

typedef ARRAY(Arrow) Arrows;

// The reached states of all the threads, each with a row of its own. Row 0 is for none.
typedef struct Survey {
    uint32_t *row_of;
    ARRAY(uint32_t) states;     // by row
    ARRAY(size_t) first_arrows; // by row, and one past the last
    Arrows arrows;
    ARRAY(uint32_t) finish_order; // a row comes after those that it leads to, but for loops
} Survey;

// All but `row_of`.
void survey_release(Survey *survey);

// A *wait* is a loop of steps that leave every cell as it is. `waits` gets the arrows that lie on
// one. `others` gets the rest, with one row standing for all those that waits join, so its loops
// are just those that change something. Both are zeroed.
void survey_split(const Survey *survey, const Tables *tables, Arrows *waits, Survey *others);

#endif
