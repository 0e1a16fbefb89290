// Where GCC's code runs off the end of a function, it returns whatever a register holds, and
// nothing in the assembly tells that from a result. So GCC is asked which functions can do that,
// and each is given a call there that leaves the filling.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_MISSING_RESULTS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_MISSING_RESULTS_H

#include "frontend/instrument/translation.h"

// Takes the warnings of that away, and appends the preprocessed text with those calls; or nothing,
// if it needs none.
bool missing_results_mend(Translation *translation, Text *mended, Error *error);

#endif
