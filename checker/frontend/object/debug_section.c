#include "frontend/object/debug_section.h"

#include <string.h>

// Debug sections only ever ask for a symbol's address plus an addend. Zero for any other kind.
static uint32_t relocation_size(uint16_t machine, uint32_t type) {
    if (machine == EM_X86_64) {
        if (type == R_X86_64_64 || type == R_X86_64_DTPOFF64) return 8;
        if (type == R_X86_64_32 || type == R_X86_64_DTPOFF32) return 4;
    } else if (machine == EM_AARCH64) {
        if (type == R_AARCH64_ABS64 || type == R_AARCH64_TLS_DTPREL) return 8;
        if (type == R_AARCH64_ABS32) return 4;
    }
    return 0;
}

uint64_t debug_symbol_address(const ElfFile *file, const ElfSymbol *symbol) {
    if (symbol->section >= file->sections.count) return symbol->value;
    const ElfSection *section = &file->sections.items[symbol->section];
    return symbol->value +
           ((section->flags & SHF_ALLOC) != 0 ? section->address : section->joined_offset);
}

static void copy_relocated(const ElfFile *file, const ElfSection *section, uint8_t *copy) {
    memcpy(copy, section->bytes, section->size);
    for (size_t k = 0; k < section->relocations.count; k++) {
        const ElfRelocation *relocation = &section->relocations.items[k];
        const uint32_t size = relocation_size(file->machine, relocation->type);
        if (size > section->size - relocation->offset) continue;
        const uint64_t value =
            debug_symbol_address(file, &file->symbols.items[relocation->symbol]) +
            (uint64_t)relocation->addend;
        memcpy(copy + relocation->offset, &value, size);
    }
}

static bool is_readable_as(const ElfSection *section, const char *name) {
    return strcmp(section->name, name) == 0 && section->bytes != NULL &&
           (section->flags & (SHF_COMPRESSED | SHF_ALLOC)) == 0;
}

DebugSection debug_section_load(const ElfFile *file, const char *name) {
    const ElfSection *sections = file->sections.items;
    DebugSection copy = {0};
    for (size_t k = 0; k < file->sections.count; k++)
        if (is_readable_as(&sections[k], name) &&
            sections[k].joined_offset + sections[k].size > copy.size)
            copy.size = sections[k].joined_offset + sections[k].size;
    if (copy.size == 0) return copy;
    copy.bytes = allocate(copy.size + 1, 1);
    for (size_t k = 0; k < file->sections.count; k++)
        if (is_readable_as(&sections[k], name))
            copy_relocated(file, &sections[k], copy.bytes + sections[k].joined_offset);
    return copy;
}

Cursor cursor_at(const DebugSection *section, uint64_t offset) {
    if (offset > section->size) return (Cursor){.failed = true};
    return (Cursor){.bytes = section->bytes, .size = section->size, .at = offset};
}

bool cursor_has_more(const Cursor *cursor) { return !cursor->failed && cursor->at < cursor->size; }

Cursor cursor_take(Cursor *cursor, uint64_t count) {
    if (count > cursor->size - cursor->at) cursor->failed = true;
    if (cursor->failed) return (Cursor){.failed = true};
    cursor->at += count;
    return (Cursor){.bytes = cursor->bytes, .size = cursor->at, .at = cursor->at - count};
}

uint64_t cursor_fixed(Cursor *cursor, uint32_t size) {
    const Cursor part = cursor_take(cursor, size);
    uint64_t value = 0;
    for (uint64_t at = part.size; at > part.at; at--) value = value << 8 | part.bytes[at - 1];
    return value;
}

static uint64_t read_leb128(Cursor *cursor, bool is_signed) {
    uint64_t value = 0;
    uint64_t shift = 0;
    uint64_t byte = 0;
    do {
        byte = cursor_fixed(cursor, 1);
        if (shift < 64) value |= (byte & 0x7F) << shift;
        shift += 7;
    } while ((byte & 0x80) != 0);
    if (is_signed && shift < 64 && (byte & 0x40) != 0) value |= UINT64_MAX << shift;
    return value;
}

uint64_t cursor_unsigned(Cursor *cursor) { return read_leb128(cursor, false); }

uint64_t cursor_signed(Cursor *cursor) { return read_leb128(cursor, true); }
