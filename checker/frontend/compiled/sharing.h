// Which accesses count as `shared` (volatile), where the user or a search says otherwise than the
// declarations do.
#ifndef PICKLOCK_FRONTEND_COMPILED_SHARING_H
#define PICKLOCK_FRONTEND_COMPILED_SHARING_H

#include "frontend/compiled/program.h"

// Takes the names of --shared. Each of the lists has some, with commas between them.
void sharing_open(Program *program, const StringList *lists);

// The first of those names that no global or static variable has, nor a member of one; or NULL.
const char *sharing_unknown_name(const Program *program);

// As `share` in MachineMethods.
void sharing_add(Machine *machine, const Operation *access);

// Sets or clears FLAG_PLAIN of the operation at which a thread has just stopped.
void sharing_classify(Program *program, Operation *operation);

#endif
