// An operation or a value in the user's own names. Every string here is interned or a literal.
#ifndef PICKLOCK_FRONTEND_MACHINE_DESCRIPTION_H
#define PICKLOCK_FRONTEND_MACHINE_DESCRIPTION_H

#include "base/interner.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct Position {
    const char *file; // as the user would open it; NULL if there is no place in the source
    uint32_t line;
    uint32_t column; // in bytes, from 1; 0 if unknown
} Position;

typedef struct Value {
    const char *text; // a decimal number, or "&nodes[1]" or "NULL"; NULL if there is no value
    bool is_pointer;  // so JSON quotes it
    const char *name; // what people are shown instead, such as "LOCKED" or "0x101"; or NULL
} Value;

// NULL if there is no value.
static inline const char *value_words(const Value *value) {
    return value->name != NULL ? value->name : value->text;
}

// A function that is under way.
typedef struct CallFrame {
    const char *function;
    Position position; // of the step itself, or of the call that led to it
    bool is_in_header;
    bool is_wrapper; // the function does one thing, on one line, and has no loop
} CallFrame;

// The calls that led to a step, innermost first. A zeroed one is empty.
typedef struct Calls {
    ARRAY(CallFrame) frames;
    size_t shown; // the frame whose line people are shown
} Calls;

typedef struct Description {
    Position position;
    const char *location; // what is touched, as in "nodes[1].next"; or NULL
    const char *note;     // a call in words, or why the thread failed or is refused; or NULL
    // Of an access that the C++ library makes for its own ends: the call, as in "push()".
    const char *within;
} Description;

#endif
