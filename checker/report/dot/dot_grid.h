// The grid on which a trace is drawn. It pins every node, so that plain `dot` keeps the lanes
// straight and time running down.
//
// From the left: a margin, half of the threads, memory, the other threads. Each thread has a
// gutter on the side that faces memory, where an edge can turn without crossing a box. From the
// top: the headings, a band for each row and for each edge of the loop, and a foot.
#ifndef PICKLOCK_REPORT_DOT_DOT_GRID_H
#define PICKLOCK_REPORT_DOT_DOT_GRID_H

#include "report/view/trace_view.h"

typedef struct Cell {
    size_t band;
    size_t column;
} Cell;

typedef struct Grid {
    Text *text;
    const TraceView *view;
    size_t bands;
    size_t columns;
    size_t memory;     // its column
    size_t loop_start; // the bands of the loop's two edges; both 0 if there is no loop
    size_t loop_end;
} Grid;

Grid dot_grid_make(Text *text, const TraceView *view);

size_t dot_grid_band(const Grid *grid, size_t row);
size_t dot_grid_lane(const Grid *grid, size_t lane);
size_t dot_grid_gutter(size_t lane);

// Every cell as an unseen point, and the lines that hold them in place.
void dot_grid_append(const Grid *grid);

// Starts the statement that makes a cell visible; the caller adds attributes and "];\n".
void dot_grid_open_node(const Grid *grid, Cell cell);

// A straight edge between the sides of the two cells that face each other.
void dot_grid_append_edge(const Grid *grid, Cell from, Cell to, const char *style, bool has_arrow);

#endif
