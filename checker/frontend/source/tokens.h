// C text cut into tokens, without preprocessing it. Any text is accepted.
#ifndef PICKLOCK_FRONTEND_SOURCE_TOKENS_H
#define PICKLOCK_FRONTEND_SOURCE_TOKENS_H

#include "base/interner.h"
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
    size_t next; // the number of the next definition of that name, or zero
} Macro;

typedef struct Lexed {
    Tokens code;         // all that is outside directives, in every branch of an #if
    Tokens directives;   // those of one directive have the same count of directives before them
    ARRAY(Macro) macros; // a name may have several definitions, in the branches of an #if
    Interner macro_names;
    ARRAY(size_t) first_macros; // by name
    bool includes_dsl;          // picklock.h
    bool includes_atomics;      // stdatomic.h
    bool includes_cpp_atomics;  // <atomic>
} Lexed;

// Adds to what is there, so that one Lexed can gather the macros of several files.
void tokens_read(Lexed *lexed, const char *text);
void tokens_release(Lexed *lexed);

// The definition of the name after `previous`, which is NULL for the first; or NULL.
const Macro *tokens_next_macro(const Lexed *lexed, const Token *name, const Macro *previous);

// How many tokens the directive has that begins with this `#`. `end` is past the last of its file.
static inline size_t tokens_in_directive(const Token *sign, const Token *end) {
    size_t count = 1;
    while (sign + count < end && sign[count].directives == sign->directives) count++;
    return count;
}

// Of the token that starts here, which is not at a blank or the end.
size_t token_length(const char *at);

// Of the blank, splice or comment that starts here, if any. A line end is not one.
size_t token_space_length(const char *at);

static inline Token token_of(const char *spelling) {
    return (Token){.start = spelling, .length = strlen(spelling)};
}

// Interned.
static inline const char *token_string(const Token *token) {
    return intern_format("%.*s", (int)token->length, token->start);
}

bool token_is(const Token *token, const char *spelling);

// `spellings` are separated by spaces.
static inline bool token_is_among(const Token *token, const char *spellings) {
    return is_among(token->start, token->length, spellings);
}

bool tokens_are_alike(const Token *one, const Token *other);

#endif
