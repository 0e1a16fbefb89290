// Questions about types that the debug_ files share. All accept NO_TYPE.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPES_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPES_H

#include "frontend/object/debug_entries.h"

// Deeper than any real type nests. It ends the walks round a damaged file's cycles.
enum { MAX_TYPE_DEPTH = 32 };

// The entry under any typedefs and qualifiers, or NULL for void.
const DebugEntry *debug_type_entry(const DebugInfo *info, DebugType type);

static inline bool debug_type_has_members(const DebugEntry *entry) {
    return entry->tag == DW_TAG_STRUCTURE_TYPE || entry->tag == DW_TAG_UNION_TYPE;
}

// Whether it is one of the system's types, whose members mean nothing to a user.
bool debug_type_is_opaque(const DebugInfo *info, DebugType type);

// Equal but for typedefs and qualifiers. Void equals nothing.
bool debug_types_match(const DebugInfo *info, DebugType first, DebugType second);

// The one structure that fits a block and that these entries point at, or NO_TYPE.
DebugType debug_types_guess_pointee(const DebugInfo *info, const DebugEntry *from,
                                    const DebugEntry *end, uint64_t block_size);

#endif
