// A lock is compiled with the harness's entry points after its last line. Its assembly then loses
// every other global name, unless other source files may need them, so that a variable called
// `time` or `write` cannot capture a call that the harness makes to the C library.
#include "commands/stress/executable.h"

#include "base/interner.h"
#include "frontend/object/elf_file.h"
#include "frontend/object/elf_link.h"
#include "frontend/source/resources.h"

#include <string.h>

typedef struct Build {
    Builder *builder;
    const Source *source;
    const BuildOptions *options;
    bool is_crowded;
    ARRAY(Text) objects; // the source's comes first
    // What those define and need between them.
    bool has_main;
    bool needs_libatomic;
    const char *missing; // "lock" or "unlock", if one is called and not defined
} Build;

static bool exports_own_name(const char *line) {
    line += strspn(line, " \t");
    if (!string_starts_with(line, ".globl") && !string_starts_with(line, ".global")) return false;
    line += strcspn(line, " \t\n");
    return !string_starts_with(line + strspn(line, " \t"), "picklock_entry_");
}

static bool assemble_with_local_names(Language language, const Text *assembly, Text *object,
                                      Error *error) {
    Text kept = {0};
    for (const char *line = text_string(assembly); *line != '\0'; line = string_next_line(line))
        if (!exports_own_name(line))
            text_append_bytes(&kept, line, (size_t)(string_next_line(line) - line));
    const bool assembled = compiler_assemble(language, &kept, SIFT_NOTHING, object, error);
    text_release(&kept);
    return assembled;
}

static bool compile_as_lock(Build *build, Error *error) {
    const BuildOptions *options = build->options;
    const Language language = language_of(build->source->path);
    Text *object = &build->objects.items[0];
    Source extended = {.path = build->source->path};
    text_append(&extended.text, text_string(&build->source->text));
    text_append(&extended.text, "\n\n#include <harness/entry_points.inc>\n");
    const char *const flags[] = {
        "-O2", "-S", "-pthread", "-fno-common", "-I", resource_folder(RESOURCE_RUNTIME),
        build->is_crowded ? "-DPICKLOCK_SPINS_PER_YIELD=1" : "-DPICKLOCK_SPINS_PER_YIELD=0",
        // These guards keep <immintrin.h> from declaring all of <stdlib.h>, whose names the lock
        // was free to use when it was checked.
        "-D_MM_MALLOC_H_INCLUDED", "-D__MM_MALLOC_H", build->builder->vectors->flag, NULL};
    // init() is called whether it is declared or not, and a plain `inline` one must have a body.
    const CompilerFlags of_c = {.common = (const char *const[]){
                                    "-Wno-implicit-function-declaration", "-fgnu89-inline", NULL}};
    const CompilerFlags all = {.common = flags, .more = language == LANGUAGE_C ? &of_c : NULL};
    Text assembly = {0};
    const bool compiled = compiler_compile(&extended, options, &all, &assembly, error) &&
                          (options->companions.count > 0
                               ? compiler_assemble(language, &assembly, SIFT_NOTHING, object, error)
                               : assemble_with_local_names(language, &assembly, object, error));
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

static Text *add_object(Build *build) {
    ARRAY_PUSH(&build->objects, (Text){0});
    return &build->objects.items[build->objects.count - 1];
}

static void build_release(Build *build) {
    for (size_t k = 0; k < build->objects.count; k++) text_release(&build->objects.items[k]);
    ARRAY_RELEASE(&build->objects);
}

static bool find_definitions(Build *build, Error *error) {
    const Text *objects = build->objects.items;
    ElfFile file;
    if (!elf_file_open(&file, objects[0].items, objects[0].count, error)) return false;
    for (size_t k = 1; k < build->objects.count; k++) {
        ElfFile other;
        if (elf_file_open(&other, objects[k].items, objects[k].count, error))
            elf_link(&file, &other); // the real linker will tell of a clash
    }
    const ElfSymbol *entry = elf_file_defined_symbol(&file, "main");
    build->has_main = entry != NULL && entry->type == STT_FUNC;
    build->needs_libatomic = false;
    build->missing = NULL;
    for (size_t k = 0; k < file.symbols.count; k++) {
        const ElfSymbol *symbol = &file.symbols.items[k];
        if (symbol->section != SHN_UNDEF) continue;
        build->needs_libatomic |= string_starts_with(symbol->name, "__atomic_");
        if (strcmp(symbol->name, "lock") == 0) build->missing = "lock";
        if (strcmp(symbol->name, "unlock") == 0 && build->missing == NULL)
            build->missing = "unlock";
    }
    elf_file_close(&file);
    return error->message == NULL;
}

static bool link_all(const Build *build, Text *executable, Error *error) {
    StringList flags = {0};
    ARRAY_APPEND(&flags, &build->options->flags);
    if (build->needs_libatomic) ARRAY_PUSH(&flags, "-latomic");
    Language language = language_of(build->source->path);
    for (size_t k = 0; k < build->options->companions.count; k++)
        if (language_of(build->options->companions.items[k]) == LANGUAGE_CPP)
            language = LANGUAGE_CPP;
    const bool linked = compiler_link(language, build->source->path, build->objects.items,
                                      build->objects.count, &flags, executable, error);
    ARRAY_RELEASE(&flags);
    return linked;
}

static bool add_harness(Build *build, Error *error) {
    if (build->missing != NULL)
        return error_set(error, ERROR_INPUT, "%s defines neither main() nor void %s(int me)",
                         build->source->path, build->missing);
    Text *harness = &build->builder->harness;
    const char *path = intern_format("%s/harness/harness.c", resource_folder(RESOURCE_RUNTIME));
    const bool compiled = harness->count > 0 ||
                          compile_file(path, &(BuildOptions){.threads = 1}, NULL, harness, error);
    text_append_bytes(add_object(build), harness->items, harness->count);
    return compiled;
}

// A file that cannot be a lock is a program, or else has a fault. Compiled as it stands, it shows
// its own faults without our entry points in the way; if it has none, `as_lock` says what is wrong.
static bool compile_as_program(Build *build, const Error *as_lock, Error *error) {
    Text *object = &build->objects.items[0];
    text_release(object);
    return compile_as_it_stands(build->source, build->options, build->builder->vectors->flag,
                                object, error) &&
           find_definitions(build, error) &&
           (build->has_main || as_lock->message == NULL ||
            error_set(error, as_lock->kind, "%s", as_lock->message));
}

static bool compile_all(Build *build, Error *error) {
    const BuildOptions *options = build->options;
    add_object(build);
    for (size_t k = 0; k < options->companions.count; k++)
        if (!compile_file(options->companions.items[k], options, build->builder->vectors->flag,
                          add_object(build), error))
            return false;
    Error as_lock = {0};
    const bool is_lock =
        compile_as_lock(build, &as_lock) && find_definitions(build, &as_lock) && !build->has_main;
    const bool compiled = is_lock || compile_as_program(build, &as_lock, error);
    error_release(&as_lock);
    return compiled;
}

FileRole executable_role_of(Builder *builder, const char *path, const BuildOptions *options) {
    BuildOptions alone = *options;
    alone.companions = (StringList){0};
    Source source = {0};
    Build build = {.builder = builder, .source = &source, .options = &alone};
    Error ignored = {0};
    const bool compiled = source_load(&source, path, &ignored) && compile_all(&build, &ignored);
    error_release(&ignored);
    build_release(&build);
    source_release(&source);
    if (compiled && build.has_main) return FILE_HAS_MAIN;
    const bool lacks_lock = build.missing != NULL && strcmp(build.missing, "lock") == 0;
    return compiled && lacks_lock ? FILE_IS_PART : FILE_IS_LOCK;
}

bool executable_build(Builder *builder, const Source *source, const BuildOptions *options,
                      Measurement *measurement, Error *error) {
    Build build = {.builder = builder,
                   .source = source,
                   .options = options,
                   .is_crowded = measurement->active > measurement->cores};
    const bool built = compile_all(&build, error) &&
                       (build.has_main || add_harness(&build, error)) &&
                       link_all(&build, &measurement->executable, error);
    measurement->is_program = build.has_main;
    build_release(&build);
    return built;
}
