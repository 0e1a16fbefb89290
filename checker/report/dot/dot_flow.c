#include "report/dot/dot_flow.h"

#include "engine/result/trace_facts.h"
#include "report/dot/dot_label.h"

#define STORE_STYLE "color=\"" DOT_GREY "\""
#define FLUSH_STYLE "color=\"" DOT_PURPLE "\", style=dashed"
#define READ_STYLE "color=\"" DOT_BLUE "\""
#define MISSED_STYLE "color=\"" DOT_RED "\", style=dotted, penwidth=2.2"

#define LINK_STYLE "color=\"" DOT_GREEN "\", penwidth=2.2"
#define MISSING_STYLE "color=\"" DOT_RED "\", style=dashed, penwidth=2.6"

enum { VALUE_POINTS = 13, LEAST_BOX_POINTS = 100, STEEPEST_SLOPE = 3 };

static const Row *row_at(const Grid *grid, size_t row) { return &grid->view->rows.items[row]; }

// The row, before `end`, that shows a step; NO_STEP if the step was left out.
static size_t row_of(const Grid *grid, size_t step, size_t end) {
    for (size_t row = 0; row < end; row++)
        if (row_at(grid, row)->step != NULL && row_at(grid, row)->index == step) return row;
    return NO_STEP;
}

static Cell lane_cell(const Grid *grid, size_t row) {
    return (Cell){dot_grid_band(grid, row), dot_grid_lane(grid, row_at(grid, row)->lane)};
}

static Cell memory_cell(const Grid *grid, size_t row) {
    return (Cell){dot_grid_band(grid, row), grid->memory};
}

// Slopes down between neighbouring lanes. To go further, across or down, it slopes only as far as
// the first gutter, and then runs along the band of `to`, in which no other thread has a box.
static void append_arrow(const Grid *grid, Cell from, Cell to, const char *style) {
    const bool goes_right = from.column < to.column;
    const size_t distance = goes_right ? to.column - from.column : from.column - to.column;
    if (to.band > from.band + (distance > 2 ? 0 : STEEPEST_SLOPE)) {
        const Cell corner = {to.band, goes_right ? from.column + 1 : from.column - 1};
        dot_grid_append_edge(grid, from, corner, style, false);
        from = corner;
    }
    dot_grid_append_edge(grid, from, to, style, true);
}

// The boxes are equally wide, so that an edge from the side of one misses the others.
static size_t memory_width(const Grid *grid) {
    size_t width = LEAST_BOX_POINTS;
    for (size_t row = 0; row < grid->view->rows.count; row++) {
        const Row *access = row_at(grid, row);
        if (access->step == NULL || access->step->kind > STEP_FLUSH) continue;
        const size_t needed = dot_code_row_width(VALUE_POINTS, access->assignment);
        if (needed > width) width = needed;
    }
    return width;
}

static void append_memory_node(const Grid *grid, size_t row, const char *note, const char *colour) {
    dot_grid_open_node(grid, memory_cell(grid, row));
    text_format(grid->text, "shape=box, style=filled, fillcolor=\"#f0f2f5\", color=\"%s\", ",
                colour);
    dot_open_box(grid->text, memory_width(grid));
    if (note != NULL) dot_append_remark_row(grid->text, colour, note);
    dot_append_code_row(grid->text, VALUE_POINTS, DOT_INK, row_at(grid, row)->assignment);
    dot_close_box(grid->text);
    text_append(grid->text, "];\n");
}

static void append_store(const Grid *grid, size_t row) {
    const bool is_behind = row_at(grid, row)->step->behind != NO_STEP;
    append_memory_node(grid, row, is_behind ? "not the last" : NULL,
                       is_behind ? DOT_AMBER : DOT_GREY);
    append_arrow(grid, lane_cell(grid, row), memory_cell(grid, row), STORE_STYLE);
}

static void append_flush(const Grid *grid, size_t row) {
    const Step *step = row_at(grid, row)->step;
    char *note = string_format("%zu. flush", row_at(grid, row)->number);
    append_memory_node(grid, row, note, DOT_PURPLE);
    release(note);
    const size_t write = row_of(grid, step->source, row);
    if (write != NO_STEP)
        append_arrow(grid, lane_cell(grid, write), memory_cell(grid, row), FLUSH_STYLE);
}

// An initial value stands in the band of the first read that sees it.
static size_t first_initial_read(const Grid *grid, size_t row) {
    for (size_t earlier = 0; earlier < row; earlier++) {
        const Step *step = row_at(grid, earlier)->step;
        if (step != NULL && step->kind == STEP_READ && step->source == NO_STEP &&
            steps_overlap(step, row_at(grid, row)->step))
            return earlier;
    }
    return row;
}

// A write of the last lap may have been flushed since.
static size_t origin_after_leap(const Grid *grid, size_t row) {
    const Step *read = row_at(grid, row)->step;
    const size_t leap = row_of(grid, read->source, row);
    for (size_t earlier = row; leap != NO_STEP && --earlier > leap;) {
        const Step *step = row_at(grid, earlier)->step;
        if (step != NULL && step->kind == STEP_FLUSH && steps_overlap(step, read)) return earlier;
    }
    return leap;
}

// The row in whose band memory took the value that this row saw, or NO_STEP.
static size_t origin_of(const Grid *grid, size_t row) {
    const Trace *trace = grid->view->trace;
    const size_t source = row_at(grid, row)->step->source;
    if (source == NO_STEP) return first_initial_read(grid, row);
    if (source >= trace->steps.count) return NO_STEP;
    const Step *write = &trace->steps.items[source];
    if (step_is_leap(write)) return origin_after_leap(grid, row);
    if (write->kind != STEP_WRITE && write->kind != STEP_UPDATE) return NO_STEP;
    return row_of(grid, write->is_buffered ? trace_flush_of(trace, source) : source, row);
}

static void append_forwarding(const Grid *grid, size_t row) {
    const size_t write = row_of(grid, row_at(grid, row)->step->source, row);
    if (write == NO_STEP) return;
    if (row_is_leap(row_at(grid, write))) {
        append_arrow(grid, memory_cell(grid, write), lane_cell(grid, row), READ_STYLE);
        return;
    }
    const Cell corner = {dot_grid_band(grid, row), dot_grid_gutter(row_at(grid, row)->lane)};
    dot_grid_append_edge(grid, lane_cell(grid, write), corner, READ_STYLE, false);
    dot_grid_append_edge(grid, corner, lane_cell(grid, row), READ_STYLE, true);
}

// Runs along the band of the earlier step as far as the gutter of the later. Where memory has a box
// in that band, it passes behind.
static void append_link(const Grid *grid, size_t step, size_t row, const char *style,
                        bool has_arrow) {
    const size_t earlier = row_of(grid, step, row);
    if (earlier == NO_STEP || row_is_leap(row_at(grid, earlier))) return;
    const Cell corner = {dot_grid_band(grid, earlier), dot_grid_gutter(row_at(grid, row)->lane)};
    dot_grid_append_edge(grid, lane_cell(grid, earlier), corner, style, false);
    const Cell above = {dot_grid_band(grid, row) - 1, corner.column};
    if (above.band > corner.band) dot_grid_append_edge(grid, corner, above, style, false);
    dot_grid_append_edge(grid, above, lane_cell(grid, row), style, has_arrow);
}

static void append_links(const Grid *grid, size_t row) {
    const Step *step = row_at(grid, row)->step;
    const Link missing = grid->view->trace->missing;
    const bool lacks_link = missing.to > 0 && missing.to == row_at(grid, row)->index;
    const size_t newer = step->missed != NO_STEP ? step->missed : step->behind;
    if (!lacks_link || missing.from != newer) append_link(grid, newer, row, MISSED_STYLE, false);
    append_link(grid, step->synchronises, row, LINK_STYLE, true);
    if (lacks_link) append_link(grid, missing.from, row, MISSING_STYLE, true);
}

// Of a read or an update. The second has a box of its own in memory's lane, so no initial value
// can stand there.
static void append_origin(const Grid *grid, size_t row) {
    const size_t origin = origin_of(grid, row);
    if (origin == NO_STEP || (origin == row && row_at(grid, row)->step->kind == STEP_UPDATE))
        return;
    if (origin == row) append_memory_node(grid, row, "initially", DOT_GREY);
    append_arrow(grid, memory_cell(grid, origin), lane_cell(grid, row), READ_STYLE);
}

void dot_flow_append(const Grid *grid) {
    for (size_t row = 0; row < grid->view->rows.count; row++) {
        const Step *step = row_at(grid, row)->step;
        if (step == NULL) continue;
        append_links(grid, row);
        const bool is_forwarded = step->kind == STEP_READ && step->is_buffered;
        if (is_forwarded) append_forwarding(grid, row);
        if (step->kind == STEP_UPDATE || (step->kind == STEP_WRITE && !step->is_buffered))
            append_store(grid, row);
        if (step->kind == STEP_UPDATE || (step->kind == STEP_READ && !is_forwarded))
            append_origin(grid, row);
        if (step->kind == STEP_FLUSH) append_flush(grid, row);
    }
}

static void append_key(Text *text, const char *colour, const char *line, const char *meaning) {
    text_format(text, "<font color=\"%s\"><b>%s</b> %s      </font>", colour, line, meaning);
}

void dot_flow_append_legend(Text *text, const TraceView *view) {
    bool has_read = false;
    bool has_flush = false;
    bool has_stale = false;
    bool has_link = false;
    bool has_order = false;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        const Step *step = row->step;
        if (step == NULL) continue;
        has_read |=
            step->kind == STEP_READ || (step->kind == STEP_UPDATE && step->source != NO_STEP);
        has_flush |= row->tone == TONE_FLUSH;
        has_stale |= row->tone == TONE_STALE;
        has_link |= step->synchronises != NO_STEP;
        has_order |= step->order != STEP_ORDER_UNTOLD;
    }
    if (has_read) append_key(text, DOT_BLUE, "&#8212;&#8212;", "the value read");
    if (has_flush) append_key(text, DOT_PURPLE, "- - -", "a buffered store reaches memory");
    if (has_stale)
        append_key(text, DOT_RED, "&#183; &#183; &#183; &#183;",
                   has_order ? "a newer store" : "a buffered store that a read misses");
    if (has_link) append_key(text, DOT_GREEN, "&#8212;&#8212;", "synchronises with");
    if (view->trace->missing.to > 0) append_key(text, DOT_RED, "- - -", "the missing link");
}
