// Tells the guest what the source says of each global, and the instructions do not.
#ifndef PICKLOCK_FRONTEND_COMPILED_GLOBALS_H
#define PICKLOCK_FRONTEND_COMPILED_GLOBALS_H

#include "frontend/compiled/program.h"

void globals_classify(Program *program, bool is_program);

#endif
