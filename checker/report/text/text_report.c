#include "report/text/text_report.h"

#include "engine/memory/model.h"
#include "engine/result/verdict.h"
#include "report/view/conclusion.h"
#include "report/view/violations.h"

enum { COLUMN_GAP = 3 };

static Style style_of_cell(const char *cell) {
    static const Style styles[VERDICT_COUNT + 1] = {
        [VERDICT_SKIPPED] = STYLE_DIM,     [VERDICT_HOLDS] = STYLE_GOOD,
        [VERDICT_BOUNDED] = STYLE_CAUTION, [VERDICT_VIOLATED] = STYLE_BAD,
        [VERDICT_UNKNOWN] = STYLE_CAUTION, [VERDICT_COUNT] = STYLE_PLAIN};
    return styles[summary_cell_verdict(cell)];
}

static size_t column_width(const Summary *summary, size_t column) {
    size_t width = 0;
    for (size_t index = column; index < summary->cells.count; index += summary->columns) {
        const size_t columns = terminal_columns(summary->cells.items[index]);
        if (columns > width) width = columns;
    }
    return width;
}

void text_report_summary(Text *text, const Terminal *terminal, const Summary *summary) {
    terminal_append(text, terminal, STYLE_BOLD, summary->title);
    terminal_end_line(text);
    if (summary->cells.count > 0) terminal_end_line(text);
    for (size_t index = 0; index < summary->cells.count; index++) {
        const char *cell = summary->cells.items[index];
        const size_t column = index % summary->columns;
        const Style style = index < summary->columns ? STYLE_BOLD : style_of_cell(cell);
        terminal_append_cell(text, terminal, style, cell,
                             column_width(summary, column) + COLUMN_GAP);
        if (column + 1 == summary->columns) terminal_end_line(text);
    }
    if (summary->notes.count > 0) terminal_end_line(text);
    for (size_t index = 0; index < summary->notes.count; index++)
        terminal_append_paragraph(text, terminal, STYLE_PLAIN, "", summary->notes.items[index]);
}

// Beside a violation that decides, one that does not gets only its sentence. So does a race beside
// any other that decides, since the way to a race matters little.
static bool is_brief(const Result *result, Property property) {
    Property first = 0;
    if (result_find_verdict(result, VERDICT_VIOLATED, &first) == NULL) return false;
    if (property == PROPERTY_DATA_RACES)
        return first != property && (result->named & PROPERTY_BIT(property)) == 0;
    return !result_property_decides(result, property);
}

static void append_violation(Text *text, const Terminal *terminal, const Result *result,
                             const Violation *violation) {
    const Property property = violation->titled.property;
    const char *name = property_name(property);
    const char *cause = violation->titled.trace->cause;
    const char *memory = violation->memory->name;
    const char *pointer = NULL;
    if (!violation->is_echo) terminal_end_line(text);
    if (violation->is_echo) {
        if (!is_brief(result, property) && !violation->is_implied)
            pointer = intern_format("It fails under %s too; --memory %s shows that trace.", memory,
                                    memory);
    } else if (violation->is_implied) {
        pointer = intern_format("A run in which no call returns violates %s too.", name);
    } else if (is_brief(result, property)) {
        terminal_append_paragraph(text, terminal, STYLE_BOLD, "", violation->titled.title);
        if (cause != NULL) terminal_append_paragraph(text, terminal, STYLE_PLAIN, "", cause);
        pointer = intern_format("--property %s shows the trace.", name);
    } else {
        text_report_trace(text, terminal, &violation->titled);
    }
    if (pointer != NULL) terminal_append_paragraph(text, terminal, STYLE_DIM, "", pointer);
}

// It is not broken into lines, so that a script can take it with `tail -1`.
static void append_conclusion(Text *text, const Terminal *terminal, const Result *result) {
    const Conclusion conclusion = result_conclusion(result);
    const Style style = conclusion == CONCLUSION_PROVED     ? STYLE_GOOD
                        : conclusion == CONCLUSION_VIOLATED ? STYLE_BAD
                                                            : STYLE_CAUTION;
    terminal_end_line(text);
    terminal_append(text, terminal, style, conclusion_sentence(result));
    terminal_end_line(text);
}

void text_report_result(Text *text, const Terminal *terminal, const Result *result) {
    Summary summary = summary_of_result(result);
    text_report_summary(text, terminal, &summary);
    summary_release(&summary);
    Violations violations = violations_of_result(result);
    for (size_t index = 0; index < violations.count; index++)
        append_violation(text, terminal, result, &violations.items[index]);
    ARRAY_RELEASE(&violations);
    append_conclusion(text, terminal, result);
}

void text_report_warn(const Result *result) {
    text_report_warnings((const char *const *)result->warnings.items, result->warnings.count);
}

void text_report_warnings(const char *const *warnings, size_t count) {
    const Terminal terminal = terminal_for(stderr);
    Text text = {0};
    for (size_t index = 0; index < count; index++) {
        text_append(&text, "picklock: ");
        terminal_append(&text, &terminal, STYLE_CAUTION, "warning: ");
        terminal_append_safe(&text, warnings[index]);
        terminal_end_line(&text);
    }
    fputs(text_string(&text), stderr);
    text_release(&text);
}
