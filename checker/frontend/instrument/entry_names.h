// C++ spells a function's parameters into its symbol. The functions of a lock get their plain names
// too, by which the checker finds them.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_ENTRY_NAMES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_ENTRY_NAMES_H

#include "frontend/instrument/listing.h"

void entry_names_add(Listing *listing);

#endif
