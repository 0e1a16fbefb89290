// It goes by names, in the text before preprocessing. Being misled can only keep an order that
// could be weaker, or miss a caller: the code that is checked is checked with the edit in any case.
#include "commands/relax/order_sites.h"
#include "frontend/source/outline.h"

// A function or a macro, or any other word.
typedef struct Name {
    Members mentions; // the names in its body
    bool is_entry;    // the checker calls it, or something outside all functions names it
    bool is_run;
    uint32_t file;            // that defines it, plus one; or zero
    uint32_t calls;           // in its body, counting loops and tests
    uint32_t callee;          // the last of those
    const char *unrun_caller; // or NULL
} Name;

typedef struct CallGraph {
    Interner spellings;
    ARRAY(Name) names;
} CallGraph;

static uint32_t number_of(CallGraph *graph, const Token *token) {
    const uint32_t number = interner_add(&graph->spellings, token->start, token->length);
    if (number == graph->names.count) ARRAY_PUSH(&graph->names, (Name){0});
    return number;
}

static void add_mention(CallGraph *graph, uint32_t file, const Token *owner, const Token *token,
                        bool is_call) {
    if (!token->is_word) return;
    const uint32_t mentioned = number_of(graph, token);
    const uint32_t number = number_of(graph, owner);
    Name *name = &graph->names.items[number];
    ARRAY_PUSH(&name->mentions, mentioned);
    name->file = file + 1;
    name->calls += is_call;
    if (is_call) name->callee = mentioned;
}

static void add_outline(CallGraph *graph, uint32_t file, const Outline *outline,
                        const char *entries) {
    for (size_t at = 1; at + 1 < outline->lexed.code.count; at++) {
        const Token *token = outline_token(outline, at);
        const size_t function = outline->places[at].function;
        if (function != NOWHERE) {
            add_mention(graph, file, outline_token(outline, function), token,
                        outline_is(outline, at + 1, "("));
        } else if (token_is_among(token, entries) || !outline_is(outline, at + 1, "(")) {
            const uint32_t number = number_of(graph, token);
            graph->names.items[number].is_entry = true;
        }
    }
    for (size_t index = 0; index < outline->lexed.macros.count; index++) {
        const Macro *macro = &outline->lexed.macros.items[index];
        for (size_t at = 0; at < macro->body.count; at++)
            add_mention(graph, file, &macro->name, &macro->body.items[at], false);
    }
}

// From a function that is run if `unrun_caller` is NULL. An unrun one that calls lock() or
// unlock() uses them as they were checked.
static void follow_calls(CallGraph *graph, uint32_t start, const char *unrun_caller) {
    Members pending = {0};
    ARRAY_PUSH(&pending, start);
    while (pending.count > 0) {
        Name *name = &graph->names.items[pending.items[--pending.count]];
        if (unrun_caller == NULL ? name->is_run : name->is_entry || name->unrun_caller != NULL)
            continue;
        name->is_run |= unrun_caller == NULL;
        name->unrun_caller = unrun_caller;
        ARRAY_APPEND(&pending, &name->mentions);
    }
    ARRAY_RELEASE(&pending);
}

// Where lock() only calls a library's own, that one has been checked as it stands.
static void enter_through_wrappers(CallGraph *graph) {
    Name *names = graph->names.items;
    for (size_t number = 0; number < graph->names.count; number++)
        for (const Name *name = &names[number];
             name->is_entry && name->calls == 1 && names[name->callee].file != name->file &&
             names[name->callee].file != 0 && !names[name->callee].is_entry;
             name = &names[name->callee])
            names[name->callee].is_entry = true;
}

// The function or macro that holds the site; or NULL.
static const Token *owner_of(const OrderSites *sites, const Outline *outline,
                             const OrderSite *site) {
    if (site->macro != NULL) return &site->macro->name;
    const Tokens *code = &sites->files->list.items[site->file].lexed.code;
    const size_t function = outline->places[1 + (site->name - code->items)].function;
    return function != NOWHERE ? outline_token(outline, function) : NULL;
}

static void follow_unrun_functions(CallGraph *graph, const Outline *outline) {
    for (size_t index = 0; index < outline->functions.count; index++) {
        const Token *function = outline_token(outline, outline->functions.items[index]);
        const uint32_t number = number_of(graph, function);
        if (!graph->names.items[number].is_run) follow_calls(graph, number, token_string(function));
    }
}

void order_sites_leave_to_unrun_callers(OrderSites *sites, bool is_program) {
    const size_t count = sites->files->list.count;
    CallGraph graph = {0};
    Outline *outlines = allocate(count, sizeof *outlines);
    for (uint32_t file = 0; file < count; file++) {
        outline_open(&outlines[file], text_string(&sites->files->list.items[file].source.text));
        outline_add_inner_functions(&outlines[file]);
        add_outline(&graph, file, &outlines[file], is_program ? "main" : "lock unlock init");
    }
    if (!is_program) enter_through_wrappers(&graph);
    for (uint32_t number = 0; number < graph.names.count; number++)
        if (graph.names.items[number].is_entry) follow_calls(&graph, number, NULL);
    for (size_t file = 0; file < count; file++) follow_unrun_functions(&graph, &outlines[file]);
    for (OrderSite *site = sites->list.items; site != ARRAY_END(&sites->list); site++) {
        const Token *owner = owner_of(sites, &outlines[site->file], site);
        if (owner == NULL) continue;
        const uint32_t number = number_of(&graph, owner);
        const Name *name = &graph.names.items[number];
        if (name->is_run && name->unrun_caller != NULL)
            site->left_for = intern_format("it also serves %s(), which the check never runs",
                                           name->unrun_caller);
    }
    for (size_t number = 0; number < graph.names.count; number++)
        ARRAY_RELEASE(&graph.names.items[number].mentions);
    ARRAY_RELEASE(&graph.names);
    interner_release(&graph.spellings);
    for (size_t file = 0; file < count; file++) outline_close(&outlines[file]);
    release(outlines);
}
