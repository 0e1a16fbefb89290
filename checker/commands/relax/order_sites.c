// It sees the text before preprocessing, so a site in a macro stands for all the macro's uses. It
// can be misled, which is safe: a site that does not compile with a switch in it is never reached.
#include "commands/relax/order_sites.h"

#include "commands/editing/orders.h"

typedef struct Verb {
    const char *names; // without the prefix, and without `_explicit`
    DialKind kind;
    bool can_fail;
    size_t operands; // of a member function, before its order
} Verb;

static const Verb verbs[] = {
    {"load load_n", DIAL_LOAD, false, 0},
    {"store store_n", DIAL_STORE, false, 1},
    {"clear flag_clear", DIAL_STORE, false, 0},
    {"test_and_set flag_test_and_set", DIAL_UPDATE, false, 0},
    {"exchange exchange_n fetch_add fetch_sub fetch_and fetch_or fetch_xor fetch_nand add_fetch "
     "sub_fetch and_fetch or_fetch xor_fetch nand_fetch",
     DIAL_UPDATE, false, 1},
    {"compare_exchange compare_exchange_n compare_exchange_weak compare_exchange_strong",
     DIAL_UPDATE, true, 2},
    // Much else has these names, so they count only where they are given an order.
    {"test flag_test wait flag_wait", DIAL_LOAD, false, SIZE_MAX},
    {"thread_fence", DIAL_FENCE, false, 0}};

static const Verb *const fence_verb = &verbs[COUNT_OF(verbs) - 1];

// The code of a file, or the body of one of its macros.
typedef struct Stretch {
    const UserFiles *files;
    uint32_t file;
    const Macro *macro; // or NULL
    const Token *first;
    const Token *end;
} Stretch;

static Stretch stretch_of(const UserFiles *files, uint32_t file, const Macro *macro) {
    const Tokens *tokens = macro != NULL ? &macro->body : &files->list.items[file].lexed.code;
    return (Stretch){files, file, macro, tokens->items, ARRAY_END(tokens)};
}

static bool is_member(const Stretch *stretch, const Token *name) {
    return stretch->files->has_cpp && name - stretch->first >= 2 &&
           (token_is(name - 1, ".") ||
            (name - stretch->first > 2 && token_is(name - 1, ">") && token_is(name - 2, "-")));
}

// The first token of a name that may be qualified, as in `::std::memory_order::acquire`.
static const Token *start_of_name(const Stretch *stretch, const Token *name) {
    while (name - stretch->first >= 2 && name->is_word && token_is(name - 1, ":") &&
           token_is(name - 2, ":"))
        name -= name - stretch->first > 2 && name[-3].is_word &&
                        !token_is_among(name - 3, "return else do")
                    ? 3
                    : 2;
    return name;
}

// NULL if the name is of no atomic call.
static const Verb *verb_of(const Stretch *stretch, const Token *name, SiteForm *form) {
    const bool is_standard = string_starts_with(name->start, "atomic_");
    const bool is_of_object = is_member(stretch, name);
    if (!is_standard && !is_of_object && !string_starts_with(name->start, "__atomic_") &&
        !string_starts_with(name->start, "__c11_atomic_"))
        return NULL;
    const char *rest = token_string(name);
    if (!is_of_object) rest = strstr(rest, "atomic_") + strlen("atomic_");
    const bool says_explicit = string_ends_with(rest, "_explicit");
    const size_t length = strlen(rest) - (says_explicit ? strlen("_explicit") : 0);
    for (const Verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++) {
        *form = is_of_object                                          ? SITE_DEFAULT
                : is_standard && !says_explicit && verb != fence_verb ? SITE_IMPLICIT
                                                                      : SITE_EXPLICIT;
        if (is_among(rest, length, verb->names)) return verb;
    }
    return NULL;
}

// Of the parenthesis at `open`; or the end. `arguments` gets how many lie between the two.
static const Token *find_close(const Stretch *stretch, const Token *open, size_t *arguments) {
    const Token *token = open;
    *arguments = open + 1 < stretch->end && !token_is(open + 1, ")");
    for (size_t depth = 0, braces = 0; token < stretch->end; token++) {
        depth += token_is(token, "(");
        braces += token_is(token, "{");
        braces -= braces > 0 && token_is(token, "}");
        *arguments += depth == 1 && braces == 0 && token_is(token, ",");
        if (token_is(token, ")") && --depth == 0) break;
    }
    return token;
}

// Whether the whole argument that ends at this token is an order. If not, the site stays as it is.
static bool read_argument(const Stretch *stretch, const Token *last, OrderSite *site) {
    if (last <= site->name + 1) return false;
    const Token *first = start_of_name(stretch, last);
    const bool is_scoped = last - first >= 3 && token_is(last - 3, "memory_order");
    MemoryOrder order;
    if (!order_read(last, is_scoped, &order) || !token_is_among(first - 1, "( ,")) return false;
    site->form = SITE_EXPLICIT;
    site->order = order;
    site->word = last;
    site->argument = first;
    site->is_scoped = is_scoped;
    return true;
}

static bool is_whole_statement(const Stretch *stretch, const Token *first, const Token *close) {
    return stretch->macro == NULL && first > stretch->first && close + 1 < stretch->end &&
           token_is_among(first - 1, "; { }") && token_is(close + 1, ";") &&
           first[-1].directives == close[1].directives &&
           !(close + 3 < stretch->end && token_is(close + 2, "}") && token_is(close + 3, ")"));
}

// Without <stdatomic.h> those names are the file's own. C++ brings <atomic> in many ways.
static bool has_standard_calls(const UserFiles *files) {
    return files->lexed.includes_atomics || files->has_cpp;
}

// Every container has a clear() too, and a switch that does not compile costs several compilations.
static bool clears_flag(const Stretch *stretch, const Token *name) {
    const Token *object = name - (token_is(name - 1, ".") ? 2 : 3);
    for (size_t depth = 0; object > stretch->first && (depth > 0 || token_is(object, "]"));
         object--)
        depth = depth + token_is(object, "]") - token_is(object, "[");
    const Tokens *code = &stretch->files->lexed.code;
    bool declares_flags = false;
    for (size_t at = 0; object >= stretch->first && at < code->count; at++) {
        const Token *token = &code->items[at];
        if (declares_flags && tokens_are_alike(token, object)) return true;
        declares_flags =
            token_is(token, "atomic_flag") || (declares_flags && !token_is_among(token, "; )"));
    }
    return false;
}

// A compare-exchange of C++ may be given one order, from which that of a failure follows.
static void add_orders(OrderSites *sites, const Stretch *stretch, OrderSite site, const Verb *verb,
                       size_t arguments) {
    const bool is_of_object = site.form == SITE_DEFAULT;
    OrderSite failure = site;
    failure.kind = DIAL_FAILURE;
    bool has_two = verb->can_fail;
    if (site.form == SITE_EXPLICIT || (is_of_object && arguments != verb->operands)) {
        has_two &= !is_of_object || arguments > verb->operands + 1;
        if (has_two && !read_argument(stretch, site.close - 1, &failure)) return;
        if (!read_argument(stretch, has_two ? failure.argument - 2 : site.close - 1, &site)) return;
    } else if (site.form == SITE_IMPLICIT
                   ? !has_standard_calls(sites->files)
                   : token_is(site.name, "clear") && !clears_flag(stretch, site.name)) {
        return;
    }
    ARRAY_PUSH(&sites->list, site);
    if (has_two) ARRAY_PUSH(&sites->list, failure);
}

static void add_call(OrderSites *sites, const Stretch *stretch, const Token *name) {
    const UserFiles *files = sites->files;
    SiteForm form = SITE_BARRIER;
    const bool is_barrier = token_is(name, "__sync_synchronize") ||
                            (token_is(name, "fence") && files->lexed.includes_dsl &&
                             tokens_next_macro(&files->lexed, name, NULL) == NULL);
    const Verb *verb = is_barrier ? fence_verb : verb_of(stretch, name, &form);
    size_t arguments = 0;
    const Token *close = verb != NULL ? find_close(stretch, name + 1, &arguments) : stretch->end;
    if (close == stretch->end || close->directives != name->directives ||
        tokens_next_macro(&files->list.items[stretch->file].lexed, name, NULL) != NULL ||
        (form != SITE_DEFAULT && is_barrier != (arguments == 0)))
        return;
    const Token *first = start_of_name(stretch, name);
    const OrderSite site = {.file = stretch->file,
                            .kind = verb->kind,
                            .form = form,
                            .order = ORDER_SEQUENTIAL,
                            .first = first,
                            .name = name,
                            .close = close,
                            .word = name,
                            .macro = stretch->macro,
                            .is_cpp = form == SITE_DEFAULT || first != name ||
                                      (files->has_cpp && !files->lexed.includes_atomics),
                            .is_alone = is_whole_statement(stretch, first, close)};
    add_orders(sites, stretch, site, verb, arguments);
}

static void add_calls(OrderSites *sites, Stretch stretch) {
    for (const Token *name = stretch.first; name != stretch.end; name++)
        if (name + 1 < stretch.end && token_is(name + 1, "(")) add_call(sites, &stretch, name);
}

OrderSites order_sites_find(const UserFiles *files) {
    OrderSites sites = {.files = files};
    for (uint32_t file = 0; file < files->list.count; file++) {
        const Lexed *lexed = &files->list.items[file].lexed;
        if (files->list.items[file].fixed_for != NULL) continue;
        for (size_t index = 0; index < lexed->macros.count; index++)
            add_calls(&sites, stretch_of(files, file, &lexed->macros.items[index]));
        add_calls(&sites, stretch_of(files, file, NULL));
    }
    return sites;
}

void order_sites_release(OrderSites *sites) { ARRAY_RELEASE(&sites->list); }

static bool is_site(const OrderSites *sites, const Token *name) {
    for (size_t index = 0; index < sites->list.count; index++)
        if (sites->list.items[index].name == name) return true;
    return false;
}

const char *order_sites_explain(const OrderSites *sites, const Position *position) {
    const UserFiles *files = sites->files;
    const char *fixed_for = user_files_explain(files, position->file);
    if (fixed_for != NULL) return fixed_for;
    const char *reason =
        files->has_cpp
            ? "it is an operator on an atomic, which is always seq_cst, or the library's own doing"
            : "it is an operator on an _Atomic, which is always seq_cst; write it as a call";
    const Stretch code = stretch_of(files, user_files_find(files, position->file), NULL);
    for (const Token *token = code.first; token != code.end && token + 1 < code.end; token++) {
        SiteForm form;
        size_t arguments = 0;
        if (token->line != position->line || !token->is_word || !token_is(token + 1, "(") ||
            is_site(sites, token))
            continue;
        const bool is_atomic = verb_of(&code, token, &form) != NULL;
        const Token *close = find_close(&code, token + 1, &arguments);
        if (is_atomic && close < code.end && close->directives != token->directives)
            return "a directive runs through the call";
        if (is_atomic && form == SITE_IMPLICIT && !has_standard_calls(files))
            return "this call is not one of <stdatomic.h>, which the file does not include";
        if (is_atomic)
            return "its order is a parameter, a macro or an expression, and not a name such as "
                   "memory_order_acquire";
        if (string_starts_with(token->start, "__sync_") ||
            token_is_among(token, "test_and_set exchange fetch_add compare_and_swap futex_wait "
                                  "futex_wake asm __asm __asm__ volatile __volatile__"))
            return "this call takes no order";
        if (!files->has_cpp &&
            !token_is_among(token, "if while for switch return sizeof assert spin doorway") &&
            !(token > code.first && token[-1].is_word &&
              !token_is_among(token - 1, "return else do")))
            reason = "it is an operator on an _Atomic, or comes from a macro whose order cannot be "
                     "edited";
    }
    return reason;
}
