// Compiles to assembly, splits that into functions, and assembles them again with their guards.
#include "frontend/instrument/instrument.h"

#include "frontend/instrument/calls.h"
#include "frontend/instrument/digest.h"
#include "frontend/instrument/endless_loops.h"
#include "frontend/instrument/entry_names.h"
#include "frontend/instrument/guards.h"
#include "frontend/instrument/locals.h"
#include "frontend/instrument/missing_results.h"
#include "frontend/instrument/stray_reads.h"
#include "frontend/instrument/support.h"
#include "frontend/source/tokens.h"

#include <string.h>

// Forgets an error that only says that a changed text does not compile. False for any other.
static bool tolerate(Error *error) {
    if (error->kind != ERROR_INPUT) return false;
    error_release(error);
    return true;
}

static void close_unit(Unit *unit) {
    translation_close(&unit->translation);
    listing_release(&unit->listing);
    loop_marks_release(&unit->marks);
}

static bool is_cpp(const Unit *unit) {
    return translation_language(&unit->translation) == LANGUAGE_CPP;
}

// Marks can upset the compiler, as they can in C. An error is told of the file as it was written.
static bool compile_with_marks(Unit *unit, Error *error) {
    Translation *translation = &unit->translation;
    loop_marks_release(&unit->marks);
    loop_marks_insert(&unit->marks, text_string(&translation->preprocessed), LANGUAGE_CPP);
    const bool has_marks = unit->marks.loops.count > 0;
    Error failure = {0};
    if (translation_compile(translation, has_marks ? &unit->marks.text : &translation->preprocessed,
                            &failure))
        return true;
    loop_marks_release(&unit->marks);
    if (failure.kind != ERROR_INPUT ||
        (translation_check_as_shipped(translation, error) && !has_marks))
        error_set(error, failure.kind, "%s", failure.message);
    error_release(&failure);
    return error->message == NULL &&
           translation_compile(translation, &translation->preprocessed, error);
}

// Compiles the file unless its translation has assembly already, and reads that.
static bool read_unit(Unit *unit, Error *error) {
    Translation *translation = &unit->translation;
    const bool is_compiled =
        translation->assembly.count > 0 ||
        (translation_preprocess(translation, error) &&
         (is_cpp(unit) ? compile_with_marks(unit, error)
                       : translation_compile(translation, &translation->preprocessed, error)));
    return is_compiled && listing_read(unit, error);
}

// `ending` is as in translation.h.
static bool open_unit(Unit *unit, const Source *source, const char *ending,
                      const BuildOptions *options, Error *error) {
    Text mended = {0};
    Translation *translation = &unit->translation;
    if (!translation_open(translation, source, ending, options, error) ||
        !missing_results_mend(translation, &mended, error))
        return false;
    if (mended.count > 0) {
        text_release(&translation->assembly);
        text_release(&translation->preprocessed);
        translation->preprocessed = mended;
    }
    return read_unit(unit, error);
}

// The file that defines the function for all to call, or for the checker; else NULL.
static const Unit *unit_defining(const Units *units, const char *name) {
    for (size_t unit = 0; unit < units->count; unit++) {
        const Function *function = listing_function(&units->items[unit].listing, span_of(name));
        if (function != NULL && (unit == 0 || function->linkage != LINKAGE_STATIC))
            return &units->items[unit];
    }
    return NULL;
}

static bool defines(const Units *units, const char *name) {
    return unit_defining(units, name) != NULL;
}

// Compiles the file again with an ending, and takes that instead if it compiles. The warnings stay.
// If only the user's build can compile it, the function is there and cannot be checked.
static bool try_ending(Unit *unit, const char *ending, bool *is_taken, Error *error) {
    Translation *old = &unit->translation;
    Unit longer = {.number = unit->number, .sites = unit->sites};
    *is_taken = open_unit(&longer, &old->source, ending, old->options, error);
    if (!*is_taken) {
        const bool is_missing = !translation_is_good_as_shipped(&longer.translation);
        close_unit(&longer);
        return is_missing && tolerate(error);
    }
    owned_strings_release(&longer.translation.warnings);
    longer.translation.warnings = old->warnings;
    old->warnings = (OwnedStrings){0};
    close_unit(unit);
    *unit = longer;
    if (is_cpp(unit)) entry_names_add(&unit->listing);
    return true;
}

// A macro, or a function that is only ever inlined, has no address, and so is given a caller.
static bool keep_init(Unit *unit, bool *has_init, Error *error) {
    if (!try_ending(unit, "#ifndef init\nPICKLOCK_KEEP(init)\n#endif", has_init, error))
        return false;
    return !*has_init || listing_function(&unit->listing, span_of("init")) != NULL ||
           try_ending(unit, "void picklock_init(void) { init(); }", has_init, error);
}

// Compilers drop a static or inline function that nothing calls, so each that may be missing for
// that reason is given a use. The lock's init() is the one that the first file can name, or else
// the file that has lock().
static bool keep_entry_points(Units *units, Error *error) {
    for (Unit *unit = units->items; unit != ARRAY_END(units); unit++)
        if (is_cpp(unit)) entry_names_add(&unit->listing);
    bool is_taken = false;
    if (!defines(units, "picklock_lock") && !(defines(units, "lock") && defines(units, "unlock")) &&
        !try_ending(&units->items[0], "PICKLOCK_KEEP(lock) PICKLOCK_KEEP(unlock)", &is_taken,
                    error))
        return false;
    bool has_init = defines(units, "init");
    const Unit *unit_of_lock = unit_defining(units, "lock");
    for (size_t number = 0; !has_init && number < units->count; number++) {
        Unit *unit = &units->items[number];
        if ((number == 0 || unit == unit_of_lock) && unit->translation.may_name_init &&
            !keep_init(unit, &has_init, error))
            return false;
    }
    return true;
}

// If the file may have an endless loop, its listing moves to `unmarked` and gives way to a marked
// one. Marks can upset an extension of C, such as a nested function. Its loops then all count as
// having a way out, which hides no deadlock.
static bool mark_loops(Unit *unit, Listing *unmarked, Error *error) {
    if (is_cpp(unit)) return true;
    if (!translation_preprocess(&unit->translation, error)) return false;
    loop_marks_insert(&unit->marks, text_string(&unit->translation.preprocessed), LANGUAGE_C);
    if (unit->marks.loops.count == 0) return true;
    *unmarked = unit->listing;
    unit->listing = (Listing){0};
    if (translation_compile(&unit->translation, &unit->marks.text, error)) {
        loop_marks_find_dead(&unit->marks, text_string(&unit->translation.assembly));
        if (listing_read(unit, error)) return true;
    }
    unit->listing = *unmarked;
    *unmarked = (Listing){0};
    return tolerate(error);
}

// Replaces the listing of each file that has an endless loop.
static bool find_endless_loops(Units *units, Error *error) {
    Listing *unmarked = allocate(units->count, sizeof *unmarked);
    bool ok = true;
    for (size_t unit = 0; ok && unit < units->count; unit++)
        ok = mark_loops(&units->items[unit], &unmarked[unit], error);
    if (ok) endless_loops_resolve(units);
    for (size_t unit = 0; unit < units->count; unit++) {
        Listing *listing = &units->items[unit].listing;
        const bool goes_back = unmarked[unit].functions.count > 0 && !listing->has_endless_loop;
        listing_release(goes_back ? listing : &unmarked[unit]);
        if (goes_back) *listing = unmarked[unit];
        loop_marks_release(&units->items[unit].marks);
    }
    release(unmarked);
    return ok;
}

static bool assemble_with_guards(Unit *unit, Instrumented *result, Error *error) {
    if (!locals_find(unit, error)) return false;
    Text output = {0};
    Text object = {0};
    guards_emit(unit, result->has_cpp, &output);
    const bool ok = result->sites.sites.count <= MAX_SITES
                        ? compiler_assemble(translation_language(&unit->translation), &output,
                                            SIFT_FOR_CHECKING, &object, error)
                        : error_set(error, ERROR_INPUT, "%s has more than %d accesses and calls",
                                    unit->translation.source.path, MAX_SITES);
    ARRAY_PUSH(&result->objects, object);
    result->uses_vectors |= unit->listing.uses_vectors;
    text_release(&output);
    return ok;
}

static bool make_objects(Units *units, bool has_rounds, Instrumented *result, Error *error) {
    bool has_marks = false;
    for (const Unit *unit = units->items; unit != ARRAY_END(units); unit++) {
        has_marks |= unit->marks.loops.count > 0;
        result->has_cpp |= is_cpp(unit);
    }
    if ((has_rounds || has_marks) && !find_endless_loops(units, error)) return false;
    calls_link(units);
    result->has_rounds = has_rounds;
    for (size_t unit = 0; unit < units->count; unit++)
        if (!assemble_with_guards(&units->items[unit], result, error)) return false;
    return true;
}

// Where a mended text does not compile the old one stays, and at worst a read is taken for a race.
static bool mend_stray_reads(Translation *translation, const Text *object, Error *error) {
    Text mended = {0};
    if (!stray_reads_mend(translation, object, &mended, error)) return false;
    if (mended.count == 0) return true;
    if (!translation_compile(translation, &mended, error)) {
        text_release(&mended);
        return tolerate(error);
    }
    text_release(&translation->preprocessed);
    translation->preprocessed = mended;
    return true;
}

static void begin_result(Instrumented *result) {
    *result = (Instrumented){0};
    ARRAY_PUSH(&result->sites.sites, (Site){0});
    ARRAY_PUSH(&result->sites.variables, (Site){0});
}

// Only the objects show the types. If any text has to be mended, they are all made again.
static bool remake_if_mended(Units *units, bool is_program, bool has_rounds, Instrumented *result,
                             Error *error) {
    bool is_mended = false;
    for (size_t unit = 0; unit < units->count; unit++) {
        Translation *translation = &units->items[unit].translation;
        if (!mend_stray_reads(translation, &result->objects.items[unit], error)) return false;
        // Making its object took the assembly, so only a mended text has any.
        is_mended |= translation->assembly.count > 0;
    }
    if (!is_mended) return true;
    instrumented_release(result);
    begin_result(result);
    for (Unit *unit = units->items; unit != ARRAY_END(units); unit++) {
        if (!read_unit(unit, error)) return false;
        if (is_cpp(unit) && !is_program) entry_names_add(&unit->listing);
    }
    return make_objects(units, has_rounds, result, error);
}

static bool has_flag(const BuildOptions *options, const char *flag) {
    for (size_t index = 0; index < options->flags.count; index++)
        if (strcmp(options->flags.items[index], flag) == 0) return true;
    return false;
}

// The flag is not passed on, so the object shows nothing. A call of that name is taken for one too.
static bool may_unwind(const Translation *translation, const BuildOptions *options) {
    if (strstr(compiler_describe(LANGUAGE_C), "-fexceptions") == NULL &&
        !has_flag(options, "-fexceptions"))
        return false;
    if (translation_language(translation) != LANGUAGE_C) return false;
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&translation->preprocessed));
    bool has_attribute = false;
    for (size_t index = 1; index + 1 < lexed.code.count; index++) {
        const Token *token = &lexed.code.items[index];
        has_attribute |= (token_is(token, "cleanup") || token_is(token, "__cleanup__")) &&
                         token_is(token + 1, "(") && strchr("(,:", token[-1].start[0]) != NULL;
    }
    tokens_release(&lexed);
    return has_attribute;
}

static bool add_unit(Units *units, const Source *source, const BuildOptions *options, Sites *sites,
                     Error *error) {
    Unit unit = {.number = (uint32_t)units->count, .sites = sites};
    const bool ok = open_unit(&unit, source, NULL, options, error);
    ARRAY_PUSH(units, unit);
    return ok;
}

static bool add_file(Units *units, const char *path, const BuildOptions *options, Sites *sites,
                     Error *error) {
    Source source = {0};
    const bool ok =
        source_load(&source, path, error) && add_unit(units, &source, options, sites, error);
    source_release(&source);
    return ok;
}

// One support file may need another.
static bool add_support_files(Units *units, Sites *sites, Error *error) {
    const BuildOptions *options = support_options(units);
    for (const char *path = NULL; (path = support_find_missing(units)) != NULL;)
        if (!add_file(units, path, options, sites, error)) return false;
    return true;
}

static void note_users_files(const Translation *translation, Instrumented *result) {
    StringList headers = {0};
    for (size_t index = 0; index < translation->headers.count; index++)
        if (!sites_is_system_header(translation->headers.items[index]))
            ARRAY_PUSH(&headers, translation->headers.items[index]);
    result->digest += digest_source(&translation->source, &headers);
    processor_tests_find(&translation->source, &headers, &result->processor_tests);
    ARRAY_APPEND(&result->headers, &headers);
    ARRAY_RELEASE(&headers);
    // The compiler is not given that flag, since one of its warnings is needed.
    if (has_flag(translation->options, "-w")) return;
    for (size_t index = 0; index < translation->warnings.count; index++)
        ARRAY_PUSH(&result->warnings, duplicate_string(translation->warnings.items[index]));
}

static bool instrument_all(Units *units, const BuildOptions *options, Instrumented *result,
                           Error *error) {
    const bool is_program =
        options->role != NULL ? strcmp(options->role, "program") == 0 : defines(units, "main");
    if (!is_program && options->leaves_threads_undefined)
        return error_set(error, ERROR_INPUT, "a lock needs THREADS");
    const size_t users_count = units->count;
    if ((!is_program && !keep_entry_points(units, error)) ||
        !add_support_files(units, &result->sites, error))
        return false;
    bool has_rounds = false;
    bool unwinds = false;
    for (size_t unit = 0; is_program && unit < units->count; unit++) {
        has_rounds |= units->items[unit].listing.has_loop;
        unwinds |= may_unwind(&units->items[unit].translation, options);
    }
    if (!make_objects(units, has_rounds, result, error) ||
        !remake_if_mended(units, is_program, has_rounds, result, error))
        return false;
    result->unwinds = unwinds;
    for (size_t unit = users_count; unit < units->count; unit++)
        ARRAY_PUSH(&result->support_paths, intern(units->items[unit].translation.source.path));
    for (size_t unit = 0; unit < users_count; unit++)
        note_users_files(&units->items[unit].translation, result);
    return true;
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
    Units units = {0};
    bool ok = add_unit(&units, source, options, &result->sites, error);
    for (size_t index = 0; ok && index < options->companions.count; index++)
        ok = options->companion_sources != NULL
                 ? add_unit(&units, &options->companion_sources[index], options, &result->sites,
                            error)
                 : add_file(&units, options->companions.items[index], options, &result->sites,
                            error);
    ok = ok && instrument_all(&units, options, result, error);
    result->has_own_threads = options->leaves_threads_undefined;
    for (size_t unit = 0; unit < units.count; unit++) close_unit(&units.items[unit]);
    ARRAY_RELEASE(&units);
    return ok;
}

// A program may say `#ifndef THREADS` and give its own number, so it is built as it ships if it can
// be. Looking at the text only spares a lock the attempt, which picklock.h would fail.
bool instrument_source(const Source *source, const BuildOptions *options, Instrumented *result,
                       Error *error) {
    if (options->has_default_threads && !looks_like_lock(source, options)) {
        BuildOptions as_shipped = *options;
        as_shipped.leaves_threads_undefined = true;
        if (instrument(source, &as_shipped, result, error)) return true;
        if (!tolerate(error)) return false;
        instrumented_release(result);
    }
    return instrument(source, options, result, error);
}

void instrumented_release(Instrumented *instrumented) {
    for (size_t unit = 0; unit < instrumented->objects.count; unit++)
        text_release(&instrumented->objects.items[unit]);
    ARRAY_RELEASE(&instrumented->objects);
    ARRAY_RELEASE(&instrumented->support_paths);
    ARRAY_RELEASE(&instrumented->headers);
    ARRAY_RELEASE(&instrumented->processor_tests);
    owned_strings_release(&instrumented->warnings);
    sites_release(&instrumented->sites);
}
