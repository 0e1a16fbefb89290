// What the tokens of one simple statement, without its semicolon, say about it.
#ifndef PICKLOCK_COMMANDS_FENCE_STATEMENT_H
#define PICKLOCK_COMMANDS_FENCE_STATEMENT_H

#include "frontend/source/tokens.h"

typedef struct Span {
    const Token *tokens;
    size_t count;
} Span;

// What the whole text says of each name, gathered once.
typedef struct Vocabulary {
    const Lexed *lexed;
    Interner declared; // after the name of a type
    Interner exposed;  // somewhere it is not an automatic variable, or its address is taken
} Vocabulary;

Vocabulary vocabulary_create(const Lexed *lexed);
void vocabulary_release(Vocabulary *vocabulary);

// It calls a function or uses a macro, other than those known to store nothing.
bool statement_calls(const Vocabulary *vocabulary, Span span);
bool statement_may_store(const Vocabulary *vocabulary, Span span);

// It is a full fence and nothing else.
bool statement_is_fence(const Vocabulary *vocabulary, Span span);

// A macro in it may expand to several statements, or to an `if` that takes a later `else`. Braces
// around it could then change the meaning.
bool statement_may_spill(const Vocabulary *vocabulary, Span span);

// The same for a statement that holds others.
bool statement_has_spilling_macro(const Vocabulary *vocabulary, Span span);

#endif
