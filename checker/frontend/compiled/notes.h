// Says in words which call an operation belongs to, why a thread failed, or why it is refused.
#ifndef PICKLOCK_FRONTEND_COMPILED_NOTES_H
#define PICKLOCK_FRONTEND_COMPILED_NOTES_H

#include "frontend/compiled/program.h"

// NULL if there is nothing to say. The caller releases the result.
char *notes_describe(Program *program, const LocalState *locals, const Operation *own,
                     const LibraryCall *call);

#endif
