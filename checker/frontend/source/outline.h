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
    bool is_sure; // false for such things as a nested function, an unusual heading or an alias
} Outline;

// Of several files as one. The texts must outlive it.
void outline_open(Outline *outline, const char *const *texts, size_t count);
void outline_close(Outline *outline);

static inline const Token *outline_token(const Outline *outline, size_t at) {
    return &outline->lexed.code.items[at];
}

static inline bool outline_is(const Outline *outline, size_t at, const char *spellings) {
    return token_is_among(outline_token(outline, at), spellings);
}

// Whether this token and the next are the two halves of an operator such as `->`.
bool outline_is_pair(const Outline *outline, size_t at, const char *spelling);

// An identifier, or the name of a type: any word but the keywords of statements and operators.
bool outline_is_name(const Outline *outline, size_t at);
bool outline_is_number(const Outline *outline, size_t at);
bool outline_is_member(const Outline *outline, size_t at);

// Whether an operand ends with this token, as it does not with a cast or a statement's heading.
// `types` has the names that the file gives to types. If it is NULL they are not known, and then
// whatever could be a cast is taken for one.
bool outline_ends_operand(const Outline *outline, size_t at, const Interner *types);

// For an opening bracket: the first token of an item of its list, or NOWHERE; and the last token of
// the item that starts at `first`.
size_t outline_item(const Outline *outline, size_t bracket, size_t index);
size_t outline_item_end(const Outline *outline, size_t first);

#endif
