// Reads a 64-bit little-endian relocatable ELF object. Everything that elf_file_open() hands out
// has been checked against the bytes, which it borrows.
#ifndef PICKLOCK_FRONTEND_OBJECT_ELF_FILE_H
#define PICKLOCK_FRONTEND_OBJECT_ELF_FILE_H

#include "base/array.h"
#include "base/error.h"

#include <elf.h>
#include <stdint.h>

typedef struct ElfRelocation {
    uint64_t offset; // less than the size of its section
    uint32_t type;
    uint32_t symbol; // a valid index
    int64_t addend;
} ElfRelocation;

typedef struct ElfSection {
    const char *name;
    uint32_t type;
    uint64_t flags;
    uint64_t size;
    uint64_t alignment;               // a power of two
    const uint8_t *bytes;             // NULL for SHT_NOBITS
    ARRAY(ElfRelocation) relocations; // those that apply to this section
    // Zero until a loader places the section. That of a debug section is its offset after those of
    // its name in the objects linked before.
    uint64_t address;
} ElfSection;

typedef struct ElfSymbol {
    const char *name;
    uint8_t type;     // STT_*
    uint8_t binding;  // STB_*
    uint32_t section; // a valid index, or SHN_UNDEF, SHN_ABS or SHN_COMMON
    uint64_t value;
    uint64_t size;
    uint32_t unit;    // the object that it came from, where several were linked
    uint64_t address; // zero until a loader resolves the symbol
} ElfSymbol;

typedef struct ElfFile {
    uint16_t machine; // EM_*
    uint32_t unit_count;
    ARRAY(ElfSection) sections;
    ARRAY(ElfSymbol) symbols;
} ElfFile;

bool elf_file_open(ElfFile *file, const void *bytes, size_t size, Error *error);
void elf_file_close(ElfFile *file);

// NULL if there is none of that name. Only the first unit's static names are found.
const ElfSymbol *elf_file_defined_symbol(const ElfFile *file, const char *name);

// The symbol's value, plus the address of its section if it lies in one.
uint64_t elf_placed_value(const ElfFile *file, const ElfSymbol *symbol);

#endif
