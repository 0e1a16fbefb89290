// Compiles to assembly, splits that into functions, and assembles them again with their guards.
#include "frontend/instrument/instrument.h"

#include "frontend/instrument/calls.h"
#include "frontend/instrument/digest.h"
#include "frontend/instrument/endless_loops.h"
#include "frontend/instrument/guards.h"
#include "frontend/instrument/stray_reads.h"
#include "frontend/instrument/translation.h"

#include <string.h>

// One source file.
typedef struct Build {
    Translation translation;
    Sites *sites;
    uint32_t unit;
} Build;

typedef ARRAY(Build) Builds;

// Releases the assembly.
static bool read_listing(const Build *build, bool is_compiled, Text *assembly, Listing *listing,
                         Error *error) {
    build->sites->unit = build->unit;
    const bool ok = is_compiled && listing_read(listing, assembly, build->translation.source.path,
                                                build->sites, error);
    text_release(assembly);
    return ok;
}

// Clears the failure. It is passed on unless it only says that a changed text does not compile.
static bool tolerate(Error *failure, Error *error) {
    const bool ok =
        failure->kind == ERROR_INPUT || error_set(error, failure->kind, "%s", failure->message);
    error_release(failure);
    return ok;
}

// The file that defines the function for all to call, or for the checker; else the count of files.
static size_t unit_defining(const Listings *listings, const char *name) {
    size_t unit = 0;
    for (; unit < listings->count; unit++) {
        const Function *function = listing_function(&listings->items[unit], name);
        if (function != NULL && (unit == 0 || function->linkage != LINKAGE_STATIC)) break;
    }
    return unit;
}

static bool defines(const Listings *listings, const char *name) {
    return unit_defining(listings, name) < listings->count;
}

// Compiles the file again with an ending, and takes that instead if it compiles. The warnings stay.
// If only the user's build can compile it, the function is there and cannot be checked.
static bool try_ending(Build *build, const char *ending, Listing *listing, bool *is_taken,
                       Error *error) {
    Translation *old = &build->translation;
    Build longer = *build;
    Listing longer_listing = {0};
    Text assembly = {0};
    Error failure = {0};
    const bool is_compiled = translation_open(&longer.translation, &old->source, ending,
                                              old->options, &assembly, &failure);
    *is_taken = read_listing(&longer, is_compiled, &assembly, &longer_listing, &failure);
    const bool is_refused = !*is_taken && translation_is_good_as_shipped(&longer.translation);
    if (is_refused) error_set(error, failure.kind, "%s", failure.message);
    listing_release(*is_taken ? listing : &longer_listing);
    if (*is_taken) {
        *listing = longer_listing;
        owned_strings_release(&longer.translation.warnings);
        longer.translation.warnings = old->warnings;
        old->warnings = (OwnedStrings){0};
    }
    translation_close(*is_taken ? old : &longer.translation);
    if (*is_taken) *build = longer;
    return tolerate(&failure, error) && !is_refused;
}

// A macro, or a function that is only ever inlined, has no address, and so is given a caller.
static bool keep_init(Build *build, Listing *listing, bool *has_init, Error *error) {
    if (!try_ending(build, "#ifndef init\nPICKLOCK_KEEP(init)\n#endif", listing, has_init, error))
        return false;
    return !*has_init || listing_function(listing, "init") != NULL ||
           try_ending(build, "void picklock_init(void) { init(); }", listing, has_init, error);
}

// Compilers drop a static or inline function that nothing calls, so each that may be missing for
// that reason is given a use. The lock's init() is the one that the first file can name, or else
// the file that has lock().
static bool keep_entry_points(Builds *builds, Listings *listings, Error *error) {
    bool is_taken = false;
    if (!defines(listings, "picklock_lock") &&
        !(defines(listings, "lock") && defines(listings, "unlock")) &&
        !try_ending(&builds->items[0], "PICKLOCK_KEEP(lock) PICKLOCK_KEEP(unlock)",
                    &listings->items[0], &is_taken, error))
        return false;
    bool has_init = defines(listings, "init");
    const size_t unit_of_lock = unit_defining(listings, "lock");
    for (size_t unit = 0; !has_init && unit < builds->count; unit++)
        if ((unit == 0 || unit == unit_of_lock) && builds->items[unit].translation.may_name_init &&
            !keep_init(&builds->items[unit], &listings->items[unit], &has_init, error))
            return false;
    return true;
}

static bool has_loops(const Listing *listing) {
    for (size_t number = 0; number < listing->functions.count; number++) {
        const Function *function = &listing->functions.items[number];
        for (size_t index = 0; index < function->statements.count; index++)
            if (function->statements.items[index].target <= index) return true;
    }
    return false;
}

static bool has_any_loop(const Listings *listings) {
    for (size_t unit = 0; unit < listings->count; unit++)
        if (has_loops(&listings->items[unit])) return true;
    return false;
}

// If the file may have an endless loop, its listing moves to `unmarked` and gives way to a marked
// one. Marks can upset an extension of C, such as a nested function. Its loops then all count as
// having a way out, which hides no deadlock.
static bool mark_loops(Build *build, LoopMarks *marks, Listing *listing, Listing *unmarked,
                       Error *error) {
    Translation *translation = &build->translation;
    if (!translation_preprocess(translation, error)) return false;
    loop_marks_insert(marks, text_string(&translation->preprocessed));
    if (marks->loops.count == 0) return true;
    Listing marked = {0};
    Text assembly = {0};
    Error failure = {0};
    const bool is_compiled = translation_compile(translation, &marks->text, &assembly, &failure);
    if (read_listing(build, is_compiled, &assembly, &marked, &failure)) {
        *unmarked = *listing;
        *listing = marked;
    } else {
        listing_release(&marked);
    }
    return tolerate(&failure, error);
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
static bool find_unheeded_calls(Builds *builds, Listings *listings, uint32_t *heeded,
                                Error *error) {
    const uint32_t always_heeded = builds->items[0].translation.options->heeded_sources;
    *heeded = calls_find_unheeded(listings, NULL, always_heeded);
    if ((*heeded & ~always_heeded) == 0) return true;
    StringList texts = {0};
    for (size_t unit = 0;
         unit < builds->count && translation_preprocess(&builds->items[unit].translation, error);
         unit++)
        ARRAY_PUSH(&texts, text_string(&builds->items[unit].translation.preprocessed));
    const bool is_read = texts.count == builds->count;
    if (is_read) {
        Outline outline;
        outline_open(&outline, texts.items, texts.count);
        *heeded = calls_find_unheeded(listings, &outline, always_heeded);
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
                        ? compiler_assemble(&output, SIFT_FOR_CHECKING, &object, error)
                        : error_set(error, ERROR_INPUT, "%s has more than %d accesses and calls",
                                    path, MAX_SITES);
    ARRAY_PUSH(&result->objects, object);
    result->uses_vectors |= listing->uses_vectors;
    text_release(&output);
    return ok;
}

static bool make_objects(Builds *builds, Listings *listings, bool has_rounds, Instrumented *result,
                         Error *error) {
    if (has_rounds && !find_endless_loops(builds, listings, error)) return false;
    calls_link(listings);
    if (!find_unheeded_calls(builds, listings, &result->heeded_sources, error)) return false;
    for (size_t unit = 0; unit < builds->count; unit++)
        if (!assemble_with_guards(&listings->items[unit],
                                  builds->items[unit].translation.source.path, result, error))
            return false;
    return true;
}

// Where a mended text does not compile the old one stays, and at worst a read is taken for a race.
static bool mend_stray_reads(Translation *translation, const Text *object, Text *assembly,
                             Error *error) {
    Text mended = {0};
    Error failure = {0};
    const bool ok = stray_reads_mend(translation, object, &mended, error);
    if (mended.count > 0 && translation_compile(translation, &mended, assembly, &failure)) {
        text_release(&translation->preprocessed);
        translation->preprocessed = mended;
    } else {
        text_release(&mended);
    }
    return tolerate(&failure, error) && ok;
}

static void begin_result(Instrumented *result) {
    *result = (Instrumented){0};
    ARRAY_PUSH(&result->sites.sites, (Site){0});
}

// Only the objects show the types. If any text has to be mended, the result is begun again, with
// new listings and no objects.
static bool begin_again_if_mended(Builds *builds, Listings *listings, Instrumented *result,
                                  Error *error) {
    Text *assemblies = allocate(builds->count, sizeof *assemblies);
    bool ok = true;
    bool is_mended = false;
    for (size_t unit = 0; ok && unit < builds->count; unit++) {
        ok = mend_stray_reads(&builds->items[unit].translation, &result->objects.items[unit],
                              &assemblies[unit], error);
        is_mended |= assemblies[unit].count > 0;
    }
    if (is_mended) {
        instrumented_release(result);
        begin_result(result);
    }
    for (size_t unit = 0; is_mended && unit < builds->count; unit++) {
        Translation *translation = &builds->items[unit].translation;
        ok = ok && (assemblies[unit].count > 0 ||
                    (translation_preprocess(translation, error) &&
                     translation_compile(translation, &translation->preprocessed, &assemblies[unit],
                                         error)));
        listing_release(&listings->items[unit]);
        ok = read_listing(&builds->items[unit], ok, &assemblies[unit], &listings->items[unit],
                          error);
    }
    release(assemblies);
    return ok;
}

static bool instrument_all(Builds *builds, Listings *listings, Instrumented *result, Error *error) {
    const char *role = builds->items[0].translation.options->role;
    const bool is_program = role != NULL ? strcmp(role, "program") == 0 : defines(listings, "main");
    if (!is_program && builds->items[0].translation.options->leaves_threads_undefined)
        return error_set(error, ERROR_INPUT, "a lock needs THREADS");
    const bool has_rounds = is_program && has_any_loop(listings);
    if ((!is_program && !keep_entry_points(builds, listings, error)) ||
        !make_objects(builds, listings, has_rounds, result, error) ||
        !begin_again_if_mended(builds, listings, result, error) ||
        (result->objects.count == 0 && !make_objects(builds, listings, has_rounds, result, error)))
        return false;
    for (size_t unit = 0; unit < builds->count; unit++) {
        Translation *translation = &builds->items[unit].translation;
        result->digest += digest_source(&translation->source, text_string(&translation->headers));
        for (size_t index = 0; index < translation->warnings.count; index++)
            ARRAY_PUSH(&result->warnings, duplicate_string(translation->warnings.items[index]));
        if (!has_rounds) continue;
        ARRAY_PUSH(&result->texts, translation->preprocessed);
        translation->preprocessed = (Text){0};
    }
    return true;
}

static bool add_build(Builds *builds, Listings *listings, const Source *source,
                      const BuildOptions *options, Sites *sites, Error *error) {
    Build build = {.sites = sites, .unit = (uint32_t)builds->count};
    Listing listing = {0};
    Text assembly = {0};
    const bool is_compiled =
        translation_open(&build.translation, source, NULL, options, &assembly, error);
    const bool ok = read_listing(&build, is_compiled, &assembly, &listing, error);
    ARRAY_PUSH(builds, build);
    ARRAY_PUSH(listings, listing);
    return ok;
}

static bool looks_like_lock(const Source *source, const BuildOptions *options) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    bool does = lexed.includes_dsl && options->companions.count == 0;
    for (size_t index = 0; does && index < lexed.code.count; index++)
        does = !token_is(&lexed.code.items[index], "main");
    tokens_release(&lexed);
    return does;
}

static bool instrument(const Source *source, const BuildOptions *options, Instrumented *result,
                       Error *error) {
    begin_result(result);
    Builds builds = {0};
    Listings listings = {0};
    bool ok = add_build(&builds, &listings, source, options, &result->sites, error);
    for (size_t index = 0; ok && index < options->companions.count; index++) {
        Source companion = {0};
        ok = source_load(&companion, options->companions.items[index], error) &&
             add_build(&builds, &listings, &companion, options, &result->sites, error);
        source_release(&companion);
    }
    ok = ok && instrument_all(&builds, &listings, result, error);
    result->has_own_threads = options->leaves_threads_undefined;
    for (size_t unit = 0; unit < builds.count; unit++) {
        translation_close(&builds.items[unit].translation);
        listing_release(&listings.items[unit]);
    }
    ARRAY_RELEASE(&builds);
    ARRAY_RELEASE(&listings);
    return ok;
}

// A program may say `#ifndef THREADS` and give its own number, so it is built as it ships if it can
// be. Looking at the text only spares a lock the attempt, which picklock.h would fail.
bool instrument_source(const Source *source, const BuildOptions *options, Instrumented *result,
                       Error *error) {
    if (options->has_default_threads && !looks_like_lock(source, options)) {
        BuildOptions as_shipped = *options;
        as_shipped.leaves_threads_undefined = true;
        Error failure = {0};
        if (instrument(source, &as_shipped, result, &failure)) return true;
        if (!tolerate(&failure, error)) return false;
        instrumented_release(result);
    }
    return instrument(source, options, result, error);
}

void instrumented_release(Instrumented *instrumented) {
    for (size_t unit = 0; unit < instrumented->objects.count; unit++)
        text_release(&instrumented->objects.items[unit]);
    ARRAY_RELEASE(&instrumented->objects);
    for (size_t unit = 0; unit < instrumented->texts.count; unit++)
        text_release(&instrumented->texts.items[unit]);
    ARRAY_RELEASE(&instrumented->texts);
    owned_strings_release(&instrumented->warnings);
    sites_release(&instrumented->sites);
}
