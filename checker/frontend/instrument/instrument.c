// Compiles to assembly, splits that into functions, and assembles them again with their guards.
#include "frontend/instrument/instrument.h"

#include "frontend/instrument/calls.h"
#include "frontend/instrument/endless_loops.h"
#include "frontend/instrument/guards.h"
#include "frontend/source/pragmas.h"
#include "frontend/source/resources.h"

// Without optimisation each access in the source is one in the code. The thread sanitizer turns
// atomics into calls with their memory orders; its library is never linked. Some of these
// only undo what a compiler may have been set up to do by default.
static const char *const common_flags[] = {"-O0",
                                           "-g",
                                           "-fPIE",
                                           "-DPICKLOCK_CHECK",
                                           "-U_FORTIFY_SOURCE",
                                           "-D__NO_CTYPE",
                                           "-gno-split-dwarf",
                                           "-fno-lto",
                                           "-fplt",
                                           "-fno-sanitize=all",
                                           "-include",
                                           "picklock/prelude.h",
                                           "-fsanitize=thread,integer-divide-by-zero,unreachable",
                                           "-fno-sanitize-recover=all",
                                           "-fno-omit-frame-pointer",
                                           "-fno-stack-protector",
                                           "-fno-stack-clash-protection",
                                           "-fno-jump-tables",
                                           "-fno-common",
                                           "-fdata-sections",
                                           "-fno-builtin",
                                           "-ftls-model=local-exec",
                                           "-fno-asynchronous-unwind-tables",
                                           NULL};
static const char *const gcc_flags[] = {"-w", "-fsanitize=bounds-strict",
                                        "--param=tsan-distinguish-volatile=1",
                                        "--param=tsan-instrument-func-entry-exit=0", NULL};
static const char *const clang_flags[] = {"-fsanitize=array-bounds",
                                          "-fno-addrsig",
                                          "-mllvm",
                                          "-tsan-distinguish-volatile",
                                          "-mllvm",
                                          "-tsan-instrument-read-before-write",
                                          "-mllvm",
                                          "-tsan-instrument-func-entry-exit=0",
                                          NULL};

static const char *const *join_flags(StringList *list, const char *const *first,
                                     const char *const *second) {
    for (; *first != NULL; first++) ARRAY_PUSH(list, *first);
    for (; second != NULL && *second != NULL; second++) ARRAY_PUSH(list, *second);
    ARRAY_PUSH(list, NULL);
    return list->items;
}

// One source file.
typedef struct Build {
    Source source; // owned, except the first
    const BuildOptions *options;
    Sites *sites;
    uint32_t unit;
    bool allows_pragma_words;
    Text preprocessed; // empty until it is needed
} Build;

typedef ARRAY(Build) Builds;

// `stage` is the flag that says where the compiler stops.
static bool compile(const Build *build, const Source *source, const char *stage, Text *output,
                    Error *error) {
    StringList lists[3] = {{0}};
    char *overrides =
        string_format("-isystem%s/picklock/overrides", resource_folder(RESOURCE_INCLUDE));
    ARRAY_PUSH(&lists[0], stage);
    ARRAY_PUSH(&lists[0], overrides);
    if (build->allows_pragma_words) ARRAY_PUSH(&lists[0], PRAGMAS_ALLOW_WORDS);
    const CompilerFlags flags = {join_flags(&lists[0], common_flags, dialect_flags.common),
                                 join_flags(&lists[1], gcc_flags, dialect_flags.gcc),
                                 join_flags(&lists[2], clang_flags, dialect_flags.clang),
                                 .is_for_checking = true};
    const bool ok = compiler_compile(source, build->options, &flags, output, error);
    for (size_t index = 0; index < COUNT_OF(lists); index++) ARRAY_RELEASE(&lists[index]);
    release(overrides);
    return ok;
}

static bool preprocess(Build *build, Error *error) {
    return build->preprocessed.count > 0 ||
           compile(build, &build->source, "-E", &build->preprocessed, error);
}

static bool compile_listing(const Build *build, const Source *source, Listing *listing,
                            Error *error) {
    Text assembly = {0};
    build->sites->unit = build->unit;
    const bool ok = compile(build, source, "-S", &assembly, error) &&
                    listing_read(listing, &assembly, source->path, build->sites, error);
    text_release(&assembly);
    return ok;
}

static bool compile_without_pragmas(Build *build, Listing *listing, Error *error) {
    if (compile_listing(build, &build->source, listing, error)) return true;
    if (!pragmas_are_suspected(error)) return false;
    error_release(error);
    listing_release(listing);
    build->allows_pragma_words = true;
    if (preprocess(build, error))
        return pragmas_check(text_string(&build->preprocessed), error) &&
               compile_listing(build, &build->source, listing, error);
    pragmas_explain_header(error);
    return false;
}

static bool has_loops(const Listing *listing) {
    for (size_t number = 0; number < listing->functions.count; number++) {
        const Function *function = &listing->functions.items[number];
        for (size_t index = 0; index < function->statements.count; index++)
            if (function->statements.items[index].target <= index) return true;
    }
    return false;
}

static bool is_program_with_loops(const Listings *listings) {
    bool has_main = false;
    bool has_any_loop = false;
    for (size_t unit = 0; unit < listings->count; unit++) {
        has_main |= listing_function(&listings->items[unit], "main") != NULL;
        has_any_loop |= has_loops(&listings->items[unit]);
    }
    return has_main && has_any_loop;
}

// If the file may have an endless loop, its listing moves to `unmarked` and gives way to a marked
// one. Marks can upset an extension of C, such as a nested function. Its loops then all count as
// having a way out, which hides no deadlock.
static bool mark_loops(Build *build, LoopMarks *marks, Listing *listing, Listing *unmarked,
                       Error *error) {
    if (!preprocess(build, error)) return false;
    loop_marks_insert(marks, text_string(&build->preprocessed));
    const Source source = {
        .path = build->source.path, .text = marks->text, .is_preprocessed = true};
    Listing marked = {0};
    Error failure = {0};
    if (marks->loops.count > 0 && compile_listing(build, &source, &marked, &failure)) {
        *unmarked = *listing;
        *listing = marked;
    } else {
        listing_release(&marked);
    }
    const bool ok =
        failure.kind == ERROR_INPUT || error_set(error, failure.kind, "%s", failure.message);
    error_release(&failure);
    return ok;
}

// Replaces the listing of each file that has an endless loop.
static bool find_endless_loops(Builds *builds, Listings *listings, Error *error) {
    LoopMarks *marks = allocate(builds->count, sizeof *marks);
    Listing *unmarked = allocate(builds->count, sizeof *unmarked);
    bool ok = true;
    for (size_t unit = 0; ok && unit < builds->count; unit++)
        ok = mark_loops(&builds->items[unit], &marks[unit], &listings->items[unit], &unmarked[unit],
                        error);
    if (ok) endless_loops_resolve(listings, marks, builds->items[0].sites);
    for (size_t unit = 0; unit < builds->count; unit++) {
        Listing *listing = &listings->items[unit];
        const bool goes_back = unmarked[unit].functions.count > 0 && !listing->has_endless_loop;
        listing_release(goes_back ? listing : &unmarked[unit]);
        if (goes_back) *listing = unmarked[unit];
        loop_marks_release(&marks[unit]);
    }
    release(unmarked);
    release(marks);
    return ok;
}

// The source is read only if it makes such a call.
static bool find_idle_calls(Builds *builds, Listings *listings, uint32_t *heeded, Error *error) {
    const uint32_t always_heeded = builds->items[0].options->heeded_sources;
    *heeded = calls_find_idle(listings, NULL, always_heeded);
    if ((*heeded & ~always_heeded) == 0) return true;
    StringList texts = {0};
    for (size_t unit = 0; unit < builds->count && preprocess(&builds->items[unit], error); unit++)
        ARRAY_PUSH(&texts, text_string(&builds->items[unit].preprocessed));
    const bool is_read = texts.count == builds->count;
    if (is_read) {
        Outline outline;
        outline_open(&outline, &texts);
        *heeded = calls_find_idle(listings, &outline, always_heeded);
        outline_close(&outline);
    }
    ARRAY_RELEASE(&texts);
    return is_read;
}

static bool assemble_with_guards(const Listing *listing, const char *path, Instrumented *result,
                                 Error *error) {
    Text output = {0};
    Text object = {0};
    guards_emit(listing, &result->sites, &output);
    const bool ok = result->sites.sites.count <= MAX_SITES
                        ? compiler_assemble(&output, true, &object, error)
                        : error_set(error, ERROR_INPUT, "%s has more than %d accesses and calls",
                                    path, MAX_SITES);
    ARRAY_PUSH(&result->objects, object);
    result->uses_vectors |= listing->uses_vectors;
    text_release(&output);
    return ok;
}

static bool instrument_all(Builds *builds, Listings *listings, Instrumented *result, Error *error) {
    for (size_t unit = 0; unit < builds->count; unit++) {
        ARRAY_PUSH(listings, (Listing){0});
        if (!compile_without_pragmas(&builds->items[unit], &listings->items[unit], error))
            return false;
    }
    const bool has_rounds = is_program_with_loops(listings);
    if (has_rounds && !find_endless_loops(builds, listings, error)) return false;
    calls_link(listings);
    if (!find_idle_calls(builds, listings, &result->heeded_sources, error)) return false;
    for (size_t unit = 0; unit < builds->count; unit++)
        if (!assemble_with_guards(&listings->items[unit], builds->items[unit].source.path, result,
                                  error))
            return false;
    for (size_t unit = 0; has_rounds && unit < builds->count; unit++) {
        if (!preprocess(&builds->items[unit], error)) return false;
        ARRAY_PUSH(&result->texts, builds->items[unit].preprocessed);
        builds->items[unit].preprocessed = (Text){0};
    }
    return true;
}

bool instrument_source(const Source *source, const BuildOptions *options, Instrumented *result,
                       Error *error) {
    *result = (Instrumented){0};
    ARRAY_PUSH(&result->sites.sites, (Site){0});
    Builds builds = {0};
    Listings listings = {0};
    Build build = {.source = *source, .options = options, .sites = &result->sites};
    ARRAY_PUSH(&builds, build);
    bool ok = true;
    for (size_t index = 0; ok && index < options->companions.count; index++) {
        build.unit++;
        ok = source_load(&build.source, options->companions.items[index], error);
        ARRAY_PUSH(&builds, build);
    }
    ok = ok && instrument_all(&builds, &listings, result, error);
    for (size_t unit = 0; unit < builds.count; unit++) {
        if (unit > 0) source_release(&builds.items[unit].source);
        if (unit < listings.count) listing_release(&listings.items[unit]);
        text_release(&builds.items[unit].preprocessed);
    }
    ARRAY_RELEASE(&builds);
    ARRAY_RELEASE(&listings);
    return ok;
}

void instrumented_release(Instrumented *instrumented) {
    for (size_t unit = 0; unit < instrumented->objects.count; unit++)
        text_release(&instrumented->objects.items[unit]);
    ARRAY_RELEASE(&instrumented->objects);
    for (size_t unit = 0; unit < instrumented->texts.count; unit++)
        text_release(&instrumented->texts.items[unit]);
    ARRAY_RELEASE(&instrumented->texts);
    sites_release(&instrumented->sites);
}
