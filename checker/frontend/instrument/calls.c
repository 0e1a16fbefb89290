#include "frontend/instrument/calls.h"

#include "base/interner.h"
#include "frontend/object/library_names.h"

// Functions by name.
typedef struct Directory {
    Interner names;
    ARRAY(const Function *) functions;
} Directory;

static void directory_add(Directory *directory, const Function *function) {
    const uint32_t number =
        interner_add(&directory->names, function->name.start, function->name.length);
    if (number == directory->functions.count) ARRAY_PUSH(&directory->functions, function);
    if (function->linkage > directory->functions.items[number]->linkage)
        directory->functions.items[number] = function;
}

static const Function *directory_find(const Directory *directory, Span name) {
    const uint32_t number = interner_find(&directory->names, name.start, name.length);
    return number < directory->functions.count ? directory->functions.items[number] : NULL;
}

static void directory_release(Directory *directory) {
    interner_release(&directory->names);
    ARRAY_RELEASE(&directory->functions);
}

static void link_calls(Listing *listing, const Directory *globals) {
    Directory statics = {0};
    for (size_t index = 0; index + 1 < listing->functions.count; index++)
        if (listing->functions.items[index].linkage == LINKAGE_STATIC)
            directory_add(&statics, &listing->functions.items[index]);
    for (size_t index = 0; index < listing->functions.count; index++) {
        const Function *function = &listing->functions.items[index];
        for (size_t at = 0; at < function->statements.count; at++) {
            Statement *statement = &function->statements.items[at];
            const Span name = statement->instruction.target;
            if (statement->instruction.kind != INSTRUCTION_CALL || name.length == 0) continue;
            statement->callee = directory_find(&statics, name);
            if (statement->callee == NULL) statement->callee = directory_find(globals, name);
        }
    }
    directory_release(&statics);
}

uint32_t calls_link(Listings *listings) {
    Directory globals = {0};
    uint32_t count = 0;
    for (size_t unit = 0; unit < listings->count; unit++) {
        for (size_t index = 0; index < listings->items[unit].functions.count; index++) {
            Function *function = &listings->items[unit].functions.items[index];
            function->number = count++;
            if (function->linkage != LINKAGE_STATIC) directory_add(&globals, function);
        }
    }
    for (size_t unit = 0; unit < listings->count; unit++)
        link_calls(&listings->items[unit], &globals);
    directory_release(&globals);
    return count;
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

uint32_t calls_find_unheeded(Listings *listings, const Outline *outline, uint32_t heeded) {
    uint32_t remaining = 0;
    for (size_t unit = 0; unit < listings->count; unit++) {
        for (size_t index = 0; index < listings->items[unit].functions.count * SOURCE_COUNT;
             index++) {
            const Function *function = &listings->items[unit].functions.items[index / SOURCE_COUNT];
            const ValueSource source = (ValueSource)(index % SOURCE_COUNT);
            const size_t count = count_calls(function, source);
            const Token name = {.start = function->name.start, .length = function->name.length};
            const bool is_unheeded = count > 0 && outline != NULL && (heeded >> source & 1) == 0 &&
                                     unheeded_values_in(outline, source, name, count);
            remaining |= (uint32_t)(count > 0 && !is_unheeded) << source;
            for (size_t at = 0; is_unheeded && at < function->statements.count; at++)
                function->statements.items[at].is_unheeded |=
                    reaches_library(&function->statements.items[at], unheeded_values_calls(source));
        }
    }
    return remaining;
}
