// Finds a text's macros by name. A name may have several definitions, in the branches of an #if.
#ifndef PICKLOCK_COMMANDS_EDITING_MACRO_INDEX_H
#define PICKLOCK_COMMANDS_EDITING_MACRO_INDEX_H

#include "base/interner.h"
#include "frontend/source/tokens.h"

typedef struct MacroIndex {
    const Lexed *lexed;
    Interner names;
    const Macro **first; // by name
    const Macro **next;  // by macro
} MacroIndex;

// What was lexed must outlive it, and stay as it is.
MacroIndex macro_index_create(const Lexed *lexed);
void macro_index_release(MacroIndex *index);

// The definition of the name after `previous`, which is NULL for the first; or NULL.
const Macro *macro_index_next(const MacroIndex *index, const Token *name, const Macro *previous);

#endif
