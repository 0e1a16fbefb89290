#include "frontend/compiled/image.h"

#include "frontend/compiled/imports.h"
#include "frontend/compiled/processor.h"
#include "frontend/object/elf_link.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    GAP_AFTER_VARIABLE = 256, // so that an overrun does not land in the next
    PAGE_ALIGNMENT = 0x10000, // a multiple of every page size
    MAX_THREAD_LOCALS = STACK_SIZE / 4,
    THREAD_LOCAL_ALIGNMENT = 64,
};

static uint64_t align_up(uint64_t value, uint64_t alignment) {
    return (value + alignment - 1) / alignment * alignment;
}

bool image_map(Image *image, uint64_t address, uint64_t size, Error *error) {
    for (size_t index = 0; index < image->mappings.count; index++)
        if (image->mappings.items[index].address == address) return true;
    size = align_up(size, PAGE_ALIGNMENT);
    // Without MAP_FIXED, since that would replace whatever of the checker's lay there.
    void *memory = mmap(pointer_at(address), size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return error_set(error, ERROR_UNFINISHED, "memory ran out while loading the code: %s",
                         strerror(errno));
    if (memory != pointer_at(address)) {
        munmap(memory, size);
        return error_set(error, ERROR_INTERNAL,
                         "the addresses for the code under check are in use");
    }
    ARRAY_PUSH(&image->mappings, (Range){address, size});
    return true;
}

static bool has_flags(const ElfSection *section, uint64_t flags) {
    return (section->flags & (SHF_ALLOC | SHF_EXECINSTR | SHF_TLS)) == flags;
}

static uint64_t place(Image *image, uint64_t size, uint64_t alignment) {
    const uint64_t address = align_up(image->end, alignment);
    image->end = address + (size < IMAGE_SIZE ? size : IMAGE_SIZE) + GAP_AFTER_VARIABLE;
    return address;
}

static uint64_t place_data(Image *image, uint64_t size, uint64_t alignment, bool is_writable) {
    const uint64_t address = place(image, size, alignment < WORD_SIZE ? WORD_SIZE : alignment);
    ARRAY_PUSH(&image->globals, (Global){.range = {address, size}, .is_writable = is_writable});
    return address;
}

enum { THREAD_LOCAL_GAP = 16 }; // after each, to show overruns

static bool place_thread_locals(Image *image, ElfSection *section, const char *path, Error *error) {
    Text *block = &image->thread_locals;
    section->address = align_up(block->count, section->alignment);
    if (section->address + section->size >
        MAX_THREAD_LOCALS + image->thread_local_gaps.count * THREAD_LOCAL_GAP)
        return error_set(error, ERROR_INPUT, "%s has more than the %d KiB of thread-locals allowed",
                         path, MAX_THREAD_LOCALS >> 10);
    const Range gap = {section->address + section->size, THREAD_LOCAL_GAP};
    if (section->size > 0) ARRAY_PUSH(&image->thread_local_gaps, gap);
    while (block->count < gap.address + (section->size > 0 ? gap.size : 0))
        text_append_char(block, '\0');
    return true;
}

// Code comes first, and its end is given.
static bool place_sections(Image *image, const char *path, Error *error) {
    ElfSection *sections = image->file.sections.items;
    image->end = IMAGE_BASE;
    for (size_t index = 0; index < image->file.sections.count; index++)
        if (has_flags(&sections[index], SHF_ALLOC | SHF_EXECINSTR))
            sections[index].address = place(image, sections[index].size, sections[index].alignment);
    image->code_end = image->end = align_up(image->end + 1, PAGE_ALIGNMENT);
    for (size_t index = 0; index < image->file.sections.count; index++) {
        ElfSection *section = &sections[index];
        const bool is_writable =
            (section->flags & SHF_WRITE) != 0 && !string_starts_with(section->name, ".data.rel.ro");
        if (has_flags(section, SHF_ALLOC)) {
            section->address = place_data(image, section->size, section->alignment, is_writable);
            image->globals.items[image->globals.count - 1].is_guard =
                string_starts_with(section->name, ".bss._ZGV");
        }
        if (has_flags(section, SHF_ALLOC | SHF_TLS) &&
            !place_thread_locals(image, section, path, error))
            return false;
    }
    return true;
}

static const char *const variable_names[LIBRARY_VARIABLE_COUNT] = {
    "stdin", "stdout", "stderr", "optarg", "optind", "opterr", "optopt"};

// A standard stream points at itself, so that it is neither null nor another stream.
static void set_library_variables(const Image *image) {
    for (LibraryVariable variable = 0; variable < LIBRARY_VARIABLE_COUNT; variable++) {
        const uint64_t address = image->variables[variable];
        if (address != 0)
            *(uint64_t *)pointer_at(address) =
                variable < VARIABLE_OPTARG
                    ? address
                    : variable == VARIABLE_OPTIND || variable == VARIABLE_OPTERR;
    }
}

// A program's own `int optind` takes the place of the library's, as it does in a native link.
static void adopt_own_variables(Image *image) {
    for (LibraryVariable variable = VARIABLE_OPTARG; variable < LIBRARY_VARIABLE_COUNT;
         variable++) {
        const ElfSymbol *own = elf_file_defined_symbol(&image->file, variable_names[variable]);
        if (own != NULL && own->binding != STB_LOCAL && own->type != STT_FUNC &&
            own->type != STT_TLS)
            image->variables[variable] = own->address;
    }
}

static void write_error_texts(const Image *image) {
    char(*texts)[ERROR_TEXT_SIZE] = pointer_at(image->error_texts);
    for (int index = 0; index < ERROR_TEXT_COUNT; index++)
        snprintf(texts[index], ERROR_TEXT_SIZE, "%s", strerror(FIRST_ERROR_TEXT + index));
}

static uint64_t add_import(Image *image, const char *name) {
    const uint64_t stub = IMPORTS_BASE + image->imports.count * IMPORT_STUB_SIZE;
    Import import = imports_find(name);
    if (import.name == NULL) {
        import = guest_unknown_import;
        import.detail = map_offset(stub);
    }
    if (stub < IMPORTS_BASE + IMPORTS_SIZE) processor_write_stub(pointer_at(stub), import);
    ARRAY_PUSH(&image->imports, name);
    return stub;
}

static uint64_t resolve(Image *image, const ElfSymbol *symbol) {
    switch (symbol->section) {
    case SHN_COMMON: return place_data(image, symbol->size, symbol->value, true);
    case SHN_UNDEF:
        for (LibraryVariable variable = 0; variable < LIBRARY_VARIABLE_COUNT; variable++)
            if (strcmp(symbol->name, variable_names[variable]) == 0)
                return image->variables[variable] =
                           place_data(image, WORD_SIZE, WORD_SIZE, variable >= VARIABLE_OPTARG);
        return add_import(image, symbol->name);
    default: return elf_placed_value(&image->file, symbol);
    }
}

// A weak name that no file defines is null, unless it looks like one of the C library's.
static bool is_null(const ElfSymbol *symbol) {
    return symbol->section == SHN_UNDEF && symbol->binding == STB_WEAK &&
           imports_find(symbol->name).name == NULL &&
           !string_starts_with(symbol->name, "pthread_") && !string_starts_with(symbol->name, "__");
}

static bool fill_section(Image *image, const ElfSection *section, uint64_t table, const char *path,
                         Error *error) {
    if (section->bytes == NULL || section->size == 0) return true;
    const uint64_t base = (section->flags & SHF_TLS) != 0
                              ? (uintptr_t)image->thread_locals.items + section->address
                              : section->address;
    memcpy(pointer_at(base), section->bytes, section->size);
    for (size_t index = 0; index < section->relocations.count; index++) {
        const ElfRelocation *relocation = &section->relocations.items[index];
        const ElfSymbol *symbol = &image->file.symbols.items[relocation->symbol];
        const bool is_null_in_data = (section->flags & SHF_EXECINSTR) == 0 && is_null(symbol);
        if (!processor_relocate(relocation, base + relocation->offset,
                                is_null_in_data ? 0 : symbol->address,
                                table + (uint64_t)relocation->symbol * WORD_SIZE))
            return error_set(
                error, ERROR_INPUT,
                "%s: `%s` is linked in a way that is not modelled; give the file that defines it",
                path, symbol->name);
    }
    return true;
}

// A section's name ends with its priority; those with none run last.
static uint64_t priority_of(const ElfSection *section) {
    const char *dot = strchr(section->name + 1, '.');
    return dot != NULL ? strtoul(dot + 1, NULL, 10) : UINT32_MAX;
}

static void list_functions(const Image *image, uint32_t section_type, FunctionList *list) {
    for (uint64_t priority = 0; priority <= UINT32_MAX;) {
        uint64_t next = UINT64_MAX;
        for (size_t index = 0; index < image->file.sections.count; index++) {
            const ElfSection *section = &image->file.sections.items[index];
            if (section->type != section_type) continue;
            const uint64_t own = priority_of(section);
            if (own > priority && own < next) next = own;
            const uint64_t *functions = pointer_at(section->address);
            for (size_t at = 0; own == priority && at < section->size / WORD_SIZE; at++)
                ARRAY_PUSH(list, functions[at]);
        }
        priority = next;
    }
}

static bool check_sections(const Image *image, const char *path, Error *error) {
    for (size_t index = 0; index < image->file.sections.count; index++) {
        const ElfSection *section = &image->file.sections.items[index];
        // GCC writes code on the stack where it needs the address of a nested function.
        if (strcmp(section->name, ".note.GNU-stack") == 0 && (section->flags & SHF_EXECINSTR) != 0)
            return error_set(error, ERROR_INPUT,
                             "%s takes the address of a nested function, which is not modelled; "
                             "move it out of the function around it",
                             path);
    }
    return true;
}

static bool make_executable(uint64_t address, uint64_t end, Error *error) {
    __builtin___clear_cache(pointer_at(address), pointer_at(end));
    return mprotect(pointer_at(address), end - address, PROT_READ | PROT_EXEC) == 0 ||
           error_set(error, ERROR_INPUT,
                     "this system does not let picklock run the code that it compiled: %s",
                     strerror(errno));
}

static bool link_image(Image *image, const char *path, Error *error) {
    const size_t symbol_count = image->file.symbols.count;
    ElfSymbol *symbols = image->file.symbols.items;
    for (size_t index = 0; index < symbol_count; index++)
        symbols[index].address = resolve(image, &symbols[index]);
    image->error_texts = place_data(image, (uint64_t)ERROR_TEXT_COUNT * ERROR_TEXT_SIZE, 1, false);
    // The global offset table, with a word for each symbol and a spare one.
    const uint64_t table = place(image, (symbol_count + 1) * WORD_SIZE, WORD_SIZE);
    if (image->end > IMAGE_BASE + IMAGE_SIZE ||
        image->imports.count > IMPORTS_SIZE / IMPORT_STUB_SIZE)
        return error_set(error, ERROR_INPUT,
                         "%s has more than the %d MiB of code and variables allowed", path,
                         IMAGE_SIZE >> 20);
    if (!image_map(image, IMAGE_BASE, image->end - IMAGE_BASE, error)) return false;
    uint64_t *entries = pointer_at(table);
    image->thread_pointer = image->control_block = &entries[symbol_count];
    for (size_t index = 0; index < symbol_count; index++) {
        entries[index] = is_null(&symbols[index]) ? 0 : symbols[index].address;
        if (strcmp(symbols[index].name, "picklock_thread_pointer") == 0)
            image->thread_pointer = &entries[index];
        if (strcmp(symbols[index].name, "picklock_control_block") == 0)
            image->control_block = &entries[index];
    }
    set_library_variables(image);
    adopt_own_variables(image);
    write_error_texts(image);
    for (size_t index = 0; index < image->file.sections.count; index++) {
        const ElfSection *section = &image->file.sections.items[index];
        if ((section->flags & SHF_ALLOC) != 0 && !fill_section(image, section, table, path, error))
            return false;
    }
    return true;
}

static bool open_objects(Image *image, const Text *objects, Error *error) {
    const char *const *paths = image->paths->items;
    if (!elf_file_open(&image->file, objects[0].items, objects[0].count, error)) return false;
    for (size_t unit = 1; unit < image->paths->count; unit++) {
        ElfFile other;
        if (!elf_file_open(&other, objects[unit].items, objects[unit].count, error)) return false;
        const ElfSymbol *clash = elf_link(&image->file, &other);
        if (clash != NULL)
            return error_set(error, ERROR_INPUT,
                             "%s and %s both define `%s`; the files of a check are linked into one "
                             "program, so all but one must say `extern`, even with -fcommon; "
                             "'picklock compare' checks several locks",
                             paths[clash->unit], paths[unit], clash->name);
    }
    return true;
}

bool image_load(Image *image, const Text *objects, const StringList *paths, Error *error) {
    *image = (Image){.paths = paths};
    const char *path = paths->items[0];
    if (!open_objects(image, objects, error)) return false;
    if (image->file.machine != processor_elf_machine)
        return error_set(error, ERROR_INPUT,
                         "the compiler made code for another processor; set CC");
    if (!check_sections(image, path, error)) return false;
    if (!image_map(image, IMPORTS_BASE, IMPORTS_SIZE, error) ||
        !place_sections(image, path, error) || !link_image(image, path, error))
        return false;
    image->has_keys = image_imports(image, "pthread_key_create tss_create");
    image->has_thread_exit_handlers =
        image_imports(image, "__cxa_thread_atexit __cxa_thread_atexit_impl");
    const size_t possessions = image->has_thread_exit_handlers ? sizeof(ThreadPossessions)
                               : image->has_keys               ? MAX_KEYS * WORD_SIZE
                                                               : 0;
    const uint64_t locals_size = align_up(
        image->thread_locals.count + sizeof(LibraryLocals) + possessions, THREAD_LOCAL_ALIGNMENT);
    while (image->thread_locals.count < locals_size) text_append_char(&image->thread_locals, '\0');
    list_functions(image, SHT_INIT_ARRAY, &image->constructors);
    list_functions(image, SHT_FINI_ARRAY, &image->destructors);
    return make_executable(IMPORTS_BASE, IMPORTS_BASE + IMPORTS_SIZE, error) &&
           make_executable(IMAGE_BASE, image->code_end, error);
}

void image_unload(Image *image) {
    for (size_t index = 0; index < image->mappings.count; index++)
        munmap(pointer_at(image->mappings.items[index].address), image->mappings.items[index].size);
    elf_file_close(&image->file);
    ARRAY_RELEASE(&image->globals);
    ARRAY_RELEASE(&image->imports);
    ARRAY_RELEASE(&image->constructors);
    ARRAY_RELEASE(&image->destructors);
    ARRAY_RELEASE(&image->mappings);
    text_release(&image->thread_locals);
    ARRAY_RELEASE(&image->thread_local_gaps);
    *image = (Image){0};
}

uint64_t image_address_of(const Image *image, const char *name) {
    const ElfSymbol *symbol = elf_file_defined_symbol(&image->file, name);
    return symbol != NULL ? symbol->address : 0;
}

uint64_t image_function(const Image *image, const char *name) {
    const ElfSymbol *symbol = elf_file_defined_symbol(&image->file, name);
    return symbol != NULL && symbol->type == STT_FUNC ? symbol->address : 0;
}

bool image_imports(const Image *image, const char *names) {
    for (size_t index = 0; index < image->imports.count; index++)
        if (is_among(image->imports.items[index], strlen(image->imports.items[index]), names))
            return true;
    return false;
}

const char *image_library_variable_at(const Image *image, uint64_t address) {
    for (LibraryVariable variable = 0; address != 0 && variable < LIBRARY_VARIABLE_COUNT;
         variable++)
        if (image->variables[variable] == address) return variable_names[variable];
    return NULL;
}

const char *image_symbol_at(const Image *image, uint64_t address) {
    if (address >= IMPORTS_BASE &&
        (address - IMPORTS_BASE) / IMPORT_STUB_SIZE < image->imports.count)
        return image->imports.items[(address - IMPORTS_BASE) / IMPORT_STUB_SIZE];
    for (size_t index = 0; index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        if (symbol->type == STT_FUNC && address - symbol->address < symbol->size)
            return symbol->name;
    }
    return NULL;
}

const char *image_label_at(const Image *image, uint64_t address, const char *prefix) {
    for (size_t index = 0; index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        if (symbol->address == address && string_starts_with(symbol->name, prefix))
            return symbol->name;
    }
    return NULL;
}

const char *image_label_before(const Image *image, uint64_t address, const char *prefix) {
    const ElfSymbol *nearest = NULL;
    for (size_t index = 0; index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        if (symbol->address <= address && string_starts_with(symbol->name, prefix) &&
            (nearest == NULL || symbol->address >= nearest->address))
            nearest = symbol;
    }
    return nearest != NULL ? nearest->name : NULL;
}

const Global *image_global_at(const Image *image, uint64_t address) {
    for (size_t low = 0, high = image->globals.count; low < high;) {
        const size_t middle = (low + high) / 2;
        const Global *global = &image->globals.items[middle];
        if (address - global->range.address < global->range.size) return global;
        if (address < global->range.address)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}

const char *image_file_of_namesake(const Image *image, uint64_t address) {
    const ElfSymbol *symbols = image->file.symbols.items;
    for (size_t index = 0; image->paths->count > 1 && index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &symbols[index];
        if (symbol->type != STT_OBJECT || symbol->binding != STB_LOCAL ||
            address - symbol->address >= symbol->size)
            continue;
        for (const ElfSymbol *other = symbols; other < symbols + image->file.symbols.count; other++)
            if (other->unit != symbol->unit && strcmp(other->name, symbol->name) == 0)
                return image->paths->items[symbol->unit];
    }
    return NULL;
}
