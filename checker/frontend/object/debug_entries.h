// An object's DWARF entries as one array, in the order of the file: each is followed by its
// descendants. A DebugType is an index into it. Private to the debug_ files.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_ENTRIES_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_ENTRIES_H

#include "frontend/object/debug_type_facts.h"
#include "frontend/object/debug_unit.h"
#include "frontend/object/dwarf.h"

#define NO_ENTRY NO_TYPE

typedef struct DebugEntry {
    uint64_t offset; // in .debug_info
    uint32_t tag;
    uint32_t parent;                  // or NO_ENTRY
    uint32_t end;                     // the index after its last descendant
    const struct DebugEntry *child;   // the first, or NULL
    const struct DebugEntry *sibling; // the next, or NULL
    uint32_t origin;                  // the entry that lends it a name and a type, or NO_ENTRY
    const char *name;                 // or NULL
    DebugType type;                   // damaged information may make cycles of these
    uint32_t encoding;
    uint64_t byte_size;
    uint64_t count;     // of an array's elements; zero if it is not fixed
    uint64_t constant;  // of an enumerator
    uint32_t call_file; // where an inlined function is called
    uint32_t call_line;
    uint64_t bit_offset;    // of a member, from the start of its structure
    uint64_t bit_size;      // zero unless it is a bit-field
    DebugLocation location; // of a variable, or a function's frame base
    uint32_t first_range;   // the code of a function or block
    uint32_t range_count;
} DebugEntry;

struct DebugInfo {
    const ElfFile *file;
    DebugSection sections[DEBUG_SECTION_COUNT];
    ARRAY(DebugEntry) entries;
    CodeRanges ranges;
};

// Fills `entries` and `ranges` from `sections`, as far as they make sense. An array of several
// dimensions becomes an array of arrays.
void debug_entries_read(DebugInfo *info);

#endif
