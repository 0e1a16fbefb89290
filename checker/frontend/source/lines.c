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

// A 3 in the marker means a system header.
bool lines_is_of_intrinsics(Line line) {
    Text path = {0};
    const char *flags = quoted_read(line.quoted_path, &path);
    const bool is = string_ends_with(text_string(&path), "intrin.h") &&
                    flags[strcspn(flags, "3\n")] == '3' &&
                    (strstr(text_string(&path), "/gcc/") != NULL ||
                     strstr(text_string(&path), "/clang/") != NULL);
    text_release(&path);
    return is;
}

static void skip_to_code(Line *line) {
    while (*line->start != '\0' && (strspn(line->start, " ") == (size_t)line->length ||
                                    string_starts_with(line->start, "# ") || is_definition(*line) ||
                                    lines_is_of_intrinsics(*line)))
        lines_advance(line);
}

bool lines_differ(const char *one, const char *other, Line *first) {
    *first = lines_first(one);
    for (Line twin = lines_first(other);; lines_advance(first), lines_advance(&twin)) {
        skip_to_code(first);
        skip_to_code(&twin);
        if (first->length != twin.length ||
            memcmp(first->start, twin.start, (size_t)twin.length) != 0)
            return true;
        if (twin.length == 0) return false;
    }
}

void lines_drop_definitions(const char *preprocessed, Text *text) {
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line))
        text_format(text, "%.*s\n", is_definition(line) ? 0 : line.length, line.start);
}
