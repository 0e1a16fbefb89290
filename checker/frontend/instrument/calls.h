// Which function each call reaches, across all the source files.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H

#include "frontend/instrument/listing.h"

// Numbers the functions, and gives each call its callee. Gives the count of functions.
uint32_t calls_link(Listings *listings);

// Whether some file calls a function of one of these names, which are separated by spaces, that no
// file defines.
bool calls_reach_library(const Listings *listings, const char *names);

#endif
