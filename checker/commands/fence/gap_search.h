// A search in which each gap is a dial. On x86 a dial has only two orders: seq_cst turns on a new
// fence or one of the file's own, and relaxed turns it off.
#ifndef PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H
#define PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H

#include "commands/fence/diagnosis.h"
#include "commands/fence/offer.h"

typedef struct GapSearch {
    OrderSearch orders;
    Builds *builds;
    const Gaps *gaps;
    Dials dials; // by gap
    Wiring wiring;
    Diagnosis diagnosis; // from every build
} GapSearch;

// At first just the file's own fences are on, and no dial is open. `values` bounds the search.
void gap_search_start(GapSearch *search, Mending *mending, const Gaps *gaps, uint32_t values,
                      Error *error);
void gap_search_release(GapSearch *search);

// Checks it on x86 with one fence off, and learns from a failure.
bool gap_search_try_without(GapSearch *search, size_t gap);

// Turns the fewest open dials on for x86, in the first build and those that are served. Ends with a
// trial that passed, or was cut, or shows a failure that no open gap forbids.
bool gap_search_minimise(GapSearch *search);

// How often the fence there runs in an uncontended round of each thread, summed.
uint32_t gap_search_count_runs(GapSearch *search, size_t gap);

#endif
