// What the search for fences found. It owns everything in it.
#ifndef PICKLOCK_COMMANDS_FENCE_OFFER_H
#define PICKLOCK_COMMANDS_FENCE_OFFER_H

#include "commands/editing/builds.h"
#include "commands/fence/gaps.h"

typedef enum Outcome {
    OUTCOME_UNFINISHED,
    OUTCOME_CORRECT, // as it stands
    OUTCOME_MENDED,
    OUTCOME_BOUNDED,  // the fences are needed, but are not proved to be enough
    OUTCOME_HOPELESS, // it fails without any reordering
    OUTCOME_NO_SAFE_EDIT,
} Outcome;

typedef struct AddedFence {
    Gap gap;
    size_t number; // of the gap
    MemoryOrder order;
    uint32_t runs; // in an uncontended round of each thread of a lock, summed
    Trial without; // with all the others, in a build that needs it
} AddedFence;

// A fence of the file's own that can go if all others stay.
typedef struct SpareFence {
    uint32_t file;
    uint32_t line;
    uint32_t column;    // of its semicolon
    Verdict verdict;    // without it
    bool goes_together; // it is in the largest set that can go at once
} SpareFence;

typedef struct Mending {
    const MemoryModel *memory;
    Outcome outcome;
    Builds builds;
    bool serves_three; // so a plain check would try a third thread

    PropertySet properties; // those asked for that apply
    // The check of the text that is offered; else the failure that remains, or the unfinished
    // check.
    Trial last;
    size_t at_least; // so many fences are known to be needed, even if the search is unfinished
    ARRAY(AddedFence) fences;
    ARRAY(SpareFence) spares;
    Verdict verdict_together; // without all the spare fences that go together
    FixedLines stuck; // stores that a read overtakes, and after which no fence can be written
    Edits edits;
} Mending;

#endif
