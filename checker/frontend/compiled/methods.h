// How a loaded program acts as a Machine.
#ifndef PICKLOCK_FRONTEND_COMPILED_METHODS_H
#define PICKLOCK_FRONTEND_COMPILED_METHODS_H

#include "frontend/compiled/program.h"

extern const MachineMethods program_methods;

// Remembers the size and the caller of an allocation, for names. With NO_STATE, the operation is
// that of the running thread.
void program_note_allocation(Program *program, LocalState state, const Operation *operation);

bool program_map_thread(Program *program, uint32_t thread, Error *error);
bool program_extend(Program *program, Extension extension, Error *error);

#endif
