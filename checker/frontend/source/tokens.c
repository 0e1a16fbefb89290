#include "frontend/source/tokens.h"

#include <ctype.h>
#include <string.h>

typedef struct Lexer {
    const char *at;
    uint32_t line;
    uint32_t column;
    uint32_t directives;
} Lexer;

bool token_is(const Token *token, const char *spelling) {
    return strlen(spelling) == token->length && memcmp(token->start, spelling, token->length) == 0;
}

bool tokens_are_alike(const Token *one, const Token *other) {
    return one->length == other->length && memcmp(one->start, other->start, one->length) == 0;
}

// Compilers allow blanks between the backslash and the line end.
static size_t splice_length(const char *at) {
    if (*at != '\\') return 0;
    const size_t blanks = strspn(at + 1, " \t");
    return at[1 + blanks] == '\n' ? blanks + 2 : 0;
}

static size_t line_comment_length(const char *start) {
    const char *at = start;
    while (*at != '\0' && *at != '\n') at += splice_length(at) > 0 ? splice_length(at) : 1;
    return (size_t)(at - start);
}

size_t token_space_length(const char *at) {
    if (at[0] == '/' && at[1] == '/') return line_comment_length(at);
    if (at[0] == '/' && at[1] == '*') {
        const char *close = strstr(at + 2, "*/");
        return close != NULL ? (size_t)(close + 2 - at) : strlen(at);
    }
    return *at != '\n' && isspace((unsigned char)*at) ? 1 : splice_length(at);
}

static bool is_word_character(char character) {
    const unsigned char byte = (unsigned char)character;
    return isalnum(byte) || byte == '_' || byte == '$' || byte >= 0x80;
}

// One that is not closed ends with its line, as in the prose under an `#if 0`.
static size_t literal_length(const char *at) {
    size_t length = 1;
    for (; at[length] != '\0' && at[length] != '\n'; length++) {
        if (at[length] == *at) return length + 1;
        if (at[length] == '\\' && at[length + 1] != '\0') length++;
    }
    return length;
}

// Of the rest of R"mark(text)mark", from its first quote; zero if it is not one.
static size_t raw_string_length(const char *quote) {
    const size_t mark = strcspn(quote + 1, "()\\ \t\n");
    if (quote[1 + mark] != '(') return 0;
    for (const char *at = quote + 1 + mark; (at = strchr(at, ')')) != NULL; at++)
        if (strncmp(at + 1, quote + 1, mark) == 0 && at[1 + mark] == '"')
            return (size_t)(at + mark + 2 - quote);
    return 0;
}

// A number may have separators, as 1'000 has.
static size_t word_length(const char *at) {
    size_t length = 0;
    while (is_word_character(at[length]) || (at[length] == '\'' && isdigit((unsigned char)*at) &&
                                             isxdigit((unsigned char)at[length + 1])))
        length++;
    const bool opens_raw = at[length] == '"' && is_among(at, length, "R LR uR UR u8R");
    return length + (opens_raw ? raw_string_length(at + length) : 0);
}

size_t token_length(const char *at) {
    if (*at == '"' || *at == '\'') return literal_length(at);
    const size_t length = word_length(at);
    if (length > 0) return length;
    if ((*at == '<' || *at == '>') && at[1] == *at && at[2] == '=') return 3;
    if ((*at == '+' || *at == '-') && at[1] == *at) return 2;
    return at[1] == '=' && strchr("=!<>+-*/%&|^", *at) != NULL ? 2 : 1;
}

static void advance(Lexer *lexer, size_t length) {
    for (; length > 0; length--, lexer->at++) {
        lexer->line += *lexer->at == '\n';
        lexer->column = *lexer->at == '\n' ? 1 : lexer->column + 1;
    }
}

static void read_line(Lexer *lexer, Tokens *tokens) {
    while (*lexer->at != '\0' && *lexer->at != '\n') {
        size_t length = token_space_length(lexer->at);
        if (length == 0) {
            length = token_length(lexer->at);
            const bool is_word =
                is_word_character(*lexer->at) && !isdigit((unsigned char)*lexer->at);
            ARRAY_PUSH(tokens, (Token){lexer->at, length, lexer->line, lexer->column, is_word,
                                       lexer->directives});
        }
        advance(lexer, length);
    }
    advance(lexer, *lexer->at == '\n');
}

static Macro *first_macro(const Lexed *lexed, const Token *name) {
    const uint32_t number = interner_find(&lexed->macro_names, name->start, name->length);
    return number != NOT_INTERNED ? &lexed->macros.items[lexed->first_macros.items[number]] : NULL;
}

const Macro *tokens_next_macro(const Lexed *lexed, const Token *name, const Macro *previous) {
    if (previous == NULL) return first_macro(lexed, name);
    return previous->next != 0 ? &lexed->macros.items[previous->next] : NULL;
}

static void add_macro(Lexed *lexed, const Token *tokens, size_t count) {
    Macro macro = {.name = tokens[0]};
    size_t at = 1;
    if (macro.name.start[macro.name.length] == '(')
        while (at < count && !token_is(&tokens[at++], ")")) continue;
    for (; at < count; at++) ARRAY_PUSH(&macro.body, tokens[at]);
    if (interner_is_new(&lexed->macro_names, macro.name.start, macro.name.length)) {
        ARRAY_PUSH(&lexed->first_macros, lexed->macros.count);
    } else {
        Macro *last = first_macro(lexed, &macro.name);
        while (last->next != 0) last = &lexed->macros.items[last->next];
        last->next = lexed->macros.count;
    }
    ARRAY_PUSH(&lexed->macros, macro);
}

static void read_directive(Lexed *lexed, const Token *tokens, size_t count) {
    for (size_t at = 0; at < count; at++) ARRAY_PUSH(&lexed->directives, tokens[at]);
    if (count < 3) return;
    if (token_is(&tokens[1], "define")) add_macro(lexed, tokens + 2, count - 2);
    if (!token_is(&tokens[1], "include")) return;
    lexed->includes_cpp_atomics |= count == 5 && token_is(&tokens[3], "atomic");
    for (size_t at = 2; at < count; at++) {
        lexed->includes_dsl |= token_is_among(&tokens[at], "picklock \"picklock.h\"");
        lexed->includes_atomics |= token_is_among(&tokens[at], "stdatomic \"stdatomic.h\"");
    }
}

void tokens_read(Lexed *lexed, const char *text) {
    Lexer lexer = {.at = text, .line = 1, .column = 1};
    while (*lexer.at != '\0') {
        const size_t first = lexed->code.count;
        read_line(&lexer, &lexed->code);
        if (lexed->code.count == first || !token_is(&lexed->code.items[first], "#")) continue;
        read_directive(lexed, lexed->code.items + first, lexed->code.count - first);
        lexed->code.count = first;
        lexer.directives++;
    }
}

void tokens_release(Lexed *lexed) {
    for (size_t index = 0; index < lexed->macros.count; index++)
        ARRAY_RELEASE(&lexed->macros.items[index].body);
    ARRAY_RELEASE(&lexed->macros);
    interner_release(&lexed->macro_names);
    ARRAY_RELEASE(&lexed->first_macros);
    ARRAY_RELEASE(&lexed->directives);
    ARRAY_RELEASE(&lexed->code);
}
