#include "frontend/source/outline.h"

#include <ctype.h>

bool outline_is_pair(const Outline *outline, size_t at, const char *spelling) {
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
    return outline_is(outline, at - 1, ".") || (at > 1 && outline_is_pair(outline, at - 2, "->"));
}

bool outline_is_number(const Outline *outline, size_t at) {
    return isdigit((unsigned char)*outline_token(outline, at)->start);
}

static bool starts_type(const Token *first, const Interner *types) {
    return token_is_among(first, "void _Bool char short int long signed unsigned float double "
                                 "__int128 struct union enum const volatile _Atomic") ||
           interner_find(types, first->start, first->length) != NOT_INTERNED;
}

// Whether the parentheses hold what no type can.
static bool holds_arithmetic(const Outline *outline, size_t open, size_t close) {
    for (size_t at = open; at < close; at++)
        if (outline->places[at].enclosing == open && outline_is(outline, at, "+ - / % . < > & | ^"))
            return true;
    return outline_is_number(outline, close - 1);
}

bool outline_ends_operand(const Outline *outline, size_t at, const Interner *types) {
    if (!outline_is(outline, at, ")"))
        return outline_is_name(outline, at) || outline_is_number(outline, at) ||
               outline_is(outline, at, "]");
    const size_t open = outline->places[at].partner;
    if (outline_is(outline, open - 1, "if while for switch") ||
        outline_is(outline, open + 1, "typeof __typeof__ __typeof"))
        return false;
    if (outline_is_name(outline, open - 1)) return true;
    return types != NULL ? !starts_type(outline_token(outline, open + 1), types)
                         : holds_arithmetic(outline, open, at);
}

size_t outline_item_end(const Outline *outline, size_t first) {
    size_t at = first;
    while (at + 1 < outline->lexed.code.count && !outline_is(outline, at, ", ; ) ] }"))
        at = (outline->places[at].partner > at ? outline->places[at].partner : at) + 1;
    return at - 1;
}

size_t outline_item(const Outline *outline, size_t bracket, size_t index) {
    size_t first = bracket + 1;
    for (; index > 0 && first < outline->places[bracket].partner; index--)
        first = outline_item_end(outline, first) + 2;
    return first < outline->places[bracket].partner ? first : NOWHERE;
}

static void match_brackets(Outline *outline) {
    size_t open = NOWHERE;
    for (size_t at = 1; at + 1 < outline->lexed.code.count; at++) {
        if (outline_is(outline, at, ") ] }")) {
            outline->is_sure &= open != NOWHERE;
            outline->places[at].partner = open;
            outline->places[open].partner = at;
            open = outline->places[open].enclosing;
        }
        outline->places[at].enclosing = open;
        if (outline_is(outline, at, "( [ {")) open = at;
    }
    outline->is_sure &= open == NOWHERE;
}

static void note_brace(Outline *outline, size_t brace) {
    const bool is_outermost = outline->places[brace].enclosing == NOWHERE;
    if (!outline_is(outline, brace - 1, ")")) {
        outline->is_sure &= !is_outermost || !outline_is(outline, brace - 1, "; ]");
        return;
    }
    const size_t name = outline->places[brace - 1].partner - 1;
    if (!outline_is_name(outline, name)) {
        outline->is_sure &= !is_outermost || outline_is(outline, name, "__attribute__ =");
        return;
    }
    outline->is_sure &= is_outermost;
    ARRAY_PUSH(&outline->functions, name);
    for (size_t at = name + 1; at <= outline->places[brace].partner; at++)
        outline->places[at].function = name;
}

// Whether the token begins something by which a variable is used without being named, or a bracket
// is spelled in another way.
static bool hides_something(const Outline *outline, size_t at) {
    return outline_is_pair(outline, at, "<:") || outline_is_pair(outline, at, "<%") ||
           (outline_is(outline, at, "alias __alias__ weakref __weakref__ cleanup __cleanup__") &&
            outline_is(outline, at + 1, "(") &&
            outline_is(outline, outline->places[at].enclosing, "(") &&
            outline_is(outline, outline->places[at].enclosing - 1, "(")) ||
           (outline_is(outline, at, "asm __asm __asm__") && outline_is_name(outline, at - 1));
}

void outline_open(Outline *outline, const char *const *texts, size_t count) {
    *outline = (Outline){.is_sure = true};
    ARRAY_PUSH(&outline->lexed.code, token_of(""));
    for (size_t index = 0; index < count; index++) tokens_read(&outline->lexed, texts[index]);
    ARRAY_PUSH(&outline->lexed.code, token_of(count > 0 ? strchr(texts[count - 1], '\0') : ""));
    outline->places = allocate(outline->lexed.code.count, sizeof *outline->places);
    match_brackets(outline);
    for (size_t at = 1; outline->is_sure && at < outline->lexed.code.count; at++) {
        if (outline_is(outline, at, "{")) note_brace(outline, at);
        outline->is_sure &= !hides_something(outline, at);
    }
}

void outline_close(Outline *outline) {
    tokens_release(&outline->lexed);
    release(outline->places);
    ARRAY_RELEASE(&outline->functions);
}
