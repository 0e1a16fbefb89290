#include "frontend/instrument/calls.h"

#include "frontend/object/library_names.h"
#include "frontend/source/unheeded_values.h"

static const Function *find_callee(const Units *units, size_t caller, Span name) {
    const Function *callee = NULL;
    for (size_t unit = 0; unit < units->count; unit++) {
        const Function *function = listing_function(&units->items[unit].listing, name);
        if (function == NULL) continue;
        if (function->linkage == LINKAGE_STATIC && unit == caller) return function;
        if (function->linkage > (callee == NULL ? LINKAGE_STATIC : callee->linkage))
            callee = function;
    }
    return callee;
}

void calls_link(Units *units) {
    for (size_t unit = 0; unit < units->count; unit++) {
        const Listing *listing = &units->items[unit].listing;
        for (size_t index = 0; index < listing->functions.count; index++) {
            const Function *function = &listing->functions.items[index];
            for (size_t at = 0; at < function->statements.count; at++) {
                Statement *call = &function->statements.items[at];
                if (call->instruction.kind == INSTRUCTION_CALL &&
                    call->instruction.target.length > 0)
                    call->callee = find_callee(units, unit, call->instruction.target);
            }
        }
    }
}

static bool reaches_library(const Statement *call, const char *names) {
    if (call->instruction.kind != INSTRUCTION_CALL || call->callee != NULL ||
        call->instruction.target.length == 0)
        return false;
    const char *name = library_name_in_source(call->instruction.target.start);
    return is_among(name, strcspn(name, "@ \t#"), names);
}

static size_t count_calls(const Function *function, ValueSource source) {
    size_t count = 0;
    for (size_t at = 0; at < function->statements.count; at++)
        count += reaches_library(&function->statements.items[at], unheeded_values_calls(source));
    return count;
}

static bool open_outline(Units *units, Outline *outline, Error *error) {
    StringList texts = {0};
    bool ok = true;
    for (size_t unit = 0; ok && unit < units->count; unit++) {
        ok = translation_preprocess(&units->items[unit].translation, error);
        ARRAY_PUSH(&texts, text_string(&units->items[unit].translation.preprocessed));
    }
    if (ok) outline_open(outline, texts.items, texts.count);
    ARRAY_RELEASE(&texts);
    return ok;
}

// The source is read only when such a call is met.
static bool mark_calls(Units *units, Outline *outline, const Function *function, uint32_t *heeded,
                       Error *error) {
    const uint32_t always_heeded = units->items[0].translation.options->heeded_sources;
    const Token name = {.start = function->name.start, .length = function->name.length};
    for (ValueSource source = 0; source < SOURCE_COUNT; source++) {
        const size_t count = count_calls(function, source);
        const bool is_in_question = count > 0 && (always_heeded >> source & 1) == 0;
        if (is_in_question && outline->places == NULL && !open_outline(units, outline, error))
            return false;
        const bool is_unheeded = is_in_question && unheeded_values_in(outline, source, name, count);
        *heeded |= (uint32_t)(count > 0 && !is_unheeded) << source;
        for (size_t at = 0; is_unheeded && at < function->statements.count; at++)
            function->statements.items[at].is_unheeded |=
                reaches_library(&function->statements.items[at], unheeded_values_calls(source));
    }
    return true;
}

bool calls_find_unheeded(Units *units, uint32_t *heeded, Error *error) {
    Outline outline = {0};
    bool ok = true;
    for (size_t unit = 0; unit < units->count; unit++) {
        const Listing *listing = &units->items[unit].listing;
        for (size_t index = 0; ok && index < listing->functions.count; index++)
            ok = mark_calls(units, &outline, &listing->functions.items[index], heeded, error);
    }
    outline_close(&outline);
    return ok;
}
