#include "report/dot/dot_report.h"

#include "report/dot/dot_label.h"
#include "report/view/violations.h"

enum { NOTE_COLUMNS = 60 };

static const char *colour_of_cell(const char *cell) {
    static const char *const colours[VERDICT_COUNT + 1] = {
        [VERDICT_SKIPPED] = DOT_GREY, [VERDICT_HOLDS] = DOT_GREEN,   [VERDICT_BOUNDED] = DOT_AMBER,
        [VERDICT_VIOLATED] = DOT_RED, [VERDICT_UNKNOWN] = DOT_AMBER, [VERDICT_COUNT] = DOT_INK};
    return colours[summary_cell_verdict(cell)];
}

static void append_cells(Text *text, const Summary *summary) {
    for (size_t index = 0; index < summary->cells.count; index++) {
        const char *cell = summary->cells.items[index];
        const bool is_heading = index < summary->columns;
        if (index % summary->columns == 0) text_append(text, "    <tr>");
        text_format(text, "<td align=\"left\" border=\"1\" sides=\"b\"><font color=\"%s\">%s",
                    colour_of_cell(cell), is_heading ? "<b>" : "");
        dot_append_escaped(text, cell);
        text_format(text, " %s</font></td>", is_heading ? "</b>" : "");
        if ((index + 1) % summary->columns == 0) text_append(text, "</tr>\n");
    }
}

void dot_report_summary(Text *text, const Summary *summary) {
    const size_t span = summary->columns > 0 ? summary->columns : 1;
    text_format(text,
                "digraph verdicts {\n"
                "  graph [pad=0.25];\n"
                "  verdicts [shape=plain, fontname=\"Helvetica\", fontcolor=\"" DOT_INK "\", "
                "label=<<table border=\"0\" cellspacing=\"0\" cellpadding=\"6\" color=\"" DOT_RULE
                "\">\n    <tr><td colspan=\"%zu\" align=\"left\"><font point-size=\"18\"><b>",
                span);
    dot_append_escaped(text, summary->title);
    text_append(text, " </b></font></td></tr>\n");
    if (summary->columns > 0) append_cells(text, summary);
    for (size_t index = 0; index < summary->notes.count; index++) {
        text_format(text, "    <tr><td colspan=\"%zu\" align=\"left\"><font point-size=\"12\">",
                    span);
        dot_append_paragraph(text, summary->notes.items[index], NOTE_COLUMNS);
        text_append(text, "</font></td></tr>\n");
    }
    text_append(text, "  </table>>];\n}\n");
}

void dot_report_result(Text *text, const Result *result) {
    Violations violations = violations_of_result(result);
    if (violations.count == 0) {
        Summary summary = summary_of_result(result);
        dot_report_summary(text, &summary);
        summary_release(&summary);
    } else {
        TitledTrace titled = violations.items[0].titled;
        titled.title = intern_format("%s: %s", path_last_part(result->file), titled.title);
        dot_report_trace(text, &titled);
    }
    ARRAY_RELEASE(&violations);
}
