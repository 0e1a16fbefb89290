#include "commands/editing/macro_index.h"

MacroIndex macro_index_create(const Lexed *lexed) {
    const size_t count = lexed->macros.count;
    MacroIndex index = {.lexed = lexed,
                        .first = allocate(count + 1, sizeof(const Macro *)),
                        .next = allocate(count + 1, sizeof(const Macro *))};
    for (size_t number = count; number-- > 0;) {
        const Macro *macro = &lexed->macros.items[number];
        const uint32_t name = interner_add(&index.names, macro->name.start, macro->name.length);
        index.next[number] = index.first[name];
        index.first[name] = macro;
    }
    return index;
}

void macro_index_release(MacroIndex *index) {
    interner_release(&index->names);
    release(index->first);
    release(index->next);
}

const Macro *macro_index_next(const MacroIndex *index, const Token *name, const Macro *previous) {
    if (previous != NULL) return index->next[previous - index->lexed->macros.items];
    const uint32_t number = interner_find(&index->names, name->start, name->length);
    return number != NOT_INTERNED ? index->first[number] : NULL;
}
