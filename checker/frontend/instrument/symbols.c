#include "frontend/instrument/symbols.h"

#include <ctype.h>

static bool is_of_name(char character) {
    const unsigned char byte = (unsigned char)character;
    return isalnum(byte) || byte == '_' || byte == '.' || byte == '$' || byte >= 0x80;
}

// Takes the next name off the text. It is empty if there is none.
static Span take_name(const char **rest) {
    while (**rest != '\0' && !is_of_name(**rest)) ++*rest;
    const char *start = *rest;
    while (is_of_name(**rest)) ++*rest;
    return (Span){start, (size_t)(*rest - start)};
}

// A register that is taken for a name does no harm.
static void note_uses(Symbols *symbols, const char *operands, bool is_call) {
    for (Span name = take_name(&operands); name.length > 0; name = take_name(&operands)) {
        if (strchr(".$-0123456789", name.start[0]) != NULL || name.start[-1] == '%') continue;
        interner_add(&symbols->used, name.start, name.length);
        if (!is_call) interner_add(&symbols->pointed_to, name.start, name.length);
    }
}

void symbols_add_alias(Symbols *symbols, Span alias, Span original) {
    interner_add(&symbols->defined, alias.start, alias.length);
    if (interner_is_new(&symbols->aliases, alias.start, alias.length))
        ARRAY_PUSH(&symbols->originals, original);
}

void symbols_note_line(Symbols *symbols, const char *line, const Instruction *instruction) {
    const Span first = take_name(&line);
    if (instruction->kind != INSTRUCTION_NONE) {
        note_uses(symbols, line, instruction->kind == INSTRUCTION_CALL);
    } else if (*line == ':') {
        if (first.start[0] != '.') interner_add(&symbols->defined, first.start, first.length);
    } else if (span_is(first, ".quad") || span_is(first, ".xword")) {
        note_uses(symbols, line, false);
    } else if (span_is(first, ".globl") || span_is(first, ".global") || span_is(first, ".weak")) {
        const Span name = take_name(&line);
        interner_add(&symbols->exported, name.start, name.length);
    } else if (span_is(first, ".set")) {
        const Span alias = take_name(&line);
        symbols_add_alias(symbols, alias, take_name(&line));
    }
}

Span symbols_original(const Symbols *symbols, Span name) {
    // Aliases may go round only in a file that does not assemble.
    for (size_t hops = 0; hops < symbols->originals.count; hops++) {
        const uint32_t alias = interner_find(&symbols->aliases, name.start, name.length);
        if (alias == NOT_INTERNED) break;
        name = symbols->originals.items[alias];
    }
    return name;
}

static bool matches(Span name, Span pattern) {
    if (pattern.length == 0) return name.length == 0;
    const Span rest = {pattern.start + 1, pattern.length - 1};
    if (pattern.start[0] == '*' && matches(name, rest)) return true;
    return name.length > 0 && (pattern.start[0] == '*' || pattern.start[0] == name.start[0]) &&
           matches((Span){name.start + 1, name.length - 1},
                   pattern.start[0] == '*' ? pattern : rest);
}

bool symbols_match(Span name, const char *patterns) {
    for (const char *at = patterns; *at != '\0'; at += strspn(at, " ")) {
        const Span pattern = {at, strcspn(at, " ")};
        if (matches(name, pattern)) return true;
        at += pattern.length;
    }
    return false;
}

void symbols_release(Symbols *symbols) {
    interner_release(&symbols->defined);
    interner_release(&symbols->exported);
    interner_release(&symbols->used);
    interner_release(&symbols->pointed_to);
    interner_release(&symbols->aliases);
    ARRAY_RELEASE(&symbols->originals);
}
