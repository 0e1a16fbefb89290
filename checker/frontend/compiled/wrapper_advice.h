// For a lock whose functions have other names or parameters than picklock calls.
#ifndef PICKLOCK_FRONTEND_COMPILED_WRAPPER_ADVICE_H
#define PICKLOCK_FRONTEND_COMPILED_WRAPPER_ADVICE_H

#include "frontend/compiled/program.h"

// The lines to add to the file, after a sentence that says so. The caller releases them.
char *wrapper_advice(const Program *program);

#endif
