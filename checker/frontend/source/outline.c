#include "frontend/source/outline.h"

#include <ctype.h>

// Whether this token and the next are the two halves of an operator such as `->`.
static bool is_pair(const Outline *outline, size_t at, const char *spelling) {
    const Token *token = outline_token(outline, at);
    return token->length == 1 && token->start[0] == spelling[0] && token->start[1] == spelling[1];
}

bool outline_is_name(const Outline *outline, size_t at) {
    return outline_token(outline, at)->is_word &&
           !outline_is(
               outline, at,
               "if else while do for switch case return goto sizeof __extension__ __attribute__");
}

bool outline_is_member(const Outline *outline, size_t at) {
    return outline_is(outline, at - 1, ".") || (at > 1 && is_pair(outline, at - 2, "->"));
}

static bool is_number(const Outline *outline, size_t at) {
    return isdigit((unsigned char)*outline_token(outline, at)->start);
}

static bool starts_type(const Token *first, const Interner *types) {
    return token_is_among(first, "void _Bool char short int long signed unsigned float double "
                                 "__int128 struct union enum const volatile _Atomic") ||
           interner_find(types, first->start, first->length) != NOT_INTERNED;
}

bool outline_ends_operand(const Outline *outline, size_t at, const Interner *types) {
    if (!outline_is(outline, at, ")"))
        return outline_is_name(outline, at) || is_number(outline, at) ||
               outline_is(outline, at, "]");
    const size_t open = outline->places[at].partner;
    if (outline_is(outline, open - 1, "if while for switch") ||
        outline_is(outline, open + 1, "typeof __typeof__ __typeof"))
        return false;
    if (outline_is_name(outline, open - 1)) return true;
    return !starts_type(outline_token(outline, open + 1), types);
}

// False if some bracket has no partner.
static bool match_brackets(Outline *outline) {
    bool are_matched = true;
    size_t open = NOWHERE;
    for (size_t at = 1; at + 1 < outline->lexed.code.count; at++) {
        if (outline_is(outline, at, ") ] }")) {
            are_matched &= open != NOWHERE;
            outline->places[at].partner = open;
            outline->places[open].partner = at;
            open = outline->places[open].enclosing;
        }
        outline->places[at].enclosing = open;
        if (outline_is(outline, at, "( [ {")) open = at;
    }
    return are_matched && open == NOWHERE;
}

// `close` is the parenthesis that ends its parameters, if it is a function's body.
static void note_body(Outline *outline, size_t close, size_t brace) {
    if (!outline_is(outline, close, ")") || outline->places[close].partner == NOWHERE) return;
    const size_t name = outline->places[close].partner - 1;
    if (!outline_is_name(outline, name)) return;
    ARRAY_PUSH(&outline->functions, name);
    for (size_t at = name + 1; at <= outline->places[brace].partner; at++)
        outline->places[at].function = name;
}

void outline_add_inner_functions(Outline *outline) {
    for (size_t brace = 1; brace + 1 < outline->lexed.code.count; brace++) {
        if (!outline_is(outline, brace, "{") || outline->places[brace].function != NOWHERE)
            continue;
        size_t close = brace - 1;
        while (outline_is(outline, close, "const volatile noexcept override final")) close--;
        if (outline->places[brace].partner != NOWHERE) note_body(outline, close, brace);
    }
}

void outline_open(Outline *outline, const char *text) {
    *outline = (Outline){0};
    ARRAY_PUSH(&outline->lexed.code, token_of(""));
    tokens_read(&outline->lexed, text);
    ARRAY_PUSH(&outline->lexed.code, token_of(strchr(text, '\0')));
    outline->places = allocate(outline->lexed.code.count, sizeof *outline->places);
    const bool are_matched = match_brackets(outline);
    for (size_t at = 1; are_matched && at < outline->lexed.code.count; at++)
        if (outline_is(outline, at, "{") && outline->places[at].enclosing == NOWHERE)
            note_body(outline, at - 1, at);
}

void outline_close(Outline *outline) {
    tokens_release(&outline->lexed);
    release(outline->places);
    ARRAY_RELEASE(&outline->functions);
}
