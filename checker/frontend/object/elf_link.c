#include "frontend/object/elf_link.h"

#include "base/interner.h"

#include <string.h>

typedef enum Strength { STRENGTH_UNDEFINED, STRENGTH_WEAK, STRENGTH_STRONG } Strength;

static Strength strength_of(const ElfSymbol *symbol) {
    if (symbol->section == SHN_UNDEF) return STRENGTH_UNDEFINED;
    return symbol->binding == STB_WEAK || symbol->section == SHN_COMMON ? STRENGTH_WEAK
                                                                        : STRENGTH_STRONG;
}

// Each global name has one symbol, which all the objects' relocations use.
typedef struct Globals {
    Interner names;
    ARRAY(uint32_t) symbols;
} Globals;

// Gives `symbol` if the name is new.
static uint32_t number_global(Globals *globals, const char *name, uint32_t symbol) {
    const uint32_t number = interner_add(&globals->names, name, strlen(name));
    if (number == globals->symbols.count) ARRAY_PUSH(&globals->symbols, symbol);
    return globals->symbols.items[number];
}

// Fills `numbers` with the new number of each of the other's symbols. Gives that of a clash, or 0.
static uint32_t move_symbols(ElfFile *file, const ElfFile *other, uint32_t *numbers) {
    Globals globals = {0};
    for (uint32_t index = 0; index < file->symbols.count; index++)
        if (file->symbols.items[index].binding != STB_LOCAL)
            number_global(&globals, file->symbols.items[index].name, index);
    uint32_t clash = 0;
    for (size_t index = 0; index < other->symbols.count; index++) {
        ElfSymbol symbol = other->symbols.items[index];
        symbol.unit = file->unit_count;
        if (symbol.section != SHN_UNDEF && symbol.section < other->sections.count)
            symbol.section += (uint32_t)file->sections.count;
        const uint32_t next = (uint32_t)file->symbols.count;
        numbers[index] =
            symbol.binding == STB_LOCAL ? next : number_global(&globals, symbol.name, next);
        if (numbers[index] == next) {
            ARRAY_PUSH(&file->symbols, symbol);
            continue;
        }
        ElfSymbol *known = &file->symbols.items[numbers[index]];
        if (strength_of(&symbol) > strength_of(known) ||
            (known->section == SHN_UNDEF && symbol.binding != STB_WEAK))
            *known = symbol;
        else if (strength_of(&symbol) == STRENGTH_STRONG)
            clash = numbers[index];
    }
    interner_release(&globals.names);
    ARRAY_RELEASE(&globals.symbols);
    return clash;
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

bool elf_link(ElfFile *file, ElfFile *other, const ElfSymbol **clash) {
    uint32_t *numbers = allocate(other->symbols.count, sizeof *numbers);
    const uint32_t clashing = move_symbols(file, other, numbers);
    for (size_t index = 0; index < other->sections.count; index++) {
        ElfSection section = other->sections.items[index];
        section.joined_offset = end_of_namesakes(file, &section);
        for (size_t at = 0; at < section.relocations.count; at++)
            section.relocations.items[at].symbol = numbers[section.relocations.items[at].symbol];
        ARRAY_PUSH(&file->sections, section);
    }
    file->unit_count++;
    other->sections.count = 0;
    elf_file_close(other);
    release(numbers);
    *clash = &file->symbols.items[clashing];
    return clashing == 0;
}
