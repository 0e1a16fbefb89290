// What a saved result says of the machine that made its traces, so that a replay can make the same
// machine again, or know that it has another.
#ifndef PICKLOCK_FRONTEND_MACHINE_PROVENANCE_H
#define PICKLOCK_FRONTEND_MACHINE_PROVENANCE_H

#include "base/array.h"
#include "guest/operation.h"

// The strings are interned, or NULL if they are not known.
typedef struct Fingerprint {
    const char *source; // a digest of the user's files, in hexadecimal
    const char *tools;  // "picklock 0.2.0 with gcc -O2"
} Fingerprint;

// What an OPERATION_EXTEND asked for. A machine's threads are numbered in the order of these.
typedef struct Extension {
    ExtensionKind kind;
    uint8_t parent;  // of a thread
    uint8_t ordinal; // how many children that parent made before it
    uint32_t offset; // of a shared part of a stack, a compound or a trait, as map_offset() gives it
    uint32_t size;   // zero for a thread and for a trait
} Extension;

typedef ARRAY(Extension) Extensions;

#endif
