// An object's DWARF entries as one array, in the order of the file: each is followed by its
// descendants.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_ENTRIES_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_ENTRIES_H

#include "frontend/object/debug_section.h"
#include "frontend/object/dwarf.h"

typedef enum LocationBase {
    LOCATION_UNKNOWN,
    LOCATION_STATIC,
    LOCATION_THREAD,
    LOCATION_FRAME_BASE, // which the function's entry defines
    LOCATION_CALL_FRAME, // the stack pointer before the call
    LOCATION_REGISTER,
} LocationBase;

typedef struct DebugLocation {
    LocationBase base;
    uint32_t register_number;
    uint64_t offset;
} DebugLocation;

typedef struct CodeRange {
    uint64_t start;
    uint64_t end;
} CodeRange;

typedef struct DebugEntry DebugEntry;
struct DebugEntry {
    uint64_t offset; // in .debug_info
    // Those of the entries that it refers to, or zero. An origin lends it a name and a type.
    uint64_t parent_offset;
    uint64_t type_offset;
    uint64_t origin_offset;

    uint32_t tag;
    uint32_t unit;
    const char *name;       // or NULL
    const DebugEntry *type; // NULL for void; these form no cycle, even in a damaged file
    const DebugEntry *parent;
    const DebugEntry *end; // after its last descendant
    DebugEntry *parts;     // the first of its members, enumerators, parameters or dimensions
    DebugEntry *next;      // among its parent's parts
    uint32_t encoding;
    uint64_t byte_size;
    uint64_t count;     // of an array's elements; zero if it is not fixed
    uint64_t constant;  // of an enumerator
    uint32_t call_file; // where an inlined function is called, as its unit numbers the files
    uint32_t call_line;
    uint32_t declared_line;
    uint64_t bit_offset;     // of a member, from the start of its structure
    uint64_t bit_size;       // zero unless it is a bit-field
    DebugLocation location;  // of a variable, or a function's frame base
    ARRAY(CodeRange) ranges; // of a function or block
};

typedef struct DebugInfo {
    const ElfFile *file;
    Text sections[DEBUG_SECTION_COUNT];
    ARRAY(DebugEntry) entries;
    ARRAY(const DebugEntry *) functions; // those with code, by its address
} DebugInfo;

// Fills `entries` from `sections`, as far as they make sense. An array of several dimensions
// becomes an array of arrays.
void debug_entries_read(DebugInfo *info);

#endif
