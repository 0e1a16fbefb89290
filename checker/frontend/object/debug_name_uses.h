// The kinds of object that each name leads to, from an object's DWARF.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_NAME_USES_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_NAME_USES_H

#include "base/interner.h"
#include "frontend/object/debug_type_facts.h"

// Bit k of each set speaks of the name with k subscripts after it.
typedef struct NameUse {
    const char *name; // lasts as long as the DebugInfo
    bool is_member;
    uint32_t atomics;
    uint32_t arrays; // or functions
    // Structures and unions that go in registers, and that no loads fit exactly.
    uint32_t odd_records;
} NameUse;

typedef ARRAY(NameUse) NameUses;

// Adds each declaration of a variable, member, function or type that leads to any of those.
void debug_name_uses_list(const DebugInfo *info, NameUses *uses);

// Adds each name that is that of a typedef, and of no variable, parameter or function.
void debug_name_types_list(const DebugInfo *info, Interner *types);

#endif
