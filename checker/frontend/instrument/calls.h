// Which function each call reaches, across all the source files.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H

#include "frontend/instrument/listing.h"

// Gives each call its callee.
void calls_link(Units *units);

#endif
