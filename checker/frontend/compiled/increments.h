// Which writes of a `volatile` variable are *increments*: their value is worked out from what the
// thread has just read of the same variable, as in `count++` or `t = sum; sum = t + x;`. The code
// itself is asked. The thread is run again from that read with the value that it wrote, and the
// write is an increment if it then stores another value.
#ifndef PICKLOCK_FRONTEND_COMPILED_INCREMENTS_H
#define PICKLOCK_FRONTEND_COMPILED_INCREMENTS_H

#include "frontend/compiled/program.h"

// As runner_capture(), but a program's increment or merge gets its WriteKind.
LocalState increments_capture(Program *program, LocalState parent, uint32_t unheeded);

#endif
