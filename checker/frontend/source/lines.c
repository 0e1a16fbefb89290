#include "frontend/source/lines.h"

#include "base/allocate.h"
#include "frontend/source/quoted.h"

#include <stdlib.h>
#include <string.h>

Line lines_first(const char *preprocessed) {
    return (Line){preprocessed, (int)strcspn(preprocessed, "\n"), "", 1};
}

void lines_advance(Line *line) {
    line->number++;
    if (string_starts_with(line->start, "# ")) {
        char *rest = NULL;
        line->number = strtoul(line->start + 1, &rest, 10);
        line->quoted_path = rest;
    }
    line->start += line->length + (line->start[line->length] == '\n');
    line->length = (int)strcspn(line->start, "\n");
}

char *lines_place(Line line) {
    Text place = {0};
    quoted_read(line.quoted_path, &place);
    text_format(&place, ":%lu", line.number);
    return text_take(&place);
}

static bool is_definition(Line line) {
    return string_starts_with(line.start, "#define ") || string_starts_with(line.start, "#undef ");
}

// A 3 in the marker says so.
bool lines_is_of_system(Line line) {
    Text path = {0};
    const char *flags = quoted_read(line.quoted_path, &path);
    text_release(&path);
    return flags[strcspn(flags, "3\n")] == '3';
}

bool lines_is_of_intrinsics(Line line) {
    Text path = {0};
    quoted_read(line.quoted_path, &path);
    const bool is = string_ends_with(text_string(&path), "intrin.h") && lines_is_of_system(line) &&
                    (strstr(text_string(&path), "/gcc/") != NULL ||
                     strstr(text_string(&path), "/clang/") != NULL);
    text_release(&path);
    return is;
}

static void skip_to_code(Line *line) {
    while (*line->start != '\0' && (strspn(line->start, " \t") == (size_t)line->length ||
                                    string_starts_with(line->start, "# ") || is_definition(*line) ||
                                    lines_is_of_intrinsics(*line)))
        lines_advance(line);
}

// Takes the next token of code off the line, or off a later one. It is empty at the end.
static Token take_token(Line *line, size_t *column) {
    *column += strspn(line->start + *column, " \t");
    if (*column >= (size_t)line->length) {
        lines_advance(line);
        skip_to_code(line);
        *column = strspn(line->start, " \t");
    }
    Token token = {.start = line->start + *column};
    if (*token.start != '\0') token.length = token_length(token.start);
    *column += token.length;
    return token;
}

static bool differ(const char *one, const char *other, bool heeds_brackets, Line *first) {
    *first = lines_first(one);
    Line twin = lines_first(other);
    skip_to_code(first);
    skip_to_code(&twin);
    size_t depth = 0;
    for (size_t column = 0, twin_column = 0;;) {
        const Token token = take_token(first, &column);
        const Token twin_token = take_token(&twin, &twin_column);
        if (!tokens_are_alike(&token, &twin_token) && (heeds_brackets || depth == 0)) return true;
        if (token.length == 0) return false;
        depth += token_is(&token, "[");
        depth -= depth > 0 && token_is(&token, "]");
    }
}

bool lines_differ(const char *one, const char *other, Line *first) {
    return differ(one, other, true, first);
}

bool lines_differ_outside_brackets(const char *one, const char *other) {
    return differ(one, other, false, &(Line){0});
}

// A 1 in the marker says that a file begins.
void lines_list_headers(const char *preprocessed, Text *headers) {
    for (const char *at = preprocessed; (at = strstr(at, "\n# 1 \"")) != NULL; at++) {
        Text path = {0};
        if (string_starts_with(quoted_read(at + strlen("\n# 1"), &path), " 1"))
            text_format(headers, "%s\n", text_string(&path));
        text_release(&path);
    }
}

Token lines_defined_name(Line line) {
    static const char opening[] = "#define ";
    if (!string_starts_with(line.start, opening)) return (Token){.start = line.start};
    const char *name = line.start + strlen(opening);
    return (Token){.start = name, .length = strcspn(name, "( \n")};
}

void lines_drop_definitions(const char *preprocessed, Text *text) {
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line))
        text_format(text, "%.*s\n", is_definition(line) ? 0 : line.length, line.start);
}
