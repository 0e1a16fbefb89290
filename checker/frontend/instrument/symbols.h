// The names that a file's assembly defines and uses.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SYMBOLS_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SYMBOLS_H

#include "base/interner.h"
#include "frontend/instrument/statement.h"

typedef struct Symbols {
    Interner defined;
    Interner exported;
    Interner used;
    Interner pointed_to;   // used other than by a call
    Interner aliases;      // C++ gives one constructor several names
    ARRAY(Span) originals; // of each alias
} Symbols;

// `line` is trimmed, and must outlive the symbols.
void symbols_note_line(Symbols *symbols, const char *line, const Instruction *instruction);
void symbols_add_alias(Symbols *symbols, Span alias, Span original);

// The name itself, unless it is an alias.
Span symbols_original(const Symbols *symbols, Span name);

static inline bool symbols_have(const Interner *names, Span name) {
    return interner_find(names, name.start, name.length) != NOT_INTERNED;
}

// Whether the name is one of the patterns, which are separated by spaces. In them `*` stands for
// any text.
bool symbols_match(Span name, const char *patterns);

void symbols_release(Symbols *symbols);

#endif
