// The bytes of a DWARF section with its relocations applied, and a safe way through them.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_SECTION_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_SECTION_H

#include "base/text.h"
#include "frontend/object/elf_file.h"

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

// Reading past the end gives zeros and sets `failed`, so that callers can check once, afterwards.
typedef struct Cursor {
    const uint8_t *bytes;
    uint64_t size;
    uint64_t at;
    bool failed;
} Cursor;

// The sections of that name as one. One that is missing or compressed is empty.
Text debug_section_load(const ElfFile *file, DebugSectionName name);

Cursor cursor_at(const Text *section, uint64_t offset);
bool cursor_has_more(const Cursor *cursor);

// Passes over `count` bytes, and gives a cursor that holds just those.
Cursor cursor_take(Cursor *cursor, uint64_t count);

// A little-endian number, or its lowest eight bytes.
uint64_t cursor_fixed(Cursor *cursor, uint32_t size);

// LEB128 numbers. A signed one comes in two's complement, so that adding it cannot overflow.
uint64_t cursor_unsigned(Cursor *cursor);
uint64_t cursor_signed(Cursor *cursor);

#endif
