// Parts of the standard libraries are ordinary source files in runtime/support. One is compiled and
// checked with the user's files if they use a name that it defines, and they do not.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SUPPORT_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SUPPORT_H

#include "frontend/instrument/listing.h"

// The path of a support file that the units need and that is not among them, or NULL. It lasts as
// long as the process.
const char *support_find_missing(const Units *units);

// A library is not built with the user's macros and flags. `units` are the user's own.
const BuildOptions *support_options(const Units *units);

#endif
