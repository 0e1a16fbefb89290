// Moves apart the variables of a frame, so that a pointer that runs out of one finds a gap.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SPACING_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SPACING_H

#include "frontend/instrument/statement.h"

// Rewrites the function's instructions and locals, or else leaves `partings` empty.
void spacing_insert(Function *function, Partings *partings);

#endif
