// The terminal and Markdown show the same cells. A cell has one word where the models agree, so
// that what store buffers break stands out.
#include "commands/compare/compare_report.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

typedef enum Column {
    COLUMN_NAME,
    COLUMN_RESULT,
    COLUMN_VERDICTS, // one for each property, in order
    COLUMN_STUCK = COLUMN_VERDICTS + PROPERTY_STUCK_AT_EXIT,
    COLUMN_BYPASS = COLUMN_VERDICTS + PROPERTY_COUNT,
    COLUMN_REGISTERS,
    COLUMN_READS,
    COLUMN_WRITES,
    COLUMN_UPDATES,
    COLUMN_FENCES,
    COLUMN_ASSUMES,
    COLUMN_COUNT
} Column;

enum { GAP = 2 };

static const char *const headings[COLUMN_COUNT] = {
    "lock",  "result", "mutex",     "assert", "deadlock", "livelock", "starve", "fcfs",   "races",
    "stuck", "bypass", "registers", "reads",  "writes",   "rmw",      "fences", "assumes"};

static const char legend[] =
    "A file passes if `check` would exit with 0. "
    "ok holds, ok~ holds within a bound, FAIL is violated, ? is unknown and - was not checked. "
    "Where the memory models differ, a cell gives each in turn, as in ok/FAIL. A bypass of inf is "
    "unbounded. Registers marked ~ were counted within a bound. Reads, writes, rmw and fences "
    "count one "
    "uncontended round of thread 0.";

static const char *run_word(const Run *run, Column column) {
    static const char *const words[VERDICT_COUNT] = {[VERDICT_SKIPPED] = "-",
                                                     [VERDICT_HOLDS] = "ok",
                                                     [VERDICT_BOUNDED] = "ok~",
                                                     [VERDICT_VIOLATED] = "FAIL",
                                                     [VERDICT_UNKNOWN] = "?"};
    if (column != COLUMN_BYPASS) return words[run->verdicts[column - COLUMN_VERDICTS]];
    if (run->bypass_kind == BYPASS_FINITE) return intern_format("%" PRIu64, run->bypass);
    if (run->bypass_kind == BYPASS_UNBOUNDED) return "inf";
    return run->verdicts[PROPERTY_FCFS] == VERDICT_UNKNOWN ? "?" : "-";
}

static const char *runs_cell(const Result *result, Column column) {
    Text all = {0};
    const char *first = run_word(&result->runs[0], column);
    bool is_alike = true;
    for (size_t index = 0; index < result->run_count; index++) {
        const char *word = run_word(&result->runs[index], column);
        text_format(&all, "%s%s", index > 0 ? "/" : "", word);
        is_alike = is_alike && strcmp(word, first) == 0;
    }
    const char *each = intern_owned(text_take(&all));
    return is_alike ? first : each;
}

static const char *measure_cell(const Contender *contender, Column column) {
    if (contender->result.is_program) return "-";
    if (column == COLUMN_REGISTERS)
        return contender->extent == EXTENT_UNFINISHED
                   ? "?"
                   : intern_format("%zu%s", contender->registers,
                                   contender->extent == EXTENT_BOUNDED ? "~" : "");
    const SoloCost *cost = &contender->cost;
    const uint32_t counts[] = {cost->reads, cost->writes, cost->updates, cost->fences};
    if (cost->end == SOLO_FINISHES) return intern_format("%u", counts[column - COLUMN_READS]);
    if (cost->end == SOLO_UNKNOWN) return "?";
    return column == COLUMN_READS ? "stuck" : "-";
}

// Row 0 has the headings.
static const char *cell_at(const Comparison *comparison, size_t row, Column column) {
    if (row == 0) return headings[column];
    const Contender *contender = &comparison->contenders.items[row - 1];
    if (column == COLUMN_NAME) return contender->name;
    if (column == COLUMN_RESULT && contender->failure == NULL) return "pass";
    if (column == COLUMN_RESULT)
        return contender->result.third_thread == THIRD_THREAD_FAILS ? "fail with 3" : "fail";
    if (contender->standing != STANDING_CHECKED)
        return column == COLUMN_VERDICTS ? contender->failure : "";
    if (column == COLUMN_ASSUMES)
        return contender->assumptions != NULL ? contender->assumptions : "-";
    return column <= COLUMN_BYPASS ? runs_cell(&contender->result, column)
                                   : measure_cell(contender, column);
}

// Such a row has a few words in place of its verdicts.
static bool is_excused(const Comparison *comparison, size_t row) {
    return row > 0 && comparison->contenders.items[row - 1].standing != STANDING_CHECKED;
}

// Only a program can be stuck at its exit, and most proofs assume nothing.
static bool is_shown(const Comparison *comparison, Column column) {
    bool has_program = false;
    bool has_assumption = false;
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        has_program |= comparison->contenders.items[index].result.is_program;
        has_assumption |= comparison->contenders.items[index].assumptions != NULL;
    }
    return column == COLUMN_STUCK ? has_program : column != COLUMN_ASSUMES || has_assumption;
}

static Style style_of(const char *cell, size_t row, Column column) {
    if (row == 0) return STYLE_BOLD;
    if (column == COLUMN_NAME) return STYLE_PLAIN;
    if (strcasestr(cell, "fail") != NULL) return STYLE_BAD;
    if (strpbrk(cell, "~?") != NULL) return STYLE_CAUTION;
    return strstr(cell, "ok") != NULL || column == COLUMN_RESULT ? STYLE_GOOD : STYLE_PLAIN;
}

typedef struct Layout {
    const Terminal *terminal;
    const Comparison *comparison;
    size_t widths[COLUMN_COUNT];
} Layout;

static void measure_columns(Layout *layout) {
    for (Column column = 0; column < COLUMN_COUNT; column++) {
        for (size_t row = 0; row <= layout->comparison->contenders.count; row++) {
            if (!is_shown(layout->comparison, column) ||
                (column > COLUMN_RESULT && is_excused(layout->comparison, row)))
                continue;
            const char *cell = cell_at(layout->comparison, row, column);
            const size_t width = terminal_columns(cell);
            if (width > layout->widths[column]) layout->widths[column] = width;
        }
    }
}

// The end of the columns from `first` that fit beside the names. Verdicts and numbers part ways
// unless all fit.
static Column band_end(const Layout *layout, Column first) {
    size_t used = layout->widths[COLUMN_NAME] + GAP + layout->widths[first];
    Column end = first + 1;
    for (; end < COLUMN_COUNT; end++) {
        if (!is_shown(layout->comparison, end)) continue;
        used += GAP + layout->widths[end];
        if (used > layout->terminal->width) break;
    }
    return first < COLUMN_BYPASS && end > COLUMN_BYPASS && end < COLUMN_COUNT ? COLUMN_BYPASS : end;
}

static void append_cell(Text *text, const Layout *layout, size_t row, Column column) {
    const char *cell = cell_at(layout->comparison, row, column);
    if (column > COLUMN_RESULT && is_excused(layout->comparison, row))
        terminal_append(text, layout->terminal, STYLE_CAUTION, cell);
    else if (is_shown(layout->comparison, column))
        terminal_append_cell(text, layout->terminal, style_of(cell, row, column), cell,
                             layout->widths[column] + GAP);
}

static void append_band(Text *text, const Layout *layout, Column first, Column end) {
    for (size_t row = 0; row <= layout->comparison->contenders.count; row++) {
        if (is_excused(layout->comparison, row) && first > COLUMN_VERDICTS) continue;
        append_cell(text, layout, row, COLUMN_NAME);
        for (Column column = first; column < end; column++) append_cell(text, layout, row, column);
        terminal_end_line(text);
    }
    terminal_end_line(text);
}

static const char *caption_of(const Comparison *comparison) {
    return intern_format("With %u thread%s: %s", comparison->threads, plural(comparison->threads),
                         legend);
}

void compare_report_text(Text *text, const Terminal *terminal, const Comparison *comparison) {
    Layout layout = {.terminal = terminal, .comparison = comparison};
    measure_columns(&layout);
    for (Column first = 1; first < COLUMN_COUNT; first = band_end(&layout, first))
        append_band(text, &layout, first, band_end(&layout, first));
    terminal_append_paragraph(text, terminal, STYLE_DIM, "", caption_of(comparison));
}

// An underscore between letters or digits starts no emphasis, so it is left readable.
static void append_markdown(Text *text, const char *string) {
    Text safe = {0};
    terminal_append_safe(&safe, string);
    for (size_t index = 0; index < safe.count; index++) {
        const char *at = &safe.items[index];
        const bool is_inner = *at == '_' && index > 0 && isalnum((unsigned char)at[-1]) != 0 &&
                              isalnum((unsigned char)at[1]) != 0;
        if (!is_inner && strchr("\\`*_[]<>|&~$", *at) != NULL) text_append_char(text, '\\');
        text_append_char(text, *at);
    }
    text_release(&safe);
}

void compare_report_markdown(Text *text, const Comparison *comparison) {
    for (size_t row = 0; row <= comparison->contenders.count; row++) {
        for (Column column = 0; column < COLUMN_COUNT; column++) {
            if (!is_shown(comparison, column)) continue;
            text_append(text, "| ");
            append_markdown(text, cell_at(comparison, row, column));
            text_append(text, " ");
        }
        text_append(text, "|\n");
        for (Column column = 0; row == 0 && column < COLUMN_COUNT; column++)
            if (is_shown(comparison, column)) text_append(text, "|---");
        if (row == 0) text_append(text, "|\n");
    }
    text_append(text, "\n");
    append_markdown(text, caption_of(comparison));
    text_append(text, "\n");
}
