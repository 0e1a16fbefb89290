#include "frontend/object/elf_link.h"

#include <string.h>

typedef enum Strength { STRENGTH_UNDEFINED, STRENGTH_WEAK, STRENGTH_STRONG } Strength;

static Strength strength_of(const ElfSymbol *symbol) {
    if (symbol->section == SHN_UNDEF) return STRENGTH_UNDEFINED;
    return symbol->binding == STB_WEAK || symbol->section == SHN_COMMON ? STRENGTH_WEAK
                                                                        : STRENGTH_STRONG;
}

// Gives the symbol's number in the file. Each global name has one, which all relocations use.
static uint32_t add_symbol(ElfFile *file, const ElfSymbol *symbol, uint32_t *clash) {
    for (uint32_t index = 0; symbol->binding != STB_LOCAL && index < file->symbols.count; index++) {
        ElfSymbol *known = &file->symbols.items[index];
        if (known->binding == STB_LOCAL || strcmp(known->name, symbol->name) != 0) continue;
        if (strength_of(symbol) > strength_of(known) ||
            (known->section == SHN_UNDEF && symbol->binding != STB_WEAK))
            *known = *symbol;
        else if (strength_of(symbol) == STRENGTH_STRONG)
            *clash = index;
        return index;
    }
    ARRAY_PUSH(&file->symbols, *symbol);
    return (uint32_t)file->symbols.count - 1;
}

// Debug sections of one name are read as one, so each is placed after those that came before.
static uint64_t end_of_namesakes(const ElfFile *file, const ElfSection *section) {
    uint64_t end = 0;
    for (size_t index = 0; (section->flags & SHF_ALLOC) == 0 && index < file->sections.count;
         index++)
        if (strcmp(file->sections.items[index].name, section->name) == 0)
            end += file->sections.items[index].size;
    return end;
}

const ElfSymbol *elf_link(ElfFile *file, ElfFile *other) {
    uint32_t *numbers = allocate(other->symbols.count, sizeof *numbers);
    uint32_t clash = 0;
    for (size_t index = 0; index < other->symbols.count; index++) {
        ElfSymbol symbol = other->symbols.items[index];
        symbol.unit = file->unit_count;
        if (symbol.section != SHN_UNDEF && symbol.section < other->sections.count)
            symbol.section += (uint32_t)file->sections.count;
        numbers[index] = add_symbol(file, &symbol, &clash);
    }
    for (size_t index = 0; index < other->sections.count; index++) {
        ElfSection section = other->sections.items[index];
        section.address = end_of_namesakes(file, &section);
        for (size_t at = 0; at < section.relocations.count; at++)
            section.relocations.items[at].symbol = numbers[section.relocations.items[at].symbol];
        ARRAY_PUSH(&file->sections, section);
    }
    file->unit_count++;
    other->sections.count = 0;
    elf_file_close(other);
    release(numbers);
    return clash != 0 ? &file->symbols.items[clash] : NULL;
}
