// Finds the fewest gaps that need a fence on x86. Each gap has a switch on a board, which turns
// a new fence on, or one of the file's own.
#ifndef PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H
#define PICKLOCK_COMMANDS_FENCE_GAP_SEARCH_H

#include "commands/editing/builds.h"
#include "commands/fence/diagnosis.h"

typedef struct GapSearch {
    const Builds *builds;
    const Gaps *gaps;
    uint32_t values; // the bound on them while searching
    Error *error;
    const Build *build; // that is on the board
    Switchboard board;
    Diagnosis diagnosis; // from every build
    Trial trial;         // the latest
    uint32_t *runs;      // by gap
    bool *is_on;         // by gap
    bool *is_open;       // by gap: its switch is for the search to set
    bool is_cut;         // a limit ended some check
} GapSearch;

// At first just the file's own fences are on, and no gap is open.
GapSearch gap_search_create(const Builds *builds, const Gaps *gaps, uint32_t values, Error *error);
void gap_search_release(GapSearch *search);

// Compiles that build in place of the one on the board.
bool gap_search_open(GapSearch *search, const Build *build);

// Checks the file with the switches as they are, and learns nothing from it.
bool gap_search_check(GapSearch *search, const MemoryModel *memory);

// Checks it on x86 with one switch off, and learns from a failure.
bool gap_search_try_without(GapSearch *search, size_t gap);

// Sets the open switches, for the first build and those that are served. Ends with a trial that
// passed, or was cut, or shows a failure that no open gap forbids.
bool gap_search_minimise(GapSearch *search);

// How often the fence there runs in an uncontended round of each thread, summed.
uint32_t gap_search_count_runs(GapSearch *search, size_t gap);

#endif
