// It goes by names, in the text before preprocessing. Being misled can only keep an order that
// could be weaker, or miss a caller: the code that is checked is checked with the edit in any case.
#include "commands/relax/order_sites.h"
#include "frontend/source/outline.h"

// A function or a macro, or any other word.
typedef struct Name {
    Members mentions; // the names in its body
    bool is_entry;    // the checker calls it, or something outside all functions names it
    bool is_run;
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

static void add_mention(CallGraph *graph, const Token *owner, const Token *token) {
    if (!token->is_word) return;
    const uint32_t mentioned = number_of(graph, token);
    const uint32_t number = number_of(graph, owner);
    ARRAY_PUSH(&graph->names.items[number].mentions, mentioned);
}

static void add_outline(CallGraph *graph, const Outline *outline, const char *entries) {
    for (size_t at = 1; at + 1 < outline->lexed.code.count; at++) {
        const Token *token = outline_token(outline, at);
        const size_t function = outline->places[at].function;
        if (function != NOWHERE) {
            add_mention(graph, outline_token(outline, function), token);
        } else if (token_is_among(token, entries) || !outline_is(outline, at + 1, "(")) {
            const uint32_t number = number_of(graph, token);
            graph->names.items[number].is_entry = true;
        }
    }
    for (size_t index = 0; index < outline->lexed.macros.count; index++) {
        const Macro *macro = &outline->lexed.macros.items[index];
        for (size_t at = 0; at < macro->body.count; at++)
            add_mention(graph, &macro->name, &macro->body.items[at]);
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

static void add_other_files(CallGraph *graph, const Branches *branches, const char *entries) {
    for (size_t index = 1; index < branches->files.count; index++) {
        const char *text = text_string(&branches->files.items[index].source.text);
        Outline outline;
        outline_open(&outline, text);
        add_outline(graph, &outline, entries);
        outline_close(&outline);
    }
}

// The function or macro that holds the site; or NULL.
static const Token *owner_of(const OrderSites *sites, const Outline *outline,
                             const OrderSite *site) {
    if (site->macro != NULL) return &site->macro->name;
    const size_t function = outline->places[1 + (site->name - sites->lexed.code.items)].function;
    return function != NOWHERE ? outline_token(outline, function) : NULL;
}

void order_sites_leave_to_unrun_callers(OrderSites *sites, const Branches *branches,
                                        bool is_program) {
    const char *entries = is_program ? "main" : "lock unlock init";
    const char *text = text_string(&sites->source->text);
    CallGraph graph = {0};
    Outline outline;
    outline_open(&outline, text);
    add_outline(&graph, &outline, entries);
    add_other_files(&graph, branches, entries);
    for (uint32_t number = 0; number < graph.names.count; number++)
        if (graph.names.items[number].is_entry) follow_calls(&graph, number, NULL);
    for (size_t index = 0; index < outline.functions.count; index++) {
        const Token *function = outline_token(&outline, outline.functions.items[index]);
        const uint32_t number = number_of(&graph, function);
        if (!graph.names.items[number].is_run) follow_calls(&graph, number, token_string(function));
    }
    for (size_t index = 0; index < sites->list.count; index++) {
        const Token *owner = owner_of(sites, &outline, &sites->list.items[index]);
        if (owner == NULL) continue;
        const uint32_t number = number_of(&graph, owner);
        const Name *name = &graph.names.items[number];
        if (name->is_run && name->unrun_caller != NULL)
            sites->list.items[index].left_for = intern_format(
                "it also serves %s(), which the check never runs", name->unrun_caller);
    }
    for (size_t number = 0; number < graph.names.count; number++)
        ARRAY_RELEASE(&graph.names.items[number].mentions);
    ARRAY_RELEASE(&graph.names);
    interner_release(&graph.spellings);
    outline_close(&outline);
}
