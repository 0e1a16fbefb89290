// A search in which each gap is a dial. On x86 a dial has only two orders: seq_cst turns on a new
// fence or one of the file's own, and relaxed turns it off.
#ifndef PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H
#define PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H

#include "commands/editing/order_search.h"
#include "commands/fence/offer.h"

// How a gap has been seen to follow a store. Only one that has may get a fence.
typedef enum Closeness { FOLLOWS_NOTHING, FOLLOWS_BRANCH, FOLLOWS_CALL, FOLLOWS_STORE } Closeness;

typedef struct GapSearch {
    OrderSearch orders;
    Mending *mending;
    const Gaps *gaps;
    Dials dials; // by gap
    // What the failures of every build have taught.
    Closeness *closeness; // by gap
    uint32_t *passes;     // by gap: how often they went through it
    FixedLines stuck;     // stores that a read overtook with no gap between the two
} GapSearch;

// At first just the file's own fences are on, and no dial is open. `values` bounds the search.
void gap_search_start(GapSearch *search, Mending *mending, const Gaps *gaps, uint32_t values,
                      Error *error);
// Releases it. If a limit has cut it, the mending becomes unfinished.
void gap_search_finish(GapSearch *search);

// Learns from the latest trial, which has a trace, and adds a set to the suspects: the
// gaps without one of which that failure can still happen.
bool gap_search_diagnose(GapSearch *search);

// Checks it on x86 with the dials as they are, and learns from a failure.
bool gap_search_try(GapSearch *search);

// Turns the fewest open dials on for x86, in the first build and those that are served. Ends with a
// trial that passed, or was cut, or shows a failure that no open gap forbids.
bool gap_search_minimise(GapSearch *search);

// How often the fence there runs in an uncontended round of each thread, summed.
uint32_t gap_search_count_runs(GapSearch *search, size_t gap);

// Fills in the fences and the outcome, for the first build and those that are served. Under a model
// that heeds orders it also chooses the order of each. `values` bounds the search.
bool placement_find(Mending *mending, const Gaps *gaps, uint32_t values, Error *error);

// Finds which of the file's own fences can go on x86, in every build. The fences to add have been
// found, and stay in place. Every build that counts becomes served.
bool spares_find(Mending *mending, const Gaps *gaps, Error *error);

#endif
