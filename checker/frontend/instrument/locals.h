// The variables in each function's frame, as the compiler's debug information places them, and
// which of the frame's bytes a pointer can lead to.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_LOCALS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_LOCALS_H

#include "frontend/instrument/listing.h"

// Gives each function its locals, and adds their declarations to the sites. A function of which
// nothing can be learnt gets none, and all its frame stays within reach.
bool locals_find(Unit *unit, Error *error);

#endif
