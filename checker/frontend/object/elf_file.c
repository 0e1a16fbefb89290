// Records are copied out before use, since the bytes may have any alignment.
#include "frontend/object/elf_file.h"

#include "frontend/object/library_names.h"

#include <string.h>

typedef struct Image {
    const uint8_t *bytes;
    size_t size;
    Elf64_Ehdr header;
} Image;

static bool holds(const Image *image, uint64_t offset, uint64_t size) {
    return offset <= image->size && size <= image->size - offset;
}

static bool read_header(Image *image) {
    Elf64_Ehdr *header = &image->header;
    if (!holds(image, 0, sizeof *header)) return false;
    memcpy(header, image->bytes, sizeof *header);
    // With SHN_LORESERVE sections or more, an index could be mistaken for SHN_ABS.
    return memcmp(header->e_ident, ELFMAG, SELFMAG) == 0 &&
           header->e_ident[EI_CLASS] == ELFCLASS64 && header->e_ident[EI_DATA] == ELFDATA2LSB &&
           header->e_type == ET_REL && header->e_shentsize == sizeof(Elf64_Shdr) &&
           header->e_shnum < SHN_LORESERVE && header->e_shstrndx < header->e_shnum &&
           holds(image, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr));
}

static Elf64_Shdr section_header(const Image *image, size_t index) {
    Elf64_Shdr header;
    memcpy(&header, image->bytes + image->header.e_shoff + index * sizeof header, sizeof header);
    return header;
}

// NULL unless there is a whole string at that place.
static const char *string_at(const ElfFile *file, uint32_t table, uint64_t offset) {
    if (table >= file->sections.count) return NULL;
    const ElfSection *strings = &file->sections.items[table];
    if (strings->type != SHT_STRTAB || offset >= strings->size) return NULL;
    return strings->bytes[strings->size - 1] == 0 ? (const char *)strings->bytes + offset : NULL;
}

static bool read_sections(ElfFile *file, const Image *image) {
    for (size_t k = 0; k < image->header.e_shnum; k++) {
        const Elf64_Shdr header = section_header(image, k);
        const bool has_bytes = header.sh_type != SHT_NOBITS;
        if (has_bytes && !holds(image, header.sh_offset, header.sh_size)) return false;
        const uint64_t alignment = header.sh_addralign == 0 ? 1 : header.sh_addralign;
        if ((alignment & (alignment - 1)) != 0) return false;
        ARRAY_PUSH(&file->sections,
                   (ElfSection){.type = header.sh_type,
                                .flags = header.sh_flags,
                                .size = header.sh_size,
                                .alignment = alignment,
                                .bytes = has_bytes ? image->bytes + header.sh_offset : NULL});
    }
    for (size_t k = 0; k < file->sections.count; k++) {
        const char *name =
            string_at(file, image->header.e_shstrndx, section_header(image, k).sh_name);
        if (name == NULL) return false;
        file->sections.items[k].name = name;
    }
    return true;
}

static bool read_symbols(ElfFile *file, const Image *image, const Elf64_Shdr *table) {
    if (file->symbols.count > 0 || table->sh_entsize != sizeof(Elf64_Sym)) return false;
    for (size_t k = 0; k < table->sh_size / sizeof(Elf64_Sym); k++) {
        Elf64_Sym symbol;
        memcpy(&symbol, image->bytes + table->sh_offset + k * sizeof symbol, sizeof symbol);
        const char *name = string_at(file, table->sh_link, symbol.st_name);
        const bool is_placed = symbol.st_shndx < file->sections.count ||
                               symbol.st_shndx == SHN_ABS || symbol.st_shndx == SHN_COMMON;
        if (name == NULL || !is_placed) return false;
        ARRAY_PUSH(
            &file->symbols,
            (ElfSymbol){.name = symbol.st_shndx == SHN_UNDEF ? library_name_in_source(name) : name,
                        .type = ELF64_ST_TYPE(symbol.st_info),
                        .binding = ELF64_ST_BIND(symbol.st_info),
                        .section = symbol.st_shndx,
                        .value = symbol.st_value,
                        .size = symbol.st_size});
    }
    return true;
}

static bool read_relocations(ElfFile *file, const Image *image, const Elf64_Shdr *table) {
    if (table->sh_info >= file->sections.count || table->sh_entsize != sizeof(Elf64_Rela))
        return false;
    ElfSection *target = &file->sections.items[table->sh_info];
    // These are for the bytes before compression, which are never read.
    if ((target->flags & (SHF_COMPRESSED | SHF_ALLOC)) == SHF_COMPRESSED ||
        strncmp(target->name, ".zdebug", strlen(".zdebug")) == 0)
        return true;
    for (size_t k = 0; k < table->sh_size / sizeof(Elf64_Rela); k++) {
        Elf64_Rela entry;
        memcpy(&entry, image->bytes + table->sh_offset + k * sizeof entry, sizeof entry);
        const ElfRelocation relocation = {.offset = entry.r_offset,
                                          .type = (uint32_t)ELF64_R_TYPE(entry.r_info),
                                          .symbol = (uint32_t)ELF64_R_SYM(entry.r_info),
                                          .addend = entry.r_addend};
        if (target->bytes == NULL || relocation.offset >= target->size ||
            relocation.symbol >= file->symbols.count)
            return false;
        ARRAY_PUSH(&target->relocations, relocation);
    }
    return true;
}

static bool read_tables(ElfFile *file, const Image *image) {
    for (size_t k = 0; k < file->sections.count; k++) {
        const Elf64_Shdr table = section_header(image, k);
        if (table.sh_type == SHT_SYMTAB && !read_symbols(file, image, &table)) return false;
    }
    for (size_t k = 0; k < file->sections.count; k++) {
        const Elf64_Shdr table = section_header(image, k);
        // No 64-bit target that we know uses these, and to skip them would leave the code wrong.
        if (table.sh_type == SHT_REL) return false;
        if (table.sh_type == SHT_RELA && !read_relocations(file, image, &table)) return false;
    }
    return true;
}

bool elf_file_open(ElfFile *file, const void *bytes, size_t size, Error *error) {
    *file = (ElfFile){.unit_count = 1};
    Image image = {.bytes = bytes, .size = size};
    if (!read_header(&image))
        return error_set(error, ERROR_INPUT,
                         "the compiler did not make a 64-bit little-endian ELF object; check CC");
    file->machine = image.header.e_machine;
    if (read_sections(file, &image) && read_tables(file, &image)) return true;
    elf_file_close(file);
    return error_set(error, ERROR_INPUT, "the compiler made a damaged ELF object; check CC");
}

void elf_file_close(ElfFile *file) {
    for (size_t k = 0; k < file->sections.count; k++)
        ARRAY_RELEASE(&file->sections.items[k].relocations);
    ARRAY_RELEASE(&file->sections);
    ARRAY_RELEASE(&file->symbols);
}

const ElfSymbol *elf_file_defined_symbol(const ElfFile *file, const char *name) {
    for (size_t k = 0; k < file->symbols.count; k++) {
        const ElfSymbol *symbol = &file->symbols.items[k];
        // The source file has a symbol too, and it might be called "lock".
        if (symbol->section != SHN_UNDEF && symbol->type != STT_FILE &&
            (symbol->unit == 0 || symbol->binding != STB_LOCAL) && strcmp(symbol->name, name) == 0)
            return symbol;
    }
    return NULL;
}

uint64_t elf_placed_value(const ElfFile *file, const ElfSymbol *symbol) {
    if (symbol->section >= file->sections.count) return symbol->value;
    return file->sections.items[symbol->section].address + symbol->value;
}
