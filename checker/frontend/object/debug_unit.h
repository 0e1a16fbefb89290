// The encodings inside one DWARF compilation unit: attribute values, locations and code ranges.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_UNIT_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_UNIT_H

#include "frontend/object/debug_section.h"

enum { OFFSET_SIZE = 4 }; // compilers write 64-bit DWARF only when they are asked to

typedef enum DebugSectionName {
    DEBUG_INFO,
    DEBUG_ABBREV,
    DEBUG_STR,
    DEBUG_LINE_STR,
    DEBUG_STR_OFFSETS,
    DEBUG_ADDR,
    DEBUG_RNGLISTS,
    DEBUG_SECTION_COUNT
} DebugSectionName;

typedef struct DebugUnit {
    const DebugSection *sections; // by DebugSectionName
    uint64_t start;               // in .debug_info
    uint64_t base_address;
    // Where the unit's tables start in their sections.
    uint64_t string_table;
    uint64_t address_table;
    uint64_t range_table;
} DebugUnit;

typedef enum AttributeClass {
    CLASS_OTHER,
    CLASS_CONSTANT,
    CLASS_ADDRESS,
    CLASS_OFFSET,    // into another section
    CLASS_REFERENCE, // the offset of an entry
    CLASS_STRING,
    CLASS_BLOCK,
} AttributeClass;

typedef struct AttributeValue {
    AttributeClass kind;
    uint64_t number;
    const char *string; // NULL unless it is one
    Cursor block;       // empty unless it is one
} AttributeValue;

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

typedef ARRAY(CodeRange) CodeRanges;

// An unknown form fails the cursor, since its size is unknown too.
AttributeValue debug_unit_value(const DebugUnit *unit, uint64_t form, Cursor *cursor);

// Understands the simple expressions of unoptimised code.
DebugLocation debug_unit_location(const DebugUnit *unit, Cursor expression);

void debug_unit_append_ranges(const DebugUnit *unit, uint64_t offset, CodeRanges *ranges);

#endif
