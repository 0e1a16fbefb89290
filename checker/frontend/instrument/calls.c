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

static bool function_calls_library(const Function *function, const char *names) {
    for (size_t at = 0; at < function->statements.count; at++) {
        const Statement *call = &function->statements.items[at];
        if (call->instruction.kind != INSTRUCTION_CALL || call->callee != NULL ||
            call->instruction.target.length == 0)
            continue;
        const char *name = library_name_in_source(call->instruction.target.start);
        if (is_among(name, strcspn(name, "@ \t#"), names)) return true;
    }
    return false;
}

bool calls_reach_library(const Listings *listings, const char *names) {
    for (size_t unit = 0; unit < listings->count; unit++)
        for (size_t index = 0; index < listings->items[unit].functions.count; index++)
            if (function_calls_library(&listings->items[unit].functions.items[index], names))
                return true;
    return false;
}
