// Which stances of a span's members behave alike. Two do if they make the same moves, to stances
// that are alike in turn, once the one thread is named for the other wherever a common cell names
// it. A step on any other cell is *silent*, and is passed over. So a number that a thread only
// prints makes no difference, and nor does a slot of its own. All this is read off the tables.
#ifndef PICKLOCK_ENGINE_SYMMETRY_LIKENESS_H
#define PICKLOCK_ENGINE_SYMMETRY_LIKENESS_H

#include "engine/symmetry/rings.h"
#include "engine/symmetry/span.h"

#define NO_CLASS UINT32_MAX

typedef struct Likeness {
    uint32_t *classes; // for each stance; NO_CLASS unless it is a member's, and not silent
    uint32_t class_count;
    uint64_t *holders; // for each class: the members that have a stance of it
} Likeness;

// False if some content's rearrangement is not known. To be released either way.
bool likeness_find(Likeness *likeness, const Span *span);
void likeness_release(Likeness *likeness);

// Whether no thread can tell any two members apart, unless it is one of them. If so, it puts the
// entries that a rearrangement turns into each other in one ring.
bool likeness_is_unseen(const Likeness *likeness, const Span *span, Rings *entries);

// The entry that a member takes in a silent stance; or NO_STATE if the stance is not silent.
uint32_t likeness_silent_entry(const Span *span, uint32_t stance);

#endif
