// Which states of a span's members behave alike. Two do if they make the same moves, to states that
// are alike in turn, once the one thread is named for the other wherever a content names it. A step
// that only looks at a frozen cell is *silent*, and is passed over. So a number that a thread only
// prints makes no difference. All this is read off the tables.
#ifndef PICKLOCK_ENGINE_SYMMETRY_LIKENESS_H
#define PICKLOCK_ENGINE_SYMMETRY_LIKENESS_H

#include "engine/symmetry/span.h"

#define NO_CLASS UINT32_MAX

// Sets of entries, or of states, each as a ring of which every member has the next.
typedef struct Rings {
    uint32_t *next;
    uint32_t *roots;
} Rings;

void rings_start(Rings *rings, size_t count);
void rings_join(Rings *rings, uint32_t one, uint32_t other);
void rings_release(Rings *rings);

typedef struct Likeness {
    uint32_t
        *classes; // for each state of the tables; NO_CLASS unless it is a member's, and not silent
    uint32_t class_count;
    uint64_t *holders; // for each class: the members that have a state of it
} Likeness;

// False if some content's rearrangement is not known. To be released either way.
bool likeness_find(Likeness *likeness, const Tables *tables, const Span *span);
void likeness_release(Likeness *likeness);

// Whether no thread can tell any two members apart, unless it is one of them. If so, it puts the
// entries that a rearrangement turns into each other in one ring.
bool likeness_is_unseen(const Likeness *likeness, const Tables *tables, const Span *span,
                        Rings *entries);

// The entry that a member's silent state takes; or NO_STATE if the state is not silent.
uint32_t likeness_silent_entry(const Tables *tables, const Span *span, const TableState *state);

#endif
