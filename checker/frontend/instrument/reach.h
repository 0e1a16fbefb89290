// Which bytes of a frame a pointer can lead to. An access to any others needs no guard.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_REACH_H
#define PICKLOCK_FRONTEND_INSTRUMENT_REACH_H

#include "frontend/instrument/statement.h"

// Adds a local with no variable for each stretch between the function's own, so that together they
// cover its frame. Marks those that are within reach, and the accesses that touch none of them.
void reach_find(Function *function);

#endif
