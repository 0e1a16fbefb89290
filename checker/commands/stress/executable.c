// A lock is compiled with the harness's entry points after its last line. Its assembly then loses
// every other global name, unless other source files may need them, so that a variable called
// `time` or `write` cannot capture a call that the harness makes to the C library.
#include "commands/stress/executable.h"

#include "frontend/object/elf_file.h"
#include "frontend/object/elf_link.h"
#include "frontend/source/resources.h"

#include <string.h>

typedef struct Definitions {
    bool has_main;
    bool needs_libatomic;
    const char *missing; // "lock" or "unlock", if one is called and not defined
} Definitions;

static bool exports_own_name(const char *line) {
    line += strspn(line, " \t");
    if (!string_starts_with(line, ".globl") && !string_starts_with(line, ".global")) return false;
    line += strcspn(line, " \t\n");
    return !string_starts_with(line + strspn(line, " \t"), "picklock_entry_");
}

static bool assemble_with_local_names(const Text *assembly, Text *object, Error *error) {
    Text kept = {0};
    for (const char *line = text_string(assembly); *line != '\0';) {
        size_t length = strcspn(line, "\n");
        if (line[length] == '\n') length++;
        if (!exports_own_name(line)) text_append_bytes(&kept, line, length);
        line += length;
    }
    const bool assembled = compiler_assemble(&kept, SIFT_NOTHING, object, error);
    text_release(&kept);
    return assembled;
}

static bool compile_as_lock(const Builder *builder, const Source *source,
                            const BuildOptions *options, bool is_crowded, Text *object,
                            Error *error) {
    Source extended = {.path = source->path};
    text_append_bytes(&extended.text, source->text.items, source->text.count);
    text_append(&extended.text, "\n\n#include <harness/entry_points.inc>\n");
    const char *const flags[] = {
        "-O2", "-S", "-pthread", "-fno-common", "-I", resource_folder(RESOURCE_RUNTIME),
        is_crowded ? "-DPICKLOCK_SPINS_PER_YIELD=1" : "-DPICKLOCK_SPINS_PER_YIELD=0",
        // init() is called whether it is declared or not, and a plain `inline` one must have a
        // body.
        "-Wno-implicit-function-declaration", "-fgnu89-inline",
        // These guards keep <immintrin.h> from declaring all of <stdlib.h>, whose names the lock
        // was free to use when it was checked.
        "-D_MM_MALLOC_H_INCLUDED", "-D__MM_MALLOC_H", builder->vectors->flag, NULL};
    Text assembly = {0};
    const bool compiled =
        compiler_compile(&extended, options, &(CompilerFlags){.common = flags}, &assembly, error) &&
        (options->companions.count > 0 ? compiler_assemble(&assembly, SIFT_NOTHING, object, error)
                                       : assemble_with_local_names(&assembly, object, error));
    text_release(&assembly);
    text_release(&extended.text);
    return compiled;
}

static bool compile_as_it_stands(const Source *source, const BuildOptions *options,
                                 const char *vector_flag, Text *object, Error *error) {
    const char *const flags[] = {"-O2", "-c", "-pthread", vector_flag, NULL};
    return compiler_compile(source, options, &(CompilerFlags){.common = flags}, object, error);
}

static bool compile_file(const char *path, const BuildOptions *options, const char *vector_flag,
                         Text *object, Error *error) {
    Source source = {0};
    const bool compiled = source_load(&source, path, error) &&
                          compile_as_it_stands(&source, options, vector_flag, object, error);
    source_release(&source);
    return compiled;
}

typedef ARRAY(Text) Objects;

static void objects_release(Objects *objects) {
    while (objects->count > 0) text_release(&objects->items[--objects->count]);
    ARRAY_RELEASE(objects);
}

static Text *add_object(Objects *objects) {
    ARRAY_PUSH(objects, (Text){0});
    return &objects->items[objects->count - 1];
}

static bool find_definitions(const Objects *objects, Definitions *definitions, Error *error) {
    ElfFile file;
    if (!elf_file_open(&file, objects->items[0].items, objects->items[0].count, error))
        return false;
    for (size_t k = 1; k < objects->count; k++) {
        ElfFile other;
        const ElfSymbol *clash = NULL; // the real linker will tell of it
        if (elf_file_open(&other, objects->items[k].items, objects->items[k].count, error))
            elf_link(&file, &other, &clash);
    }
    const ElfSymbol *entry = elf_file_defined_symbol(&file, "main");
    *definitions = (Definitions){.has_main = entry != NULL && entry->type == STT_FUNC};
    for (size_t k = 0; k < file.symbols.count; k++) {
        const ElfSymbol *symbol = &file.symbols.items[k];
        if (symbol->section != SHN_UNDEF) continue;
        definitions->needs_libatomic |= string_starts_with(symbol->name, "__atomic_");
        if (strcmp(symbol->name, "lock") == 0) definitions->missing = "lock";
        if (strcmp(symbol->name, "unlock") == 0 && definitions->missing == NULL)
            definitions->missing = "unlock";
    }
    elf_file_close(&file);
    return error->message == NULL;
}

static bool link_all(const char *path, const Objects *objects, const BuildOptions *options,
                     const Definitions *definitions, Text *executable, Error *error) {
    StringList flags = {0};
    ARRAY_APPEND(&flags, &options->flags);
    if (definitions->needs_libatomic) ARRAY_PUSH(&flags, "-latomic");
    const bool linked =
        compiler_link(path, objects->items, objects->count, &flags, executable, error);
    ARRAY_RELEASE(&flags);
    return linked;
}

static bool add_harness(Builder *builder, const char *path, const Definitions *definitions,
                        Objects *objects, Error *error) {
    if (definitions->missing != NULL)
        return error_set(error, ERROR_INPUT, "%s defines neither main() nor void %s(int me)", path,
                         definitions->missing);
    char *harness = string_format("%s/harness/harness.c", resource_folder(RESOURCE_RUNTIME));
    const bool compiled =
        builder->harness.count > 0 ||
        compile_file(harness, &(BuildOptions){.threads = 1}, NULL, &builder->harness, error);
    release(harness);
    text_append_bytes(add_object(objects), builder->harness.items, builder->harness.count);
    return compiled;
}

// A file that cannot be a lock is a program, or else has a fault. Compiled as it stands, it shows
// its own faults without our entry points in the way; if it has none, `as_lock` says what is wrong.
static bool compile_as_program(const Builder *builder, const Source *source,
                               const BuildOptions *options, const Error *as_lock, Objects *objects,
                               Definitions *definitions, Error *error) {
    text_release(&objects->items[0]);
    return compile_as_it_stands(source, options, builder->vectors->flag, &objects->items[0],
                                error) &&
           find_definitions(objects, definitions, error) &&
           (definitions->has_main || as_lock->message == NULL ||
            error_set(error, as_lock->kind, "%s", as_lock->message));
}

static bool compile_all(const Builder *builder, const Source *source, const BuildOptions *options,
                        bool is_crowded, Objects *objects, Definitions *definitions, Error *error) {
    add_object(objects);
    for (size_t k = 0; k < options->companions.count; k++)
        if (!compile_file(options->companions.items[k], options, builder->vectors->flag,
                          add_object(objects), error))
            return false;
    Error as_lock = {0};
    const bool is_lock =
        compile_as_lock(builder, source, options, is_crowded, &objects->items[0], &as_lock) &&
        find_definitions(objects, definitions, &as_lock) && !definitions->has_main;
    const bool compiled = is_lock || compile_as_program(builder, source, options, &as_lock, objects,
                                                        definitions, error);
    error_release(&as_lock);
    return compiled;
}

FileRole executable_role_of(const VectorBuild *vectors, const char *path,
                            const BuildOptions *options) {
    BuildOptions alone = *options;
    alone.companions = (StringList){0};
    Source source = {0};
    Objects objects = {0};
    Definitions definitions = {0};
    Error ignored = {0};
    const bool compiled = source_load(&source, path, &ignored) &&
                          compile_all(&(Builder){.vectors = vectors}, &source, &alone, false,
                                      &objects, &definitions, &ignored);
    error_release(&ignored);
    objects_release(&objects);
    source_release(&source);
    if (compiled && definitions.has_main) return FILE_HAS_MAIN;
    return compiled && definitions.missing != NULL && strcmp(definitions.missing, "lock") == 0
               ? FILE_IS_PART
               : FILE_IS_LOCK;
}

bool executable_build(Builder *builder, const Source *source, const BuildOptions *options,
                      bool is_crowded, Text *executable, bool *is_program, Error *error) {
    Objects objects = {0};
    Definitions definitions = {0};
    bool built = compile_all(builder, source, options, is_crowded, &objects, &definitions, error);
    *is_program = definitions.has_main;
    built = built &&
            (definitions.has_main ||
             add_harness(builder, source->path, &definitions, &objects, error)) &&
            link_all(source->path, &objects, options, &definitions, executable, error);
    objects_release(&objects);
    return built;
}
