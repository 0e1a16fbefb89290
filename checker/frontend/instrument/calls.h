// Which function each call reaches, across all the source files.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H

#include "frontend/instrument/listing.h"

// Gives each call its callee.
void calls_link(Units *units);

// Marks the calls whose values are unheeded, unless the options say to heed them. Adds to `heeded`
// a bit for each ValueSource that has other calls.
bool calls_find_unheeded(Units *units, uint32_t *heeded, Error *error);

#endif
