// From the user's source to an object file whose every access goes through the guest library.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_INSTRUMENT_H
#define PICKLOCK_FRONTEND_INSTRUMENT_INSTRUMENT_H

#include "frontend/instrument/sites.h"
#include "frontend/source/compiler.h"
#include "frontend/source/processor_tests.h"

typedef struct Instrumented {
    ARRAY(Text) objects;      // of the source, of each companion, and of each support file
    StringList support_paths; // see support.h
    Sites sites;
    OwnedStrings warnings; // the compiler's
    StringList headers;    // the user's own that the compiler has read; interned
    Positions processor_tests;
    uint64_t digest; // of all the user's files, as in digest.h
    bool uses_vectors;
    bool has_cpp;
    bool has_own_threads; // it was compiled with no -DTHREADS
    bool unwinds;         // it is built with -fexceptions, and may have a `cleanup` attribute
    bool has_rounds;      // it is a program, and has a loop
} Instrumented;

// The result is to be released even on failure.
bool instrument_source(const Source *source, const BuildOptions *options, Instrumented *result,
                       Error *error);
void instrumented_release(Instrumented *instrumented);

#endif
