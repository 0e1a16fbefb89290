// C text cut into tokens, without preprocessing it. Any text is accepted.
#ifndef PICKLOCK_FRONTEND_SOURCE_TOKENS_H
#define PICKLOCK_FRONTEND_SOURCE_TOKENS_H

#include "base/array.h"
#include "base/text.h"

#include <stdint.h>

typedef struct Token {
    const char *start; // in the text, which must outlive it
    size_t length;
    uint32_t line;
    uint32_t column;
    bool is_word;        // an identifier or a keyword
    uint32_t directives; // how many directives began before it
} Token;

typedef ARRAY(Token) Tokens;

typedef struct Macro {
    Token name;
    Tokens body;
} Macro;

typedef struct Lexed {
    Tokens code;       // all that is outside directives, in every branch of an #if
    Tokens directives; // those of one directive have the same count of directives before them
    ARRAY(Macro) macros;
    bool includes_dsl;     // picklock.h
    bool includes_atomics; // stdatomic.h
} Lexed;

// Adds to what is there, so that one Lexed can gather the macros of several files.
void tokens_read(Lexed *lexed, const char *text);
void tokens_release(Lexed *lexed);

// Of the token that starts here, which is not at a blank or the end.
size_t token_length(const char *at);

// Of the blank, splice or comment that starts here, if any. A line end is not one.
size_t token_space_length(const char *at);

static inline Token token_of(const char *spelling) {
    return (Token){.start = spelling, .length = strlen(spelling)};
}

bool token_is(const Token *token, const char *spelling);

// `spellings` are separated by spaces.
static inline bool token_is_among(const Token *token, const char *spellings) {
    return is_among(token->start, token->length, spellings);
}

bool tokens_are_alike(const Token *one, const Token *other);

#endif
