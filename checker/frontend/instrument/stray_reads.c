#include "frontend/instrument/stray_reads.h"

#include "base/interner.h"
#include "frontend/object/debug_info.h"
#include "frontend/source/outline.h"

#include <string.h>

// What goes around one token.
typedef struct Addition {
    bool opens_copy;
    uint32_t openings;
    const char *ending; // or NULL
} Addition;

// Bit k of each set speaks of the name with k subscripts after it.
typedef struct NameUse {
    const char *name; // lasts as long as the DebugInfo
    bool is_member;
    uint32_t atomics;
    uint32_t arrays; // or functions
    // Structures and unions that go in registers, and that no loads fit exactly.
    uint32_t odd_records;
} NameUse;

typedef struct Mender {
    Outline outline;
    Addition *additions;
    Interner types;
    ARRAY(NameUse) uses; // the declarations that lead to any such kind
    Interner names;      // those that lead to an atomic or an odd record
} Mender;

static bool is_odd_record(const DebugEntry *entry) {
    const uint64_t rest = entry->byte_size % sizeof(uint64_t);
    return debug_type_has_members(entry) && entry->byte_size < 2 * sizeof(uint64_t) &&
           (rest & (rest - 1)) != 0;
}

static NameUse declared_use(const DebugEntry *entry) {
    NameUse use = {.name = entry->name, .is_member = entry->tag == DW_TAG_MEMBER};
    uint32_t level = 1;
    for (; entry != NULL; entry = entry->type) {
        const bool is_array = entry->tag == DW_TAG_ARRAY_TYPE || entry->tag == DW_TAG_SUBPROGRAM;
        if (entry->tag == DW_TAG_ATOMIC_TYPE) use.atomics |= level;
        if (is_odd_record(entry)) use.odd_records |= level;
        if (is_array) use.arrays |= level;
        if (is_array || entry->tag == DW_TAG_POINTER_TYPE) level <<= 1;
    }
    return use;
}

// `types` gets each name that is that of a typedef, and of no variable, parameter or function.
static void read_declarations(Mender *mender, const DebugInfo *debug) {
    const DebugEntry *end = debug->entries.items + debug->entries.count;
    Interner others = {0};
    for (const DebugEntry *entry = debug->entries.items; entry < end; entry++) {
        if (entry->name == NULL) continue;
        const NameUse use = declared_use(entry);
        if ((use.atomics | use.arrays | use.odd_records) != 0) ARRAY_PUSH(&mender->uses, use);
        if ((use.atomics | use.odd_records) != 0)
            interner_add(&mender->names, entry->name, strlen(entry->name));
        if (entry->tag == DW_TAG_VARIABLE || entry->tag == DW_TAG_FORMAL_PARAMETER ||
            entry->tag == DW_TAG_SUBPROGRAM)
            interner_add(&others, entry->name, strlen(entry->name));
    }
    for (const DebugEntry *entry = debug->entries.items; entry < end; entry++)
        if (entry->name != NULL && entry->tag == DW_TAG_TYPEDEF &&
            interner_find(&others, entry->name, strlen(entry->name)) == NOT_INTERNED)
            interner_add(&mender->types, entry->name, strlen(entry->name));
    interner_release(&others);
}

static bool is_of_interest(const Mender *mender, size_t at) {
    const Token *token = outline_token(&mender->outline, at);
    return interner_find(&mender->names, token->start, token->length) != NOT_INTERNED;
}

static bool ends_operand(const Mender *mender, size_t at) {
    return outline_ends_operand(&mender->outline, at, &mender->types);
}

// The first token of the postfix expression that ends here; NOWHERE if that is in doubt.
static size_t start_of_operand(const Mender *mender, size_t at) {
    const Outline *outline = &mender->outline;
    for (;;) {
        if (outline_is(outline, at, ") ]")) {
            const size_t opening = outline->places[at].partner;
            if (outline_is(outline, at, ")") && !ends_operand(mender, opening - 1)) return opening;
            if (outline_is(outline, at, ")") && outline_is(outline, opening - 1, ")"))
                return NOWHERE;
            at = opening - 1;
        } else if (!outline_is_name(outline, at)) {
            return NOWHERE;
        } else if (outline_is_member(outline, at)) {
            at -= outline_is(outline, at - 1, ".") ? 2 : 3;
        } else {
            return at;
        }
    }
}

// Whether these tokens, without the brackets around them, could stand for an object.
static bool may_be_object(const Mender *mender, size_t first, size_t last) {
    const Outline *outline = &mender->outline;
    while (outline_is(outline, first, "(") && outline->places[first].partner == last) {
        first++;
        last--;
    }
    return outline_is(outline, first, "* _Generic __builtin_choose_expr") ||
           (!outline_is(outline, last, ")") && start_of_operand(mender, last) == first);
}

// After some tokens a bracket is no subscript: it holds a designator, an attribute or the name of
// an operand of assembly.
static void mend_index(Mender *mender, size_t bracket) {
    if (outline_is(&mender->outline, bracket - 1, "{ , : [")) return;
    const size_t end = mender->outline.places[bracket].partner;
    size_t at = bracket + 1;
    while (at < end && !is_of_interest(mender, at)) at++;
    if (at >= end || !may_be_object(mender, bracket + 1, end - 1)) return;
    mender->additions[bracket + 1].openings++;
    mender->additions[end - 1].ending = ") + 0";
}

// All that any declaration of the name says.
static NameUse use_of(const Mender *mender, size_t name) {
    NameUse all = {.is_member = outline_is_member(&mender->outline, name)};
    for (size_t index = 0; index < mender->uses.count; index++) {
        const NameUse *use = &mender->uses.items[index];
        if (use->is_member != all.is_member ||
            !token_is(outline_token(&mender->outline, name), use->name))
            continue;
        all.atomics |= use->atomics;
        all.arrays |= use->arrays;
        all.odd_records |= use->odd_records;
    }
    return all;
}

// The compiler's own words, such as __typeof__, start with an underscore and are no calls.
static bool is_argument(const Mender *mender, size_t first, size_t last) {
    const Outline *outline = &mender->outline;
    const size_t opening = outline->places[first].enclosing;
    return outline_is(outline, first - 1, "( ,") && outline_is(outline, last + 1, ", )") &&
           outline_is(outline, opening, "(") && ends_operand(mender, opening - 1) &&
           !outline_is(outline, opening - 1, "typeof") &&
           *outline_token(outline, opening - 1)->start != '_';
}

// Goes through the name with each number of its subscripts. An array would lose the check of its
// bounds if zero were added to it. A whole variable has no neighbour that a load could take in.
static void mend_operand(Mender *mender, size_t name) {
    const Outline *outline = &mender->outline;
    const NameUse use = use_of(mender, name);
    size_t first = start_of_operand(mender, name);
    size_t last = name;
    for (uint32_t level = 1; first != NOWHERE && level != 0; level <<= 1) {
        for (;;) {
            const bool has_star = outline_is(outline, first - 1, "*");
            const size_t opening = first - 1 - has_star;
            if (!outline_is(outline, opening, "(") ||
                outline->places[opening].partner != last + 1 || ends_operand(mender, opening - 1))
                break;
            level <<= has_star;
            first = opening;
            last++;
        }
        if ((use.odd_records & level) != 0 && (use.is_member || level > 1) &&
            is_argument(mender, first, last)) {
            mender->additions[first].opens_copy = true;
            mender->additions[last].ending = "; picklock_copy; })";
        }
        if (!outline_is(outline, last + 1, "[ (")) return;
        if ((use.atomics & ~use.arrays & level) != 0) {
            mender->additions[first].openings++;
            mender->additions[last].ending = " + 0)";
        }
        last = outline->places[last + 1].partner;
    }
}

// Leaves `mended` empty if there is nothing to add.
static void write_mended(const Mender *mender, const char *text, Text *mended) {
    for (size_t at = 1; at + 1 < mender->outline.lexed.code.count; at++) {
        const Addition addition = mender->additions[at];
        const Token *token = outline_token(&mender->outline, at);
        if (!addition.opens_copy && addition.openings == 0 && addition.ending == NULL) continue;
        text_append_bytes(mended, text, (size_t)(token->start - text));
        if (addition.opens_copy) text_append(mended, "({ __auto_type picklock_copy = ");
        for (uint32_t count = 0; count < addition.openings; count++) text_append(mended, "(");
        text_append_bytes(mended, token->start, token->length);
        if (addition.ending != NULL) text_append(mended, addition.ending);
        text = token->start + token->length;
    }
    if (mended->count > 0) text_append(mended, text);
}

static void mend_text(Mender *mender, const char *text, Text *mended) {
    interner_add(&mender->names, "_Atomic", strlen("_Atomic"));
    outline_open(&mender->outline, text);
    mender->additions = allocate(mender->outline.lexed.code.count, sizeof *mender->additions);
    for (size_t at = 1; at + 1 < mender->outline.lexed.code.count; at++) {
        if (outline_is(&mender->outline, at, "[")) mend_index(mender, at);
        if (is_of_interest(mender, at)) mend_operand(mender, at);
    }
    write_mended(mender, text, mended);
    release(mender->additions);
    outline_close(&mender->outline);
}

bool stray_reads_mend(Translation *translation, const Text *object, Text *mended, Error *error) {
    ElfFile file;
    if (translation_language(translation) != LANGUAGE_C || compiler_is_clang(LANGUAGE_C))
        return true;
    if (!elf_file_open(&file, object->items, object->count, error)) return false;
    DebugInfo *debug = debug_info_open(&file);
    Mender mender = {0};
    read_declarations(&mender, debug);
    const bool has_names = interner_count(&mender.names) > 0;
    const bool ok = !has_names || translation_preprocess(translation, error);
    if (ok && has_names) mend_text(&mender, text_string(&translation->preprocessed), mended);
    interner_release(&mender.names);
    interner_release(&mender.types);
    ARRAY_RELEASE(&mender.uses);
    debug_info_close(debug);
    elf_file_close(&file);
    return ok;
}
