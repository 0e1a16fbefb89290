// A name may have several definitions, in the branches of an #if. Each answer errs on the safe
// side.
#include "commands/fence/statement.h"

#include "base/limits.h"

enum { MAX_MACRO_DEPTH = 8 };

static const char assembly_words[] = "asm __asm __asm__";
static const char harmless_words[] =
    "spin doorway choose assert static_assert _Static_assert _Pragma __attribute__ sizeof typeof "
    "__typeof__ _Alignas _Atomic printf puts sched_yield";
static const char type_words[] =
    "bool _Bool char short int long signed unsigned float double void const volatile shared static "
    "extern register struct union enum size_t uint32_t uint64_t";

Vocabulary vocabulary_create(const Lexed *lexed) {
    Vocabulary vocabulary = {.lexed = lexed};
    bool is_static = false;
    size_t depth = 0;
    for (size_t at = 1; at < lexed->code.count; at++) {
        const Token *token = &lexed->code.items[at];
        const char first = *token->start;
        if (first == '{' || first == '(') depth++;
        if ((first == '}' || first == ')') && depth > 0) depth--;
        if (first == ';') is_static = false;
        if (!token->is_word) continue;
        is_static |= token_is_among(token, "static extern") && depth > 0;
        if (depth == 0 || is_static || token_is(token - 1, "&"))
            interner_add(&vocabulary.exposed, token->start, token->length);
        else if (token_is_among(token - 1, type_words))
            interner_add(&vocabulary.declared, token->start, token->length);
    }
    return vocabulary;
}

void vocabulary_release(Vocabulary *vocabulary) {
    interner_release(&vocabulary->declared);
    interner_release(&vocabulary->exposed);
}

static Span body_of(const Macro *macro) { return (Span){macro->body.items, macro->body.count}; }

static bool is_constant(const Macro *macro) {
    return macro->body.count == 1 && !macro->body.items[0].is_word;
}

bool statement_calls(const Vocabulary *vocabulary, Span span) {
    if (span.count == 1) return span.tokens[0].is_word; // a macro, perhaps from the command line
    for (size_t at = 0; at < span.count; at++) {
        const Token *token = &span.tokens[at];
        const Macro *macro = tokens_next_macro(vocabulary->lexed, token, NULL);
        if (macro != NULL && !is_constant(macro)) return true;
        if (at + 1 < span.count && token_is(token + 1, "(") &&
            (token->is_word || token_is_among(token, ") ]")) &&
            !token_is_among(token, harmless_words))
            return true;
    }
    return false;
}

static bool is_private(const Vocabulary *vocabulary, const Token *name) {
    return interner_find(&vocabulary->declared, name->start, name->length) != NOT_INTERNED &&
           interner_find(&vocabulary->exposed, name->start, name->length) == NOT_INTERNED;
}

// As in `sum += k` or `++k`. A switch there would slow a long local loop, and never be wanted.
static bool changes_private(const Vocabulary *vocabulary, Span span, size_t sign) {
    if (sign == 1) return is_private(vocabulary, span.tokens);
    return sign == 0 && span.count == 2 && is_private(vocabulary, span.tokens + 1);
}

bool statement_may_store(const Vocabulary *vocabulary, Span span) {
    if (span.count == 0 || token_is_among(span.tokens, assembly_words)) return false;
    const bool is_declaration = token_is_among(span.tokens, type_words);
    for (size_t at = 0; at < span.count; at++) {
        const bool assigns =
            token_is_among(&span.tokens[at], "++ -- += -= *= /= %= &= |= ^= <<= >>=") ||
            (!is_declaration && token_is(&span.tokens[at], "="));
        if (assigns && !changes_private(vocabulary, span, at)) return true;
    }
    return statement_calls(vocabulary, span);
}

// Whether the first parenthesis closes at the very end.
static bool is_one_call(Span span) {
    size_t depth = 0;
    for (size_t at = 0; at < span.count; at++) {
        if (token_is(&span.tokens[at], "(")) depth++;
        if (token_is(&span.tokens[at], ")") && --depth == 0) return at + 1 == span.count;
    }
    return span.count == 1;
}

static bool mentions(Span span, const char *spellings) {
    for (size_t at = 0; at < span.count; at++)
        if (token_is_among(&span.tokens[at], spellings)) return true;
    return false;
}

static bool is_fence(const Vocabulary *vocabulary, Span span, uint32_t depth) {
    if (span.count > 3 && token_is(span.tokens, "std"))
        span = (Span){span.tokens + 3, span.count - 3};
    if (depth > MAX_MACRO_DEPTH || !is_one_call(span)) return false;
    const Token *name = span.tokens;
    for (const Macro *macro = tokens_next_macro(vocabulary->lexed, name, NULL); macro != NULL;
         macro = tokens_next_macro(vocabulary->lexed, name, macro))
        if (is_fence(vocabulary, body_of(macro), depth + 1)) return true;
    if (token_is_among(name, assembly_words))
        return mentions(span, "\"mfence\" \"mfence;\" \"mfence\\n\" \"mfence\\n\\t\"");
    if (token_is_among(name, "atomic_thread_fence __atomic_thread_fence"))
        return mentions(span, "memory_order_seq_cst seq_cst __ATOMIC_SEQ_CST");
    if (token_is(name, "fence"))
        return vocabulary->lexed->includes_dsl &&
               tokens_next_macro(vocabulary->lexed, name, NULL) == NULL;
    return token_is_among(name, "__sync_synchronize _mm_mfence __builtin_ia32_mfence");
}

bool statement_is_fence(const Vocabulary *vocabulary, Span span) {
    return is_fence(vocabulary, span, 0);
}

static bool may_spill(const Vocabulary *vocabulary, Span span, const Macro *within, uint32_t depth);

static bool names_spilling_macro(const Vocabulary *vocabulary, const Token *token,
                                 const Macro *within, uint32_t depth) {
    for (const Macro *macro = tokens_next_macro(vocabulary->lexed, token, NULL); macro != NULL;
         macro = tokens_next_macro(vocabulary->lexed, token, macro))
        if (macro != within && may_spill(vocabulary, body_of(macro), macro, depth + 1)) return true;
    return false;
}

static bool may_spill(const Vocabulary *vocabulary, Span span, const Macro *within,
                      uint32_t depth) {
    if (depth > MAX_MACRO_DEPTH || limits_reached()) return true;
    size_t braces = 0;
    for (size_t at = 0; at < span.count; at++) {
        const Token *token = &span.tokens[at];
        if (token_is(token, "{")) braces++;
        if (token_is(token, "}") && braces > 0 && --braces == 0 && at + 1 < span.count &&
            !token_is_among(token + 1, ") , else") &&
            !(token_is(span.tokens, "do") && token_is(token + 1, "while")))
            return true;
        if (braces > 0) continue;
        if (token_is_among(token, "; if")) return true;
        if (names_spilling_macro(vocabulary, token, within, depth)) return true;
    }
    return false;
}

bool statement_may_spill(const Vocabulary *vocabulary, Span span) {
    return may_spill(vocabulary, span, NULL, 0);
}

bool statement_has_spilling_macro(const Vocabulary *vocabulary, Span span) {
    for (size_t at = 0; at < span.count; at++)
        if (names_spilling_macro(vocabulary, &span.tokens[at], NULL, 0)) return true;
    return false;
}
