// The calls that -fsanitize=thread puts in the code. Nothing here says which instruction a hook is
// for: guest/guards/guard.c settles that when the thread runs, by the bytes that the hook was
// given.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_HOOKS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_HOOKS_H

#include "frontend/instrument/listing.h"

typedef enum HookKind {
    HOOK_NONE,     // anything else, atomics included
    HOOK_PLAIN,    // it tells nothing that the instruction does not, except of a bit-field
    HOOK_VOLATILE, // it announces a volatile access
} HookKind;

HookKind hooks_kind(const Instruction *instruction);

// Whether the statement is the hook of a plain read that may be of a bit-field, since an
// instruction that may be wider follows it.
bool hooks_may_name_field(const Function *function, size_t index);

bool hooks_is_atomic_load(const Instruction *call);

// Whether this compiler leaves the instruction of each atomic load behind the call that replaces
// it.
bool hooks_leave_echoes(const Listing *listing);

#endif
