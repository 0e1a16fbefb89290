// Which function each call reaches, across all the source files.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_CALLS_H

#include "frontend/instrument/listing.h"
#include "frontend/source/unheeded_values.h"

// Numbers the functions, and gives each call its callee. Gives the count of functions.
uint32_t calls_link(Listings *listings);

// Marks the calls whose values are unheeded, unless `outline` is NULL or `heeded` has the bit of
// their ValueSource. Gives a bit for each source that has other calls.
uint32_t calls_find_unheeded(Listings *listings, const Outline *outline, uint32_t heeded);

#endif
