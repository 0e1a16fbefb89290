// It sees the text before preprocessing, so a site in a macro stands for all the macro's uses. It
// can be misled, which is safe: a site that does not compile with a switch in it is never reached.
#include "commands/relax/order_sites.h"

#include "commands/editing/orders.h"
#include "frontend/source/headers.h"

typedef struct Verb {
    const char *names; // without the prefix, and without `_explicit`
    DialKind kind;
    bool can_fail;
} Verb;

static const Verb verbs[] = {
    {"load load_n", DIAL_LOAD, false},
    {"store store_n clear flag_clear", DIAL_STORE, false},
    {"exchange exchange_n test_and_set flag_test_and_set fetch_add fetch_sub fetch_and fetch_or "
     "fetch_xor fetch_nand add_fetch sub_fetch and_fetch or_fetch xor_fetch nand_fetch",
     DIAL_UPDATE, false},
    {"compare_exchange compare_exchange_n compare_exchange_weak compare_exchange_strong",
     DIAL_UPDATE, true},
    {"thread_fence", DIAL_FENCE, false}};

// NULL if the name is of no atomic call.
static const Verb *verb_of(const Token *name, SiteForm *form) {
    const bool is_standard = string_starts_with(name->start, "atomic_");
    if (!is_standard && !string_starts_with(name->start, "__atomic_") &&
        !string_starts_with(name->start, "__c11_atomic_"))
        return NULL;
    const char *rest = strstr(token_string(name), "atomic_") + strlen("atomic_");
    const bool says_explicit = string_ends_with(rest, "_explicit");
    const size_t length = strlen(rest) - (says_explicit ? strlen("_explicit") : 0);
    for (const Verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++) {
        *form = is_standard && !says_explicit && verb->kind != DIAL_FENCE ? SITE_IMPLICIT
                                                                          : SITE_EXPLICIT;
        if (is_among(rest, length, verb->names)) return verb;
    }
    return NULL;
}

// Of the parenthesis at `open`; or the count of the tokens.
static size_t find_close(const Tokens *tokens, size_t open) {
    size_t at = open;
    for (size_t depth = 0; at < tokens->count; at++) {
        depth += token_is(&tokens->items[at], "(");
        if (token_is(&tokens->items[at], ")") && --depth == 0) break;
    }
    return at;
}

// Whether the whole argument that ends at this token is an order.
static bool read_argument(const Token *last, OrderSite *site) {
    site->word = *last;
    return order_read(last, &site->order) && token_is_among(last - 1, "( ,");
}

static void add_call(OrderSites *sites, const Macro *macro, size_t at) {
    const Tokens *tokens = macro != NULL ? &macro->body : &sites->lexed.code;
    const Token *name = &tokens->items[at];
    SiteForm form = SITE_BARRIER;
    const bool is_barrier = token_is(name, "__sync_synchronize") ||
                            (token_is(name, "fence") && sites->lexed.includes_dsl);
    const Verb *verb = is_barrier ? &verbs[COUNT_OF(verbs) - 1] : verb_of(name, &form);
    const size_t close = verb != NULL ? find_close(tokens, at + 1) : tokens->count;
    if (close == tokens->count || tokens_next_macro(&sites->lexed, name, NULL) != NULL ||
        is_barrier != (close == at + 2))
        return;
    const Token *last = &tokens->items[close];
    if (last->directives != name->directives ||
        (form == SITE_IMPLICIT && !sites->has_standard_calls))
        return;
    OrderSite site = {.kind = verb->kind,
                      .form = form,
                      .order = ORDER_SEQUENTIAL,
                      .call = *name,
                      .close = *last,
                      .word = *name,
                      .name = name,
                      .macro = macro,
                      .is_alone = macro == NULL && at > 0 && close + 1 < tokens->count &&
                                  token_is_among(name - 1, "; { }") && token_is(last + 1, ";") &&
                                  name[-1].directives == last[1].directives &&
                                  !(close + 3 < tokens->count && token_is(last + 2, "}") &&
                                    token_is(last + 3, ")"))};
    OrderSite failure = site;
    failure.kind = DIAL_FAILURE;
    if (form == SITE_EXPLICIT && verb->can_fail &&
        (close < at + 5 || !read_argument(last - 1, &failure)))
        return;
    if (form == SITE_EXPLICIT && !read_argument(last - (verb->can_fail ? 3 : 1), &site)) return;
    ARRAY_PUSH(&sites->list, site);
    if (verb->can_fail) ARRAY_PUSH(&sites->list, failure);
}

// Those in the macro, or with NULL those in the code.
static void add_calls(OrderSites *sites, const Macro *macro) {
    const Tokens *tokens = macro != NULL ? &macro->body : &sites->lexed.code;
    for (size_t at = 0; at + 1 < tokens->count; at++)
        if (token_is(&tokens->items[at + 1], "(")) add_call(sites, macro, at);
}

OrderSites order_sites_find(const Source *source, const BuildOptions *build) {
    OrderSites sites = {.source = source};
    tokens_read(&sites.lexed, text_string(&source->text));
    Headers headers = headers_find(source, &build->include_folders);
    sites.has_standard_calls = headers.lexed.includes_atomics;
    headers_release(&headers);
    for (size_t index = 0; index < sites.lexed.macros.count; index++)
        add_calls(&sites, &sites.lexed.macros.items[index]);
    add_calls(&sites, NULL);
    return sites;
}

void order_sites_release(OrderSites *sites) {
    ARRAY_RELEASE(&sites->list);
    tokens_release(&sites->lexed);
}

static bool is_site(const OrderSites *sites, const Token *name) {
    for (size_t index = 0; index < sites->list.count; index++)
        if (sites->list.items[index].call.start == name->start) return true;
    return false;
}

const char *order_sites_explain(const OrderSites *sites, const Position *position) {
    if (strcmp(position->file, sites->source->path) != 0)
        return "it is in another file, and only the first one named is edited";
    const char *reason =
        "it is an operator on an _Atomic, which is always seq_cst; write it as a call";
    const Tokens *code = &sites->lexed.code;
    for (const Token *token = code->items; token + 1 < code->items + code->count; token++) {
        SiteForm form;
        if (token->line != position->line || !token->is_word || !token_is(token + 1, "(") ||
            is_site(sites, token))
            continue;
        const bool is_atomic = verb_of(token, &form) != NULL;
        const size_t close = find_close(code, (size_t)(token + 1 - code->items));
        if (is_atomic && close < code->count && code->items[close].directives != token->directives)
            return "a directive runs through the call";
        if (is_atomic && form == SITE_IMPLICIT && !sites->has_standard_calls)
            return "this call is not one of <stdatomic.h>, which the file does not include";
        if (is_atomic)
            return "its order is a parameter, a macro or an expression, and not a name such as "
                   "memory_order_acquire";
        if (string_starts_with(token->start, "__sync_") ||
            token_is_among(token, "test_and_set exchange fetch_add compare_and_swap futex_wait "
                                  "futex_wake asm __asm __asm__ volatile __volatile__"))
            return "this call takes no order";
        if (!token_is_among(token, "if while for switch return sizeof assert spin doorway") &&
            !(token > code->items && token[-1].is_word &&
              !token_is_among(token - 1, "return else do")))
            reason = "it is an operator on an _Atomic, or comes from a macro whose order cannot be "
                     "edited";
    }
    return reason;
}
