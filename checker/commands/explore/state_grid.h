// Lays out the states of two threads as the textbooks do: a column for each place of the one, and a
// row for each place of the other. Thread 0 then moves across, and thread 1 down.
#ifndef PICKLOCK_COMMANDS_EXPLORE_STATE_GRID_H
#define PICKLOCK_COMMANDS_EXPLORE_STATE_GRID_H

#include "base/interner.h"
#include "base/text.h"

typedef struct Point {
    double x;
    double y; // downwards
} Point;

typedef struct GridState {
    uint32_t places[2];
    uint32_t rank; // among the states with the same two places
} GridState;

// The places of one thread.
typedef struct Axis {
    Interner headings;      // each a few lines of text
    ARRAY(uint32_t) crowds; // the most states in any cell along each
    ARRAY(double) starts;   // and one more, for the end
} Axis;

// A zeroed one is empty.
typedef struct StateGrid {
    Axis axes[2];
    ARRAY(GridState) states;
    size_t label_columns;
    Point size; // of each state's box
} StateGrid;

// Places and states are numbered as they are first added.
uint32_t state_grid_place(StateGrid *grid, uint32_t thread, const char *heading);
void state_grid_add(StateGrid *grid, const uint32_t places[static 2], const char *label);

// Gives the top of whatever follows.
double state_grid_finish(StateGrid *grid, double top);
void state_grid_release(StateGrid *grid);

// Whole statements, whose nodes have names that start with `prefix`.
void state_grid_append_headings(Text *text, const StateGrid *grid, const char *prefix,
                                const char *const colours[static 2]);

// Attributes, each followed by a comma.
void state_grid_append_box(Text *text, const StateGrid *grid, size_t state);
void state_grid_append_route(Text *text, const StateGrid *grid, size_t from, size_t to,
                             uint32_t thread);

#endif
