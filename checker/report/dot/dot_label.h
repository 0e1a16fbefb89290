// Graphviz's HTML-like labels, and the colours that every graph shares.
#ifndef PICKLOCK_REPORT_DOT_DOT_LABEL_H
#define PICKLOCK_REPORT_DOT_DOT_LABEL_H

#include "base/text.h"

// No meaning rests on colour alone: each also has its words or its kind of line.
#define DOT_INK "#1f2933"
#define DOT_GREY "#616e7c"
#define DOT_RULE "#cbd2d9"
#define DOT_BLUE "#1667b8"
#define DOT_GREEN "#1b7a4b"
#define DOT_AMBER "#a85a00"
#define DOT_RED "#c22126"
#define DOT_PURPLE "#6f42c1"

// Appends users' text so that it stays text between the < and > of a label.
void dot_append_escaped(Text *text, const char *string);

// A label that is a table of left-aligned rows, at least `points` wide.
void dot_open_box(Text *text, size_t points);
void dot_close_box(Text *text);

// A row in typewriter type of this size, cut with "..." if it is very long; and the points that
// such a row needs.
void dot_append_code_row(Text *text, size_t size, const char *colour, const char *string);
size_t dot_code_row_width(size_t size, const char *string);

// A row of small bold words, on as many lines as they need.
void dot_append_remark_row(Text *text, const char *colour, const char *string);

// Left-aligned lines of at most `columns`, broken at spaces.
void dot_append_paragraph(Text *text, const char *string, size_t columns);

#endif
