// What callers may ask about a type of an object's DWARF.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPE_FACTS_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_TYPE_FACTS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct DebugInfo DebugInfo;

// A type, or NO_TYPE.
typedef uint32_t DebugType;
#define NO_TYPE UINT32_MAX

typedef enum ValueKind {
    VALUE_UNKNOWN, // not exactly one scalar
    VALUE_SIGNED,
    VALUE_UNSIGNED,
    VALUE_POINTER,
    VALUE_FLOATING,
} ValueKind;

// These see through typedefs and qualifiers, and accept NO_TYPE.
ValueKind debug_info_value_kind(const DebugInfo *info, DebugType type);
DebugType debug_info_pointee(const DebugInfo *info, DebugType type);
uint64_t debug_info_size(const DebugInfo *info, DebugType type);

// As a declaration would spell it, without its qualifiers. The caller releases it.
char *debug_info_type_name(const DebugInfo *info, DebugType type);

// The enumerator that has this value, or those of one bit each that make it up, as in "A|B". NULL
// if there is none, or the type is no enumeration. The caller releases it.
char *debug_info_enumerator(const DebugInfo *info, DebugType type, uint64_t bits);

// Whether the type is volatile, an array of such, or a structure of volatile bit-fields.
bool debug_info_is_volatile(const DebugInfo *info, DebugType type);

#endif
