#include "frontend/source/lines.h"

#include "base/interner.h"

#include <stdlib.h>
#include <string.h>

static const char *read_escape(const char *at, Text *text) {
    static const char letters[] = "b\bf\fn\nr\rt\t";
    if (*at >= '0' && *at <= '7') {
        uint32_t byte = 0;
        for (int digits = 0; digits < 3 && *at >= '0' && *at <= '7'; digits++)
            byte = byte * 8 + (uint32_t)(*at++ - '0');
        text_append_char(text, (char)byte);
        return at;
    }
    const char *letter = strchr(letters, *at);
    text_append_bytes(text, letter != NULL ? letter + 1 : at, 1);
    return at + 1;
}

const char *lines_take_path(const char **rest) {
    const char *at = *rest + strspn(*rest, " \t");
    if (*at != '"') return "";
    Text path = {0};
    for (at++; *at != '"' && *at != '\0';) {
        if (*at == '\\' && at[1] != '\0')
            at = read_escape(at + 1, &path);
        else
            text_append_char(&path, *at++);
    }
    *rest = at + (*at == '"');
    return intern_owned(text_take(&path));
}

void lines_append_directive(Text *text, const char *path, uint32_t line) {
    text_format(text, "#line %u \"", line);
    for (const char *at = path; *at != '\0'; at++) text_format(text, "\\%03o", (unsigned char)*at);
    text_append(text, "\"\n");
}

Line lines_first(const char *preprocessed) {
    return (Line){preprocessed, (int)strcspn(preprocessed, "\n"), "", 1, false};
}

// A marker is `# NUMBER "PATH" FLAGS`. The flag 1 says that a file begins, and 3 that it is the
// system's.
void lines_advance(Line *line) {
    line->number++;
    if (string_starts_with(line->start, "# ")) {
        char *after_number = NULL;
        line->number = strtoul(line->start + 1, &after_number, 10);
        const char *rest = after_number;
        line->path = lines_take_path(&rest);
        line->is_of_system = rest[strcspn(rest, "3\n")] == '3';
    }
    line->start += line->length + (line->start[line->length] == '\n');
    line->length = (int)strcspn(line->start, "\n");
}

static bool is_definition(Line line) {
    return string_starts_with(line.start, "#define ") || string_starts_with(line.start, "#undef ");
}

bool lines_is_of_intrinsics(Line line) {
    return line.is_of_system && string_ends_with(line.path, "intrin.h") &&
           (strstr(line.path, "/gcc/") != NULL || strstr(line.path, "/clang/") != NULL);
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

void lines_list_headers(const char *preprocessed, StringList *headers) {
    for (const char *at = preprocessed; (at = strstr(at, "\n# 1 \"")) != NULL;) {
        at += strlen("\n# 1");
        const char *path = lines_take_path(&at);
        if (string_starts_with(at, " 1")) ARRAY_PUSH(headers, path);
    }
}

Token lines_defined_name(Line line) {
    static const char opening[] = "#define ";
    if (!string_starts_with(line.start, opening)) return (Token){.start = line.start};
    const char *name = line.start + strlen(opening);
    return (Token){.start = name, .length = strcspn(name, "( \n")};
}

// Those of the command line leave nothing, not even their markers, so that a macro which the file
// never uses makes no difference to the text.
void lines_drop_definitions(const char *preprocessed, Text *text) {
    Line last = {0};
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line)) {
        const bool is_repeated = line.length == last.length && line.length > 0 &&
                                 memcmp(line.start, last.start, (size_t)line.length) == 0;
        if (string_starts_with(line.path, "<command") && (is_definition(line) || is_repeated))
            continue;
        text_format(text, "%.*s\n", is_definition(line) ? 0 : line.length, line.start);
        last = line;
    }
}

// GCC also marks a line of the user's as the system's where it expands one of their macros.
void lines_blank_system_headers(const char *preprocessed, Text *text) {
    Interner own = {0};
    const size_t start = text->count;
    text_append(text, preprocessed);
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line)) {
        if (string_starts_with(line.start, "# ")) continue;
        if (!line.is_of_system) interner_add(&own, (const void *)&line.path, sizeof line.path);
        if (interner_find(&own, (const void *)&line.path, sizeof line.path) == NOT_INTERNED)
            memset(text->items + start + (line.start - preprocessed), ' ', (size_t)line.length);
    }
    interner_release(&own);
}
