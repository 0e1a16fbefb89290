// Which loads and calls give a value that the code acts on, and does not just copy. Each is checked
// for never having been written; see guest/memory/unwritten.h.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_USES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_USES_H

#include "frontend/instrument/dead_values.h"

typedef struct Use {
    uint32_t size;  // in bytes; zero if there is nothing to check
    bool is_masked; // only some of its bits are acted on
    uint32_t bits;  // which those are, if that is known; else zero
    bool is_real;   // it is a call's result, in the register for floating numbers
} Use;

// One for each statement. The caller releases them.
Use *uses_find(const Function *function, const DeadValues *dead);

#endif
