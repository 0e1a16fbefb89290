#include "report/dot/dot_grid.h"

#include "report/dot/dot_label.h"

// Horizontal distances, in units of the graph's nodesep.
enum { MARGIN_SPACE = 8, GUTTER_SPACE = 14 };

Grid dot_grid_make(Text *text, const TraceView *view) {
    Grid grid = {.text = text,
                 .view = view,
                 .columns = 2 * view->lanes.count + 2,
                 .memory = 1 + 2 * ((view->lanes.count + 1) / 2)};
    for (size_t row = 0; row < view->rows.count; row++) {
        if (!view->rows.items[row].is_in_loop) continue;
        if (grid.loop_start == 0) grid.loop_start = row + 1;
        grid.loop_end = row + 3;
    }
    const size_t last = view->rows.count == 0 ? 0 : dot_grid_band(&grid, view->rows.count - 1);
    grid.bands = (last > grid.loop_end ? last : grid.loop_end) + 2;
    return grid;
}

size_t dot_grid_band(const Grid *grid, size_t row) {
    // The ends of all threads share one band.
    while (row > 0 && grid->view->rows.items[row - 1].kind == ROW_END) row--;
    if (grid->loop_start == 0 || row + 1 < grid->loop_start) return row + 1;
    return row + 2 < grid->loop_end ? row + 2 : row + 3;
}

size_t dot_grid_lane(const Grid *grid, size_t lane) {
    return 2 * lane + 1 < grid->memory ? 2 * lane + 1 : 2 * lane + 3;
}

size_t dot_grid_gutter(size_t lane) { return 2 * lane + 2; }

void dot_grid_open_node(const Grid *grid, Cell cell) {
    text_format(grid->text, "  n%zu_%zu [", cell.band, cell.column);
}

static void append_band(const Grid *grid, size_t band) {
    text_format(grid->text, "  {rank=same; n%zu_0 -> n%zu_1 [minlen=%d]; n%zu_1", band, band,
                MARGIN_SPACE, band);
    for (size_t column = 2; column < grid->columns; column++)
        text_format(grid->text, " -> n%zu_%zu", band, column);
    text_format(grid->text, " [minlen=%d]}\n", GUTTER_SPACE);
}

static void append_column(const Grid *grid, size_t column) {
    text_format(grid->text, "  n0_%zu", column);
    for (size_t band = 1; band < grid->bands; band++)
        text_format(grid->text, " -> n%zu_%zu", band, column);
    text_append(grid->text, " [weight=1000];\n");
}

static void append_line(const Grid *grid, size_t column, size_t first, size_t last,
                        const char *style) {
    text_format(grid->text, "  n%zu_%zu -> n%zu_%zu [%s];\n", first, column, last, column, style);
}

#define LANE_STYLE "color=\"" DOT_RULE "\", penwidth=1.5"
#define INSIDE_STYLE "color=\"" DOT_GREEN "\", penwidth=6"

// The line thickens while the thread is in the critical section.
static void append_lane(const Grid *grid, size_t lane) {
    const TraceView *view = grid->view;
    const size_t column = dot_grid_lane(grid, lane);
    size_t start = 0;
    bool is_inside = false;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        if (row->step == NULL || row->lane != lane) continue;
        const StepKind kind = row->step->kind;
        if (kind != STEP_ENTER && kind != STEP_LEAVE) continue;
        const size_t band = dot_grid_band(grid, index);
        append_line(grid, column, start, band, kind == STEP_LEAVE ? INSIDE_STYLE : LANE_STYLE);
        start = band;
        is_inside = kind == STEP_ENTER;
    }
    append_line(grid, column, start, grid->bands - 1, is_inside ? INSIDE_STYLE : LANE_STYLE);
}

void dot_grid_append(const Grid *grid) {
    text_append(grid->text, "  node [shape=point, style=invis, width=0, height=0, label=\"\"];\n"
                            "  edge [style=invis, dir=none];\n");
    for (size_t band = 0; band < grid->bands; band++) append_band(grid, band);
    for (size_t column = 0; column < grid->columns; column++) append_column(grid, column);
    text_append(grid->text,
                "  edge [style=solid, weight=0, constraint=false, penwidth=1.4, arrowsize=0.8];\n");
    append_line(grid, grid->memory, 0, grid->bands - 1, LANE_STYLE);
    for (size_t lane = 0; lane < grid->view->lanes.count; lane++) append_lane(grid, lane);
}

void dot_grid_append_edge(const Grid *grid, Cell from, Cell to, const char *style, bool has_arrow) {
    // Edges are written downwards, or rightwards within a band, so that none reorders the grid.
    const bool is_flipped = from.band == to.band ? from.column > to.column : from.band > to.band;
    const Cell tail = is_flipped ? to : from;
    const Cell head = is_flipped ? from : to;
    const char *direction = is_flipped ? "back" : "forward";
    const bool has_ports = tail.band != head.band && tail.column != head.column;
    const char *tail_port = tail.column < head.column ? ":e" : ":w";
    const char *head_port = tail.column < head.column ? ":w" : ":e";
    text_format(grid->text, "  n%zu_%zu%s -> n%zu_%zu%s [%s, dir=%s];\n", tail.band, tail.column,
                has_ports ? tail_port : "", head.band, head.column, has_ports ? head_port : "",
                style, has_arrow ? direction : "none");
}
