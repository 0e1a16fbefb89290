// Which bytes the atomic accesses so far have taken together. That tells where sizes are mixed, and
// which compounds the machine lacks.
#ifndef PICKLOCK_FRONTEND_COMPILED_ATOMIC_BYTES_H
#define PICKLOCK_FRONTEND_COMPILED_ATOMIC_BYTES_H

#include "base/interner.h"
#include "frontend/machine/compounds.h"

// Bit k is for the place before byte k.
typedef struct AtomicWord {
    uint16_t ends;    // some access begins or ends there
    uint16_t insides; // some access goes past it, perhaps into the next word
} AtomicWord;

typedef struct AtomicBytes {
    Interner addresses;
    ARRAY(AtomicWord) words;
} AtomicBytes;

// Notes the operation. True if it is an atomic access that overlaps one of another size.
bool atomic_bytes_note(AtomicBytes *bytes, const Operation *operation);

// Turns an operation that was just noted into a request, if it needs a compound that is not among
// these.
void atomic_bytes_request_compound(const AtomicBytes *bytes, const Compounds *compounds,
                                   bool is_mixed, Operation *operation);

void atomic_bytes_release(AtomicBytes *bytes);

#endif
