// Pieces of a line of assembly, and the comparisons that every dialect makes with them.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SPAN_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SPAN_H

#include "base/text.h"

#include <string.h>

typedef struct Span {
    const char *start;
    size_t length;
} Span;

static inline Span span_of(const char *text) { return (Span){text, strlen(text)}; }

static inline bool span_is(Span span, const char *text) {
    return strlen(text) == span.length && strncmp(span.start, text, span.length) == 0;
}

static inline bool span_has(Span span, const char *text) {
    return memmem(span.start, span.length, text, strlen(text)) != NULL;
}

#endif
