// The policy of a search: what to try next, and with which bounds. Whatever searches again does so
// here.
#ifndef PICKLOCK_ENGINE_CHECK_LADDER_H
#define PICKLOCK_ENGINE_CHECK_LADDER_H

#include "engine/check/driver.h"

// The rungs that a search may take, besides those that all may. ladder.c says what each does.
typedef enum Rungs {
    RUNGS_OF_BOUNDS = 1, // these settle the bounds, so a search with them comes before the others
    RUNGS_OF_COUNTERS = 2,
    RUNGS_OF_PRECISION = 4,
} Rungs;

// One search of a space. The findings are zeroed. True if the caller has its answer, unless there
// is more to learn.
typedef bool Attempt(void *context, const Space *space, const SearchGoal *goal, Findings *findings);

// Whether the graph gives the caller its answer.
typedef bool Test(void *context, const Graph *graph);

typedef struct Climb {
    Purpose purpose;
    SearchGoal goal;
    uint32_t rungs;        // Rungs
    uint64_t first_states; // unless zero, the search grows from so many towards the goal's
    Attempt *attempt;      // NULL to extend the graph that the driver keeps for the purpose
    Test *test;            // of that graph; or NULL
    bool tests_at_once;    // even while there is more to learn, since no answer can depend on that
    const Path *trace;     // where the attempt puts a run that should be the shortest; or NULL
    void *context;
} Climb;

// A goal that stops at no violation, with the usual budget for searches that cannot give `holds`.
SearchGoal ladder_goal(const Driver *driver);

// Leaves the last attempt's findings in the driver.
bool ladder_climb(Driver *driver, Climb climb);

#endif
