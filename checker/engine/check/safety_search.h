// The search for exclusion and assertions, by the quickest method that its space allows.
#ifndef PICKLOCK_ENGINE_CHECK_SAFETY_SEARCH_H
#define PICKLOCK_ENGINE_CHECK_SAFETY_SEARCH_H

#include "engine/check/ladder.h"

// It settles the bounds, so it should come before any other. Its findings are left in the driver.
bool safety_search(Driver *driver, SearchGoal goal);

#endif
