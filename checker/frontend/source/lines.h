// The lines of preprocessed text, and where each comes from.
#ifndef PICKLOCK_FRONTEND_SOURCE_LINES_H
#define PICKLOCK_FRONTEND_SOURCE_LINES_H

#include "base/text.h"
#include "frontend/source/tokens.h"

typedef struct Line {
    const char *start; // at the end of the text, its zero byte
    int length;
    const char *path; // in the latest line marker; interned
    unsigned long number;
    bool is_of_system; // it is in a system header
} Line;

Line lines_first(const char *preprocessed);
void lines_advance(Line *line);

// Takes a file's name off the text, as a compiler quotes it here and in assembly, after any blanks.
// It is interned, and empty if there is none.
const char *lines_take_path(const char **rest);

// Appends a #line directive, by which the next line is that one of the file.
void lines_append_directive(Text *text, const char *path, uint32_t line);

// Whether it is in one of the compiler's headers of intrinsics, such as <immintrin.h>.
bool lines_is_of_intrinsics(Line line);

// Whether two texts of one source have other tokens of code or pragmas. If so, `first` is where
// that begins in `one`. The headers of intrinsics do not count, since they offer the same functions
// whatever the flags.
bool lines_differ(const char *one, const char *other, Line *first);

// The same, but for what stands between [ and ].
bool lines_differ_outside_brackets(const char *one, const char *other);

// Appends the path of each file that was included.
void lines_list_headers(const char *preprocessed, StringList *headers);

// Appends the text, of the same length, with blanks for all that comes from system headers.
void lines_blank_system_headers(const char *preprocessed, Text *text);

// Empty unless the line is a #define that -dD has left.
Token lines_defined_name(Line line);

// Appends the text, with an empty line for each #define and #undef that -dD has left in it.
void lines_drop_definitions(const char *preprocessed, Text *text);

#endif
