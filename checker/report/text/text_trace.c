// Only one thread acts in a row, so an action may run on under the next threads' headings. That
// lets the columns move closer as threads are added, down to a mere indentation; each action then
// names its thread.
#include "report/text/text_report.h"

enum { MOST_ROWS = 150, GAP = 2, LEAST_CODE = 24, TAG_COLUMNS = 4, HEADING_COLUMNS = 11 };

typedef struct Layout {
    Text *text;
    const Terminal *terminal;
    const TraceView *view;
    size_t margin; // holds the step's number and the loop's bar
    size_t pitch;  // from one lane to the next
    size_t lanes;  // all of them together
    size_t place;
    size_t code;
    bool has_tags;
} Layout;

static size_t larger(size_t one, size_t other) { return one > other ? one : other; }
static size_t smaller(size_t one, size_t other) { return one < other ? one : other; }
static size_t remainder_of(size_t whole, size_t part) { return whole > part ? whole - part : 0; }

// A row with no source and no number may run on under the source.
static bool stays_in_lanes(const Row *row) { return row->place != NULL || row->number > 0; }

static size_t lanes_needed(const Layout *layout) {
    const TraceView *view = layout->view;
    size_t needed = layout->pitch * remainder_of(view->lanes.count, 1) + HEADING_COLUMNS;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        if (stays_in_lanes(row))
            needed = larger(needed, row->lane * layout->pitch + terminal_columns(row->action) +
                                        (layout->has_tags ? TAG_COLUMNS : 0));
    }
    return needed;
}

// Narrows the columns until all actions fit beside the source, but not below the width of a
// heading while the headings take no more than three fifths of the room.
static void fit_lanes(Layout *layout, size_t action) {
    const size_t gaps = remainder_of(layout->view->lanes.count, 1);
    const size_t room =
        remainder_of(layout->terminal->width, layout->margin + layout->place + 2 * GAP);
    const size_t lanes_room = room - smaller(smaller(layout->code, LEAST_CODE), room / 2);
    layout->has_tags = gaps * HEADING_COLUMNS > lanes_room * 3 / 5;
    const size_t least = layout->has_tags ? 0 : HEADING_COLUMNS;
    layout->pitch = smaller(action + GAP, larger(lanes_room, least));
    while (layout->pitch > least && lanes_needed(layout) > lanes_room) layout->pitch--;
    layout->has_tags &= layout->pitch < action;
    layout->lanes = smaller(lanes_needed(layout), lanes_room);
    layout->code = room - layout->lanes;
}

static Layout lay_out(Text *text, const Terminal *terminal, const TraceView *view) {
    Layout layout = {.text = text, .terminal = terminal, .view = view, .place = strlen("line")};
    size_t action = strlen("unlock() returns");
    size_t digits = 3;
    for (size_t index = 0; index < view->rows.count; index++) {
        const Row *row = &view->rows.items[index];
        digits = larger(digits, (size_t)snprintf(NULL, 0, "%zu", row->number));
        if (!stays_in_lanes(row)) continue;
        action = larger(action, terminal_columns(row->action));
        if (row->place != NULL) layout.place = larger(layout.place, terminal_columns(row->place));
        if (row->code != NULL) layout.code = larger(layout.code, terminal_columns(row->code));
    }
    layout.margin = digits + strlen(" | ") + 1;
    fit_lanes(&layout, action);
    return layout;
}

static void pad(const Layout *layout, size_t columns) {
    text_format(layout->text, "%*s", (int)columns, "");
}

static const char *bar_of(const Row *row) {
    return row->is_in_loop ? "|" : row->is_in_lap ? ":" : "";
}

static void append_margin(const Layout *layout, size_t number, const Row *row) {
    // A precision of zero prints nothing for 0.
    text_format(layout->text, "%*.0zu ", (int)(layout->margin - strlen(" | ")), number);
    terminal_append(layout->text, layout->terminal, STYLE_ACCENT, bar_of(row));
    pad(layout, 2 - strlen(bar_of(row)));
}

static void append_source(const Layout *layout, Style style, const char *place, const char *code) {
    pad(layout, GAP + layout->place - terminal_columns(place));
    terminal_append(layout->text, layout->terminal, style, place);
    pad(layout, GAP);
    if (code != NULL)
        terminal_append_cell(layout->text, layout->terminal, style, code, layout->code);
}

static void append_heading(const Layout *layout) {
    const size_t count = layout->view->lanes.count;
    const bool is_roomy = count == 1 || layout->pitch >= HEADING_COLUMNS;
    size_t used = 0;
    terminal_append_cell(layout->text, layout->terminal, STYLE_BOLD, "step", layout->margin);
    for (size_t lane = 0; lane < count && (is_roomy || layout->pitch >= TAG_COLUMNS); lane++) {
        const char *name = intern_format("%s%u", is_roomy ? "thread " : "T",
                                         layout->view->lanes.items[lane].thread);
        const size_t columns = lane + 1 < count ? layout->pitch : layout->lanes - used;
        terminal_append_cell(layout->text, layout->terminal, STYLE_BOLD, name, columns);
        used += columns;
    }
    pad(layout, layout->lanes - used);
    append_source(layout, STYLE_BOLD, "line", "source");
    terminal_end_line(layout->text);
}

static Style style_of(const Row *row) {
    static const Style styles[TONE_COUNT] = {
        [TONE_ACCESS] = STYLE_PLAIN,   [TONE_QUIET] = STYLE_DIM,  [TONE_FLUSH] = STYLE_ACCENT,
        [TONE_STALE] = STYLE_CAUTION,  [TONE_ENTER] = STYLE_GOOD, [TONE_VIOLATION] = STYLE_BAD,
        [TONE_LANDMARK] = STYLE_ACCENT};
    return styles[row->tone];
}

// Lines of their own under the action, moved left if that lets them fit on one.
static void append_aside(const Layout *layout, const Row *row, Style style, const char *aside) {
    const size_t room = remainder_of(layout->terminal->width, layout->margin);
    const size_t wanted = row->lane * layout->pitch + (layout->has_tags ? TAG_COLUMNS : 0) + GAP;
    const size_t indent =
        smaller(wanted, larger(remainder_of(room, terminal_columns(aside)), room / 2));
    char *lead = string_format("%*s%*s", (int)layout->margin - 1, bar_of(row), (int)indent + 1, "");
    terminal_append_paragraph(layout->text, layout->terminal, style, lead, aside);
    release(lead);
}

// An action too long for the lanes takes the whole line, and its source the next.
static void append_action(const Layout *layout, const Row *row) {
    Text action = {0};
    if (layout->has_tags)
        text_format(&action, "T%-2u ", layout->view->lanes.items[row->lane].thread);
    text_append(&action, row->action);
    const size_t room = layout->terminal->width - layout->margin;
    const size_t indent = row->lane * layout->pitch;
    const bool is_long = indent + terminal_columns(action.items) > layout->lanes;
    append_margin(layout, row->number, row);
    pad(layout, indent);
    terminal_append_cell(layout->text, layout->terminal, style_of(row), action.items,
                         remainder_of(is_long ? room : layout->lanes, indent));
    text_release(&action);
    if (is_long && row->place != NULL) {
        terminal_end_line(layout->text);
        append_margin(layout, 0, row);
        pad(layout, layout->lanes);
    }
    if (row->place != NULL) append_source(layout, STYLE_DIM, row->place, row->code);
    terminal_end_line(layout->text);
}

// A store that is flushed at once is not worth a line of its own.
static bool is_flushed_at_once(const Layout *layout, const Row *row) {
    const Trace *trace = layout->view->trace;
    const Step *next =
        row->index + 1 < trace->steps.count ? &trace->steps.items[row->index + 1] : NULL;
    return next != NULL && next->kind == STEP_FLUSH && next->source == row->index;
}

// It belongs to no one thread, so it stands at the foot of the bar of its lap.
static void append_leap(const Layout *layout, const Row *row) {
    const int margin = (int)(layout->margin - strlen("| "));
    char *lead = string_format("%*s+-- ", margin, "");
    terminal_append_paragraph(layout->text, layout->terminal, STYLE_ACCENT, lead, row->action);
    lead[margin] = lead[margin + 1] = lead[margin + 2] = ' ';
    if (row->remark != NULL)
        terminal_append_paragraph(layout->text, layout->terminal, STYLE_ACCENT, lead, row->remark);
    release(lead);
}

static void append_row(const Layout *layout, const Row *row) {
    if (row_is_leap(row)) {
        append_leap(layout, row);
        return;
    }
    if (row->kind == ROW_GAP) {
        append_margin(layout, 0, row);
        text_format(layout->text, "... %s; --json has them all ...\n", row->action);
        return;
    }
    append_action(layout, row);
    if (row->remark != NULL) append_aside(layout, row, style_of(row), row->remark);
    if (row->buffer == NULL || row->buffer[0] == '\0' || is_flushed_at_once(layout, row)) return;
    char *buffer = string_format("buffer: %s", row->buffer);
    append_aside(layout, row, STYLE_ACCENT, buffer);
    release(buffer);
}

static void append_loop_edge(const Layout *layout, const char *words) {
    pad(layout, layout->margin - strlen("| "));
    terminal_append(layout->text, layout->terminal, STYLE_ACCENT, intern_format("+-- %s", words));
    terminal_end_line(layout->text);
}

static void append_rows(const Layout *layout) {
    bool is_in_loop = false;
    for (size_t index = 0; index <= layout->view->rows.count; index++) {
        const Row *row = index < layout->view->rows.count ? &layout->view->rows.items[index] : NULL;
        const bool loops = row != NULL && row->is_in_loop;
        if (loops != is_in_loop)
            append_loop_edge(layout, loops ? "the loop starts" : layout->view->loop_words);
        is_in_loop = loops;
        if (row != NULL) append_row(layout, row);
    }
}

void text_report_trace(Text *text, const Terminal *terminal, const TitledTrace *titled) {
    if (titled->title != NULL) {
        terminal_append_paragraph(text, terminal, STYLE_BOLD, "", titled->title);
        terminal_end_line(text);
    }
    TraceView view = trace_view_make(titled, MOST_ROWS);
    const Layout layout = lay_out(text, terminal, &view);
    if (view.rows.count > 0) append_heading(&layout);
    append_rows(&layout);
    if (titled->trace->cause != NULL) {
        if (view.rows.count > 0) terminal_end_line(text);
        terminal_append_paragraph(text, terminal, STYLE_PLAIN, "", titled->trace->cause);
    }
    trace_view_release(&view);
}
