// Questions about the types of an object's DWARF. All accept NULL, which is void or not known.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPES_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPES_H

#include "frontend/object/debug_entries.h"

// Deeper than any real type nests. It ends the walks round a damaged file's members.
enum { MAX_TYPE_DEPTH = 32 };

typedef enum ValueKind {
    VALUE_UNKNOWN, // not exactly one scalar
    VALUE_SIGNED,
    VALUE_UNSIGNED,
    VALUE_POINTER,
    VALUE_FLOATING,
} ValueKind;

// The entry under any typedefs and qualifiers, or NULL for void.
const DebugEntry *debug_type_bare(const DebugEntry *type);

// These see through typedefs and qualifiers.
ValueKind debug_type_value_kind(const DebugEntry *type);
const DebugEntry *debug_type_pointee(const DebugEntry *type);
uint64_t debug_type_size(const DebugEntry *type);

// As a declaration would spell it, without its qualifiers. The caller releases it.
char *debug_type_name(const DebugEntry *type);

// The enumerator that has this value, or those of one bit each that make it up, as in "A|B". NULL
// if there is none, or the type is no enumeration. The caller releases it.
char *debug_type_enumerator(const DebugEntry *type, uint64_t bits);

// Whether the type is volatile, an array of such, or a structure of volatile bit-fields.
bool debug_type_is_volatile(const DebugEntry *type);

// These two look at the entry itself.
static inline bool debug_type_is(const DebugEntry *entry, DwarfTag tag) {
    return entry != NULL && entry->tag == tag;
}

static inline bool debug_type_has_members(const DebugEntry *entry) {
    return entry->tag == DW_TAG_STRUCTURE_TYPE || entry->tag == DW_TAG_UNION_TYPE;
}

// Whether it is one of the system's types, whose members mean nothing to a user.
bool debug_type_is_opaque(const DebugEntry *type);

// Whether it is declared in a namespace of the C++ library.
bool debug_type_is_of_library(const DebugEntry *type);

// Equal but for typedefs and qualifiers.
bool debug_types_match(const DebugEntry *first, const DebugEntry *second);

// The one structure that fits a block and that these entries point at, or NULL.
const DebugEntry *debug_types_guess_pointee(const DebugEntry *from, const DebugEntry *end,
                                            uint64_t block_size);

// Appends the path ("[1].next") to the innermost part of a `type` that holds all `size` bytes at
// `offset`, and gives that part's type. Bytes that are only some of the part add "+2" for their
// offset, if any, and give NULL. A union member of exactly that size is preferred. The members
// of system types (pthread_mutex_t, sem_t, atomic_flag) are not entered.
const DebugEntry *debug_type_path(const DebugEntry *type, uint64_t offset, uint64_t size,
                                  bool shows_library, Text *path);

// What these bytes say, if they hold bit-fields and other bits besides: "BUSY" where the path ends
// at one field, or else "{state: BUSY, count: 2}". NULL if they do not. The caller releases it.
char *debug_type_bit_fields(const DebugEntry *type, uint64_t offset, uint64_t size, uint64_t bits);

// Like debug_type_path(), for what a pointer points at: the outermost part that starts at `offset`
// and has the type `pointee`; failing that, the outermost element or member that starts there.
void debug_type_pointer_path(const DebugEntry *type, uint64_t offset, const DebugEntry *pointee,
                             bool shows_library, Text *path);

#endif
