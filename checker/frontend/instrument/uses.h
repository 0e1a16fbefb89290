// Which loads and calls give a value that the code acts on, and does not just copy. Each is checked
// for never having been written; see guest/memory/unwritten.h.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_USES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_USES_H

#include "frontend/instrument/dead_values.h"

typedef struct Use {
    UseKind kind;
    uint32_t size;      // in bytes
    uint32_t bits;      // as in a Layout
    uint64_t registers; // that hold the value, unless it is in the operand of an access
} Use;

typedef struct StatementUses {
    Use masked; // of what earlier statements have masked, and this one acts on
    Use given;  // of what it loads, or what its call returns
} StatementUses;

// One for each statement. The caller releases them.
StatementUses *uses_find(const Function *function, const DeadValues *dead);

#endif
