// The temporary objects of C++, of which the debug information says nothing. One that has a
// destructor is known by the call of that, which also tells when it ends.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_TEMPORARIES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_TEMPORARIES_H

#include "frontend/instrument/statement.h"

typedef struct Destruction {
    size_t call;    // the statement
    int32_t offset; // of the object in the frame
} Destruction;

typedef ARRAY(Destruction) Destructions;

// Those of objects in the frame, whether they have names or not.
void temporaries_find_destructions(const Function *function, Destructions *destructions);

#endif
