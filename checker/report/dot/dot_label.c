#include "report/dot/dot_label.h"

#include "base/terminal.h"
#include "base/utf8.h"

enum { CODE_COLUMNS = 56, REMARK_COLUMNS = 40 };

void dot_append_escaped(Text *text, const char *string) {
    Text safe = {0};
    terminal_append_safe(&safe, string);
    for (const char *at = text_string(&safe); *at != '\0';) {
        const uint32_t character = utf8_take(&at);
        switch (character) {
        case '&': text_append(text, "&amp;"); break;
        case '<': text_append(text, "&lt;"); break;
        case '>': text_append(text, "&gt;"); break;
        case '"': text_append(text, "&quot;"); break;
        case '\\': text_append(text, "\\\\"); break; // or \N would become the node's name
        case 0xfffe:                                 // XML forbids these two
        case 0xffff: utf8_append_character(text, 0xfffd); break;
        default: utf8_append_character(text, character); break;
        }
    }
    text_release(&safe);
}

void dot_open_box(Text *text, size_t points) {
    text_format(text,
                "label=<<table border=\"0\" cellspacing=\"0\" cellpadding=\"1\" width=\"%zu\">",
                points);
}

void dot_close_box(Text *text) { text_append(text, "</table>>"); }

static size_t code_columns(const char *string) {
    const size_t needed = terminal_columns(string);
    return needed < CODE_COLUMNS ? needed : CODE_COLUMNS;
}

void dot_append_code_row(Text *text, size_t size, const char *colour, const char *string) {
    const Terminal plain = {.width = CODE_COLUMNS};
    Text cut = {0};
    terminal_append_cell(&cut, &plain, STYLE_PLAIN, string, code_columns(string));
    text_format(text, "<tr><td align=\"left\"><font point-size=\"%zu\" color=\"%s\">", size,
                colour);
    dot_append_escaped(text, cut.count == 0 ? " " : cut.items); // an empty font is a syntax error
    text_append(text, "</font></td></tr>");
    text_release(&cut);
}

// A character of typewriter type is a little over 0.6 of its size wide.
size_t dot_code_row_width(size_t size, const char *string) {
    return code_columns(string) * size * 5 / 8;
}

void dot_append_remark_row(Text *text, const char *colour, const char *string) {
    text_format(
        text,
        "<tr><td align=\"left\"><font face=\"Helvetica-Bold\" point-size=\"11\" color=\"%s\">",
        colour);
    dot_append_paragraph(text, string, REMARK_COLUMNS);
    text_append(text, "</font></td></tr>");
}

void dot_append_paragraph(Text *text, const char *string, size_t columns) {
    const Terminal plain = {.width = columns};
    Text lines = {0};
    terminal_append_paragraph(&lines, &plain, STYLE_PLAIN, "", string);
    for (size_t start = 0, end = 0; end < lines.count; end++) {
        if (lines.items[end] != '\n') continue;
        lines.items[end] = '\0';
        dot_append_escaped(text, lines.items + start);
        text_append(text, "<br align=\"left\"/>");
        start = end + 1;
    }
    text_release(&lines);
}
