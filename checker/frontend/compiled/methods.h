// How a loaded program acts as a Machine.
#ifndef PICKLOCK_FRONTEND_COMPILED_METHODS_H
#define PICKLOCK_FRONTEND_COMPILED_METHODS_H

#include "frontend/compiled/program.h"

extern const MachineMethods program_methods;

// Remembers the size and the caller of an allocation, for names. With NO_STATE, the operation is
// that of the running thread.
void program_note_allocation(Program *program, LocalState state, const Operation *operation);

bool program_map_thread(Program *program, uint32_t thread, Error *error);
void program_forget_states(Program *program);

// Sets the error for an operation that the constructors or init() cannot make, and gives false.
bool program_refuse_setup(Program *program, const Operation *operation, Error *error);

bool program_extend(Program *program, Extension extension, Error *error);

#endif
