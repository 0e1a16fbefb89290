// Writes the assembly out again with a guard at every instruction that could touch shared memory,
// call, return or loop. The guards go on the instructions themselves, so no access can slip past as
// it can past the compiler's own hooks. Those hooks serve only to tell volatile from plain, and a
// bit-field from the rest of its word.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_GUARDS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_GUARDS_H

#include "frontend/instrument/listing.h"

enum { MAX_SITES = 1 << (31 - GUARD_SITE_SHIFT) };

// Adds a site for each guard.
void guards_emit(const Unit *unit, bool has_exceptions, Text *output);

#endif
