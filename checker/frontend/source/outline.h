// The brackets and functions of preprocessed C, found without parsing it.
#ifndef PICKLOCK_FRONTEND_SOURCE_OUTLINE_H
#define PICKLOCK_FRONTEND_SOURCE_OUTLINE_H

#include "base/interner.h"
#include "frontend/source/tokens.h"

// Tokens are known by their index. The first and the last are empty, so every other has neighbours.
// The last stands at the end of the text.
enum { NOWHERE = 0 };

typedef struct TokenPlace {
    size_t partner;   // of a bracket
    size_t enclosing; // the innermost opening bracket around it
    size_t function;  // the name of the function in whose parameters or body it lies
} TokenPlace;

typedef struct Outline {
    Lexed lexed;
    TokenPlace *places;
    ARRAY(size_t) functions; // the name in each definition
} Outline;

// The text must outlive it.
void outline_open(Outline *outline, const char *text);
void outline_close(Outline *outline);

// Also finds those that lie in `extern "C"`, a namespace or a class, or have `const` or `noexcept`.
void outline_add_inner_functions(Outline *outline);

static inline const Token *outline_token(const Outline *outline, size_t at) {
    return &outline->lexed.code.items[at];
}

static inline bool outline_is(const Outline *outline, size_t at, const char *spellings) {
    return token_is_among(outline_token(outline, at), spellings);
}

// An identifier, or the name of a type: any word but the keywords of statements and operators.
bool outline_is_name(const Outline *outline, size_t at);
bool outline_is_member(const Outline *outline, size_t at);

// Whether an operand ends with this token, as it does not with a cast or a statement's heading.
// `types` has the names that the file gives to types.
bool outline_ends_operand(const Outline *outline, size_t at, const Interner *types);

#endif
