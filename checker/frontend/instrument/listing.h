// The compiler's assembly, split into functions and decoded.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_LISTING_H
#define PICKLOCK_FRONTEND_INSTRUMENT_LISTING_H

#include "frontend/instrument/sites.h"
#include "frontend/instrument/statement.h"
#include "frontend/instrument/symbols.h"
#include "frontend/instrument/translation.h"
#include "frontend/source/loop_marks.h"

typedef struct Listing {
    Text lines;                // what the statements point into
    ARRAY(Function) functions; // the last has no name and no statements, and only a preface
    Interner names;            // of the functions, in their order
    Symbols symbols;
    bool uses_vectors;
    bool has_loop; // outside the library
    bool has_endless_loop;
} Listing;

// One source file.
typedef struct Unit {
    uint32_t number;
    Sites *sites; // which all the units share
    Translation translation;
    Listing listing;
    LoopMarks marks; // only while endless loops are being looked for
} Unit;

typedef ARRAY(Unit) Units;

// Uses up the translation's assembly, and adds its files to the sites. If it can be read, it
// replaces the unit's listing.
bool listing_read(Unit *unit, Error *error);
void listing_release(Listing *listing);

// The name may be an alias. NULL if the file does not define it.
const Function *listing_function(const Listing *listing, Span name);

#endif
