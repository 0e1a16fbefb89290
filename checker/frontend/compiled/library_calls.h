// A step that is made inside a library of checked code, such as that of C++, has the site of the
// user's call. This tells what was called.
#ifndef PICKLOCK_FRONTEND_COMPILED_LIBRARY_CALLS_H
#define PICKLOCK_FRONTEND_COMPILED_LIBRARY_CALLS_H

#include "frontend/compiled/program.h"

// `locals` has the state of the operation's thread, or is NULL. The names are NULL if the operation
// is not the library's, if the library is to be shown, or if its thread is not found.
LibraryCall library_calls_find(const Program *program, const LocalState *locals,
                               const Operation *operation);

// A thread that has just failed or been refused is about to lose its frames. This gives its
// operation the user's site, and keeps the rest for the function above.
void library_calls_note_end(Program *program, Operation *operation);

#endif
