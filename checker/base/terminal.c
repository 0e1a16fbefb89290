#include "base/terminal.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DEFAULT_WIDTH = 100, LEAST_WIDTH = 40, MOST_WIDTH = 1000 };

static size_t width_of(int descriptor) {
    struct winsize window = {0};
    const char *columns = getenv("COLUMNS");
    size_t width = columns == NULL ? 0 : strtoul(columns, NULL, 10);
    if (ioctl(descriptor, TIOCGWINSZ, &window) == 0 && window.ws_col > 0) width = window.ws_col;
    if (width == 0 || width > MOST_WIDTH) return DEFAULT_WIDTH;
    return width < LEAST_WIDTH ? LEAST_WIDTH : width;
}

Terminal terminal_for(FILE *stream) {
    const char *no_colour = getenv("NO_COLOR");
    const char *kind = getenv("TERM");
    const bool is_refused =
        (no_colour != NULL && no_colour[0] != '\0') || (kind != NULL && strcmp(kind, "dumb") == 0);
    return (Terminal){.has_colour = isatty(fileno(stream)) == 1 && !is_refused,
                      .width = width_of(fileno(stream))};
}

void terminal_append_safe(Text *text, const char *string) {
    while (*string != '\0') {
        const uint32_t character = utf8_take(&string);
        // U+0080 to U+009F are control characters too.
        if (character == '\t')
            text_append_char(text, ' ');
        else if (character < ' ' || (character >= 0x7f && character < 0xa0))
            text_format(text, "\\x%02x", character);
        else
            utf8_append_character(text, character);
    }
}

size_t terminal_columns(const char *string) {
    Text safe = {0};
    terminal_append_safe(&safe, string);
    const size_t columns = utf8_width(text_string(&safe));
    text_release(&safe);
    return columns;
}

void terminal_append(Text *text, const Terminal *terminal, Style style, const char *string) {
    static const char *const codes[STYLE_COUNT] = {
        [STYLE_BOLD] = "1",     [STYLE_DIM] = "2",    [STYLE_GOOD] = "32",
        [STYLE_CAUTION] = "33", [STYLE_BAD] = "1;31", [STYLE_ACCENT] = "36"};
    const bool is_styled = terminal->has_colour && style != STYLE_PLAIN && string[0] != '\0';
    if (is_styled) text_format(text, "\033[%sm", codes[style]);
    terminal_append_safe(text, string);
    if (is_styled) text_append(text, "\033[0m");
}

static void drop_last_character(Text *text) {
    do text->count--;
    while (text->count > 0 && ((unsigned char)text->items[text->count] & 0xc0) == 0x80);
    text->items[text->count] = '\0';
}

static void shorten(Text *text, size_t columns) {
    static const size_t most_bytes_in_a_column = 8;
    const char *mark = columns > strlen("...") ? "..." : "";
    while (text->count > most_bytes_in_a_column * columns) drop_last_character(text);
    while (utf8_width(text_string(text)) + strlen(mark) > columns) drop_last_character(text);
    text_append(text, mark);
}

void terminal_append_cell(Text *text, const Terminal *terminal, Style style, const char *string,
                          size_t columns) {
    Text safe = {0};
    terminal_append_safe(&safe, string);
    if (safe.count > 0 && utf8_width(safe.items) > columns) shorten(&safe, columns);
    terminal_append(text, terminal, style, text_string(&safe));
    text_format(text, "%*s", (int)(columns - utf8_width(text_string(&safe))), "");
    text_release(&safe);
}

void terminal_append_paragraph(Text *text, const Terminal *terminal, Style style, const char *lead,
                               const char *string) {
    const size_t indent = terminal_columns(lead);
    Text line = {0};
    terminal_append_safe(text, lead);
    for (const char *at = string + strspn(string, " "); *at != '\0'; at += strspn(at, " ")) {
        Text word = {0};
        text_append_bytes(&word, at, strcspn(at, " "));
        at += word.count;
        const size_t used = indent + terminal_columns(text_string(&line));
        if (line.count > 0 && used + 1 + terminal_columns(word.items) > terminal->width) {
            terminal_append(text, terminal, style, line.items);
            text_format(text, "\n%*s", (int)indent, "");
            text_release(&line);
        }
        text_format(&line, "%s%s", line.count > 0 ? " " : "", word.items);
        text_release(&word);
    }
    terminal_append(text, terminal, style, text_string(&line));
    terminal_end_line(text);
    text_release(&line);
}

void terminal_end_line(Text *text) {
    while (text->count > 0 && text->items[text->count - 1] == ' ') text->count--;
    text_append_char(text, '\n');
}
