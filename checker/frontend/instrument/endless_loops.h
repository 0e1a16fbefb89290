// Tells which loops are endless: those that the code gives no way out of, other than ending the
// process.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_ENDLESS_LOOPS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_ENDLESS_LOOPS_H

#include "frontend/instrument/listing.h"

// The listings are those of the marked texts. Each mark becomes a call of the guest library if a
// thread enters or comes round an endless loop there, and else nothing. Lists the loops in the
// sites.
void endless_loops_resolve(Units *units);

#endif
