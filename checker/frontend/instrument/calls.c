#include "frontend/instrument/calls.h"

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
