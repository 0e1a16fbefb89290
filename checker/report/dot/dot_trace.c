// Draws a trace as a sequence chart: the boxes of the threads, the loop and the caption.
#include "report/dot/dot_report.h"

#include "report/dot/dot_flow.h"
#include "report/dot/dot_label.h"

enum { MOST_ROWS = 120, MOST_CELLS = 640, CAPTION_COLUMNS = 96 };
enum { ACTION_POINTS = 14, CODE_POINTS = 10, HOLDING_POINTS = 13, LEAST_BOX_POINTS = 170 };

#define BUFFER_COLOURS "fillcolor=\"#f7f3fd\", color=\"" DOT_PURPLE "\""
#define LEAP_STYLE "color=\"" DOT_BLUE "\", penwidth=3"
#define MARGIN_LABEL(colour)                                                                       \
    "shape=box, style=\"rounded,filled\", color=\"" colour "\", fontcolor=white, "                 \
    "fontname=\"Helvetica-Bold\", fontsize=12, "

static const char *const tone_styles[TONE_COUNT] = {
    [TONE_ACCESS] = "fillcolor=white, color=\"" DOT_GREY "\"",
    [TONE_QUIET] = "fillcolor=white, color=white, fontcolor=\"" DOT_GREY "\", margin=0.01",
    [TONE_STALE] = "fillcolor=\"#fff1d6\", color=\"" DOT_AMBER "\", penwidth=2",
    [TONE_LANDMARK] = "fillcolor=\"#e3eefc\", color=\"" DOT_BLUE "\", penwidth=3",
    [TONE_ENTER] = "fillcolor=\"#dff5e7\", color=\"" DOT_GREEN "\", penwidth=2",
    [TONE_VIOLATION] = "fillcolor=\"#fde3e3\", color=\"" DOT_RED "\", penwidth=3"};

static const char *action_line(const Row *row) {
    return row->number == 0 ? row->action : intern_format("%zu. %s", row->number, row->action);
}

static const char *code_line(const Row *row) {
    if (row->place == NULL) return "";
    if (row->code == NULL) return intern_format("line %s", row->place);
    return intern_format("%s: %s", row->place, row->code);
}

static size_t widen(size_t width, size_t size, const char *line) {
    const size_t needed = dot_code_row_width(size, line);
    return needed > width ? needed : width;
}

// The boxes of a lane are equally wide, so that an edge from the side of one misses the others.
static size_t lane_width(const TraceView *view, size_t lane) {
    size_t width = LEAST_BOX_POINTS;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        if (row->kind == ROW_GAP || row_is_leap(row) || row->tone == TONE_QUIET ||
            row->lane != lane)
            continue;
        width = widen(width, ACTION_POINTS, action_line(row));
        width = widen(width, CODE_POINTS, code_line(row));
    }
    return width;
}

static const char *remark_colour(Tone tone) {
    if (tone == TONE_VIOLATION) return DOT_RED;
    return tone == TONE_STALE ? DOT_AMBER : DOT_BLUE;
}

static void append_box(Text *text, const TraceView *view, const Row *row) {
    const bool is_buffered = row->buffer != NULL;
    text_format(text, "shape=box, style=\"rounded,filled%s\", %s, ", is_buffered ? ",dashed" : "",
                is_buffered ? BUFFER_COLOURS : tone_styles[row->tone]);
    dot_open_box(text, lane_width(view, row->lane));
    dot_append_code_row(text, ACTION_POINTS, DOT_INK, action_line(row));
    if (row->place != NULL) dot_append_code_row(text, CODE_POINTS, DOT_GREY, code_line(row));
    if (row->remark != NULL) dot_append_remark_row(text, remark_colour(row->tone), row->remark);
    if (is_buffered) dot_append_remark_row(text, DOT_PURPLE, "into the store buffer");
    dot_close_box(text);
}

// It stands in memory's lane, since later reads see what it leaves. An arrow in the margin leads
// back to the first row of its lap.
static void append_leap(const Grid *grid, size_t index) {
    const Row *row = &grid->view->rows.items[index];
    const size_t band = dot_grid_band(grid, index);
    dot_grid_open_node(grid, (Cell){band, grid->memory});
    text_format(grid->text, "shape=box, style=filled, %s, ", tone_styles[TONE_LANDMARK]);
    dot_open_box(grid->text, LEAST_BOX_POINTS);
    dot_append_remark_row(grid->text, DOT_BLUE, row->action);
    for (size_t place = 0; place < row->step->holdings.count; place++) {
        const Holding *holding = &row->step->holdings.items[place];
        const char *value = or_unknown(value_words(&holding->value));
        if (holding->is_buffered)
            dot_append_remark_row(grid->text, DOT_PURPLE,
                                  intern_format("in thread %u's buffer:", holding->thread));
        dot_append_code_row(grid->text, HOLDING_POINTS, DOT_INK,
                            intern_format("%s = %s", or_unknown(holding->location), value));
    }
    dot_close_box(grid->text);
    text_append(grid->text, "];\n");
    size_t first = index;
    while (first > 0 && grid->view->rows.items[first - 1].is_in_lap) first--;
    if (first == index) return;
    const Cell top = {dot_grid_band(grid, first), 0};
    dot_grid_open_node(grid, top);
    text_append(grid->text, MARGIN_LABEL(DOT_BLUE) "label=\"again\"];\n");
    dot_grid_append_edge(grid, (Cell){band, grid->memory}, (Cell){band, 0}, LEAP_STYLE, false);
    dot_grid_append_edge(grid, (Cell){band, 0}, top, LEAP_STYLE, true);
}

static void append_row(const Grid *grid, size_t index) {
    const Row *row = &grid->view->rows.items[index];
    Text *text = grid->text;
    if (row->tone == TONE_FLUSH) return; // it happens in memory's lane
    if (row_is_leap(row)) {
        append_leap(grid, index);
        return;
    }
    const bool is_gap = row->kind == ROW_GAP;
    const Cell cell = {dot_grid_band(grid, index),
                       is_gap ? grid->memory : dot_grid_lane(grid, row->lane)};
    dot_grid_open_node(grid, cell);
    if (is_gap || row->tone == TONE_QUIET) {
        text_format(
            text,
            "shape=box, style=filled, %s, fontname=\"Helvetica-Oblique\", fontsize=12, label=<",
            tone_styles[TONE_QUIET]);
        dot_append_escaped(text, row->action);
        if (row->kind == ROW_LANDMARK && row->place != NULL) {
            text_append(text, ", from ");
            dot_append_escaped(text, row->place);
        }
        text_append(text, ">");
    } else {
        append_box(text, grid->view, row);
    }
    text_append(text, "];\n");
}

static void append_heading(const Grid *grid, size_t column, const char *name, const char *fill) {
    dot_grid_open_node(grid, (Cell){0, column});
    text_format(grid->text,
                "shape=box, style=filled, color=\"%s\", fontcolor=white, fontsize=15, "
                "fontname=\"Helvetica-Bold\", width=1.5, height=0.38, label=\"%s\"];\n",
                fill, name);
}

static void append_lane_ends(const Grid *grid, size_t index) {
    const TraceLane *lane = &grid->view->lanes.items[index];
    const char *name = intern_format("thread %u", lane->thread);
    append_heading(grid, dot_grid_lane(grid, index), name, DOT_INK);
    dot_grid_open_node(grid, (Cell){grid->bands - 1, dot_grid_lane(grid, index)});
    if (lane->buffer.count == 0) {
        text_append(grid->text, "height=0.25];\n");
        return;
    }
    char *words = string_format("still buffered: %s", lane->stores);
    text_append(grid->text, "shape=box, style=\"filled,dashed\", " BUFFER_COLOURS ", ");
    dot_open_box(grid->text, LEAST_BOX_POINTS);
    dot_append_remark_row(grid->text, DOT_PURPLE, words);
    dot_close_box(grid->text);
    text_append(grid->text, "];\n");
    release(words);
}

static void append_loop_edge(const Grid *grid, size_t band, const char *words) {
    dot_grid_open_node(grid, (Cell){band, 0});
    text_format(grid->text, MARGIN_LABEL(DOT_RED) "label=\"%s\"];\n", words);
    dot_grid_append_edge(grid, (Cell){band, 0}, (Cell){band, grid->columns - 1},
                         "color=\"" DOT_RED "\", style=dashed", false);
}

static void append_loop(const Grid *grid) {
    append_loop_edge(grid, grid->loop_start, "loop");
    append_loop_edge(grid, grid->loop_end,
                     grid->view->trace->shifts ? "for ever, with its\\ncounters moved on"
                                               : "for ever");
    dot_grid_append_edge(grid, (Cell){grid->loop_end, 0}, (Cell){grid->loop_start, 0},
                         "color=\"" DOT_RED "\", penwidth=3", true);
}

static void append_caption(Text *text, const TitledTrace *titled, const TraceView *view) {
    text_append(text, "  label=<<table border=\"0\" cellspacing=\"4\">\n");
    if (titled->title != NULL) {
        text_append(text,
                    "    <tr><td align=\"left\"><font face=\"Helvetica-Bold\" point-size=\"19\">");
        dot_append_paragraph(text, titled->title, CAPTION_COLUMNS);
        text_append(text, "</font></td></tr>\n");
    }
    if (titled->trace->cause != NULL) {
        text_append(text, "    <tr><td align=\"left\">");
        dot_append_paragraph(text, titled->trace->cause, CAPTION_COLUMNS);
        text_append(text, "</td></tr>\n");
    }
    text_append(text,
                "    <tr><td align=\"left\" height=\"30\" valign=\"top\"><font point-size=\"12\">");
    dot_flow_append_legend(text, view);
    text_append(text, " </font></td></tr>\n  </table>>;\n");
}

void dot_report_trace(Text *text, const TitledTrace *titled) {
    TraceView view = trace_view_make(titled, MOST_ROWS);
    // The time that dot takes grows with the square of the grid's size.
    if (view.lanes.count * view.rows.count > MOST_CELLS) {
        const size_t rows = MOST_CELLS / view.lanes.count;
        trace_view_release(&view);
        view = trace_view_make(titled, rows);
    }
    const Grid grid = dot_grid_make(text, &view);
    text_append(
        text,
        "digraph trace {\n"
        "  graph [splines=line, outputorder=edgesfirst, nodesep=0.03, ranksep=0.1, pad=0.25,\n"
        "         searchsize=1000, labelloc=t, labeljust=l, fontname=\"Helvetica\", "
        "fontcolor=\"" DOT_INK "\"];\n"
        "  node [fontname=\"monospace\", fontcolor=\"" DOT_INK "\", margin=\"0.1,0.04\"];\n");
    append_caption(text, titled, &view);
    dot_grid_append(&grid);
    append_heading(&grid, grid.memory, "memory", DOT_GREY);
    for (size_t lane = 0; lane < view.lanes.count; lane++) append_lane_ends(&grid, lane);
    for (size_t row = 0; row < view.rows.count; row++) append_row(&grid, row);
    dot_flow_append(&grid);
    if (grid.loop_start > 0) append_loop(&grid);
    text_append(text, "}\n");
    trace_view_release(&view);
}
