// The places in the user's files at which a fence can be written, or stands already.
#ifndef PICKLOCK_COMMANDS_FENCE_GAPS_H
#define PICKLOCK_COMMANDS_FENCE_GAPS_H

#include "commands/editing/edits.h"

typedef enum GapPlaces {
    GAPS_AFTER_STORES, // after each statement that may store, or holds one; and each fence
    GAPS_EVERYWHERE,   // between any two statements, and at each end of a block or a body
} GapPlaces;

// Where it `is_before` its statement, the line and the column are those of the token before that;
// and so is the end, unless the statement is a body.
typedef struct Gap {
    uint32_t file;
    size_t start;    // of the statement, in that file's text
    size_t end;      // just past its semicolon
    uint32_t line;   // of the semicolon
    uint32_t column; // of the semicolon, in bytes from 1
    uint32_t scope;  // numbers the function or macro that holds it
    bool is_fence;
    bool is_before;
    bool is_join; // after an `if`, a `switch` or a loop, whose last token stands for the semicolon
    bool is_body; // of an `if`, `else` or loop, without braces
    bool is_in_macro;
    bool calls;
    bool is_in_wrapper; // a function that does nothing but call another
} Gap;

// Lines on which a store would have no gap after it.
typedef struct Obstacle {
    uint32_t file;
    uint32_t first_line;
    uint32_t last_line;
    const char *reason;
} Obstacle;

typedef struct Gaps {
    const UserFiles *files;
    ARRAY(Gap) list;
    ARRAY(Obstacle) obstacles;
    bool has_fence;
} Gaps;

// The files must outlive them. A limit leaves the list short.
Gaps gaps_find(const UserFiles *files, GapPlaces places);
void gaps_forget(Gaps *gaps);

// Why there is no gap after the store, as a clause.
const char *gaps_explain(const Gaps *gaps, const Position *store);

// Between equally good places, the first file comes before the others, unless it only wraps them.
uint32_t gaps_detour(const Gaps *gaps, size_t number);

// Writes a statement into a gap, without adding a line.
void edits_fill_inline(Edits *edits, const Gap *gap, const char *statement);

// The same, but on a line of its own where the gap ends a line in a block.
void edits_fill(Edits *edits, const UserFiles *files, const Gap *gap, const char *statement);

#endif
