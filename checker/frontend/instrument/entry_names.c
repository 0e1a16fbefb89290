#include "frontend/instrument/entry_names.h"

// A function outside any class or named namespace, whose parameters are spelled so; or NULL.
static const Function *find_global(const Listing *listing, const char *name,
                                   const char *parameters) {
    const size_t length = strlen(name);
    const char *patterns =
        intern_format("_Z%zu%s%s _ZL%zu%s%s _ZN12_GLOBAL__N_1%zu%sE%s", length, name, parameters,
                      length, name, parameters, length, name, parameters);
    for (const Function *function = listing->functions.items;
         function != ARRAY_END(&listing->functions); function++)
        if (symbols_match(function->name, patterns)) return function;
    return NULL;
}

// Of several with one name, that with the usual parameters. Any other is found, to be complained
// of.
static void add_name(Listing *listing, const char *name, const char *usual_parameters) {
    Symbols *symbols = &listing->symbols;
    if (symbols_have(&symbols->defined, span_of(name)) ||
        symbols_have(&symbols->used, span_of(name)))
        return;
    const Function *function = find_global(listing, name, usual_parameters);
    if (function == NULL) function = find_global(listing, name, "*");
    if (function == NULL) return;
    symbols_add_alias(symbols, span_of(name), function->name);
    Text *ending = &listing->functions.items[listing->functions.count - 1].preface;
    if (function->linkage != LINKAGE_STATIC)
        text_format(ending, "%s %s\n", function->linkage == LINKAGE_WEAK ? ".weak" : ".globl",
                    name);
    text_format(ending, ".set %s, %.*s\n", name, (int)function->name.length, function->name.start);
}

void entry_names_add(Listing *listing) {
    add_name(listing, "lock", "i");
    add_name(listing, "unlock", "i");
    add_name(listing, "init", "v");
}
