#include "frontend/object/debug_section.h"

#include <string.h>

static const char *const section_names[DEBUG_SECTION_COUNT] = {
    [DEBUG_INFO] = ".debug_info",
    [DEBUG_ABBREV] = ".debug_abbrev",
    [DEBUG_STR] = ".debug_str",
    [DEBUG_LINE_STR] = ".debug_line_str",
    [DEBUG_STR_OFFSETS] = ".debug_str_offsets",
    [DEBUG_ADDR] = ".debug_addr",
    [DEBUG_RNGLISTS] = ".debug_rnglists",
};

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

static void relocate(const ElfFile *file, const ElfSection *section, char *copy) {
    for (size_t k = 0; k < section->relocations.count; k++) {
        const ElfRelocation *relocation = &section->relocations.items[k];
        const uint32_t size = relocation_size(file->machine, relocation->type);
        if (size > section->size - relocation->offset) continue;
        const uint64_t value = elf_placed_value(file, &file->symbols.items[relocation->symbol]) +
                               (uint64_t)relocation->addend;
        memcpy(copy + relocation->offset, &value, size);
    }
}

static bool is_readable_as(const ElfSection *section, const char *name) {
    return strcmp(section->name, name) == 0 && section->bytes != NULL &&
           (section->flags & (SHF_COMPRESSED | SHF_ALLOC)) == 0;
}

Text debug_section_load(const ElfFile *file, DebugSectionName name) {
    Text joined = {0};
    for (size_t k = 0; k < file->sections.count; k++) {
        const ElfSection *section = &file->sections.items[k];
        if (!is_readable_as(section, section_names[name])) continue;
        while (joined.count < section->address) text_append_char(&joined, '\0');
        text_append_bytes(&joined, section->bytes, section->size);
        relocate(file, section, joined.items + joined.count - section->size);
    }
    return joined;
}

Cursor cursor_at(const Text *section, uint64_t offset) {
    if (offset > section->count) return (Cursor){.failed = true};
    return (Cursor){.bytes = (const uint8_t *)section->items, .size = section->count, .at = offset};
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
