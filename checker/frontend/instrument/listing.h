// The compiler's assembly, split into functions and decoded.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_LISTING_H
#define PICKLOCK_FRONTEND_INSTRUMENT_LISTING_H

#include "frontend/instrument/sites.h"
#include "frontend/instrument/statement.h"

typedef struct Listing {
    Text lines;                // what the statements point into
    ARRAY(Function) functions; // the last has no name and no statements, and only a preface

    bool uses_vectors;
    bool has_endless_loop;
} Listing;

// One for each source file.
typedef ARRAY(Listing) Listings;

// Cuts up `assembly`, and adds its files to `sites`. `path` is the file that was compiled. The
// listing is to be released even on failure.
bool listing_read(Listing *listing, Text *assembly, const char *path, Sites *sites, Error *error);
void listing_release(Listing *listing);

// NULL if the file does not define it.
const Function *listing_function(const Listing *listing, const char *name);

#endif
