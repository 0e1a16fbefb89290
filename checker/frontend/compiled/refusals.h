// Says what is not modelled, in the user's own words, and what to do about it.
#ifndef PICKLOCK_FRONTEND_COMPILED_REFUSALS_H
#define PICKLOCK_FRONTEND_COMPILED_REFUSALS_H

#include "frontend/compiled/program.h"

// For an OPERATION_REFUSE. The caller releases it.
char *refusals_describe(const Program *program, const Operation *operation,
                        const LibraryCall *library);

#endif
