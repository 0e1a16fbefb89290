#include "frontend/object/debug_types.h"

#include <string.h>

#include "base/text.h"

static const char opaque_names[] =
    "pthread_mutex_t pthread_mutexattr_t pthread_cond_t pthread_condattr_t pthread_rwlock_t "
    "pthread_rwlockattr_t pthread_barrier_t pthread_barrierattr_t pthread_attr_t sem_t atomic_flag "
    "mtx_t cnd_t once_flag";

static const DebugEntry *entry_of(const DebugInfo *info, DebugType type) {
    return type < info->entries.count ? &info->entries.items[type] : NULL;
}

static bool is_alias(const DebugEntry *entry) {
    return entry != NULL &&
           (entry->tag == DW_TAG_TYPEDEF || entry->tag == DW_TAG_CONST_TYPE ||
            entry->tag == DW_TAG_VOLATILE_TYPE || entry->tag == DW_TAG_RESTRICT_TYPE ||
            entry->tag == DW_TAG_ATOMIC_TYPE);
}

const DebugEntry *debug_type_entry(const DebugInfo *info, DebugType type) {
    const DebugEntry *entry = entry_of(info, type);
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH && is_alias(entry); depth++)
        entry = entry_of(info, entry->type);
    return is_alias(entry) ? NULL : entry;
}

bool debug_type_is_opaque(const DebugInfo *info, DebugType type) {
    const DebugEntry *entry = entry_of(info, type);
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH && is_alias(entry); depth++) {
        if (entry->name != NULL && is_among(entry->name, strlen(entry->name), opaque_names))
            return true;
        entry = entry_of(info, entry->type);
    }
    return false;
}

static bool is_volatile_within(const DebugInfo *info, DebugType type, uint32_t depth) {
    const DebugEntry *entry = entry_of(info, type);
    if (entry == NULL || depth == MAX_TYPE_DEPTH) return false;
    if (entry->tag == DW_TAG_VOLATILE_TYPE) return true;
    if (is_alias(entry) || entry->tag == DW_TAG_ARRAY_TYPE)
        return is_volatile_within(info, entry->type, depth + 1);
    // Only bit-fields need this, since GCC's hooks do not say that one is volatile.
    bool is = false;
    for (const DebugEntry *child = entry->child;
         entry->tag == DW_TAG_STRUCTURE_TYPE && child != NULL; child = child->sibling) {
        if (child->tag != DW_TAG_MEMBER) continue;
        const DebugEntry *member = entry_of(info, child->type);
        if (member == NULL || member->tag != DW_TAG_VOLATILE_TYPE) return false;
        is |= child->bit_size > 0;
    }
    return is;
}

bool debug_info_is_volatile(const DebugInfo *info, DebugType type) {
    return is_volatile_within(info, type, 0);
}

bool debug_types_match(const DebugInfo *info, DebugType first, DebugType second) {
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
        const DebugEntry *left = debug_type_entry(info, first);
        const DebugEntry *right = debug_type_entry(info, second);
        if (left == right) return left != NULL || depth > 0;
        if (left == NULL || right == NULL || left->tag != right->tag) return false;
        // Only these have several entries for one type, when qualifiers further in differ.
        if (left->tag != DW_TAG_POINTER_TYPE && left->tag != DW_TAG_ARRAY_TYPE) return false;
        if (left->count != right->count) return false;
        first = left->type;
        second = right->type;
    }
    return false;
}

ValueKind debug_info_value_kind(const DebugInfo *info, DebugType type) {
    const DebugEntry *entry = debug_type_entry(info, type);
    if (entry != NULL && entry->tag == DW_TAG_ENUMERATION_TYPE) {
        if (entry->type == NO_TYPE) return VALUE_SIGNED;
        entry = debug_type_entry(info, entry->type);
    }
    if (entry == NULL) return VALUE_UNKNOWN;
    if (entry->tag == DW_TAG_POINTER_TYPE) return VALUE_POINTER;
    switch (entry->tag == DW_TAG_BASE_TYPE ? entry->encoding : 0) {
    case DW_ATE_SIGNED:
    case DW_ATE_SIGNED_CHAR: return VALUE_SIGNED;
    case DW_ATE_BOOLEAN:
    case DW_ATE_UNSIGNED:
    case DW_ATE_UNSIGNED_CHAR:
    case DW_ATE_UTF: return VALUE_UNSIGNED;
    case DW_ATE_FLOAT: return VALUE_FLOATING;
    default: return VALUE_UNKNOWN;
    }
}

char *debug_info_type_name(const DebugInfo *info, DebugType type) {
    const DebugEntry *entry = entry_of(info, type);
    uint32_t stars = 0;
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH && entry != NULL && entry->name == NULL;
         depth++) {
        stars += entry->tag == DW_TAG_POINTER_TYPE;
        entry = entry_of(info, entry->type);
    }
    Text name = {0};
    if (entry != NULL && entry->tag == DW_TAG_STRUCTURE_TYPE) text_append(&name, "struct ");
    if (entry != NULL && entry->tag == DW_TAG_UNION_TYPE) text_append(&name, "union ");
    text_append(&name, entry != NULL && entry->name != NULL ? entry->name : "void");
    while (stars-- > 0) text_append_char(&name, '*');
    return text_take(&name);
}

char *debug_info_enumerator(const DebugInfo *info, DebugType type, uint64_t bits) {
    const DebugEntry *entry = debug_type_entry(info, type);
    if (entry == NULL || entry->tag != DW_TAG_ENUMERATION_TYPE) return NULL;
    const uint64_t mask =
        entry->byte_size < sizeof bits ? (UINT64_C(1) << 8 * entry->byte_size) - 1 : UINT64_MAX;
    bool are_flags = true;
    for (const DebugEntry *child = entry->child; child != NULL; child = child->sibling) {
        if (child->tag != DW_TAG_ENUMERATOR || child->name == NULL) return NULL;
        if ((child->constant & mask) == bits) return duplicate_string(child->name);
        are_flags &= (child->constant & (child->constant - 1) & mask) == 0;
    }
    Text names = {0};
    for (const DebugEntry *child = entry->child; are_flags && child != NULL;
         child = child->sibling) {
        if ((bits & child->constant) == 0) continue;
        text_format(&names, "%s%s", names.count > 0 ? "|" : "", child->name);
        bits &= ~child->constant;
    }
    if (bits == 0 && names.count > 0) return text_take(&names);
    text_release(&names);
    return NULL;
}

DebugType debug_info_pointee(const DebugInfo *info, DebugType type) {
    const DebugEntry *entry = debug_type_entry(info, type);
    if (entry == NULL || entry->tag != DW_TAG_POINTER_TYPE) return NO_TYPE;
    return debug_type_entry(info, entry->type) != NULL ? entry->type : NO_TYPE;
}

uint64_t debug_info_size(const DebugInfo *info, DebugType type) {
    uint64_t elements = 1;
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
        const DebugEntry *entry = debug_type_entry(info, type);
        if (entry == NULL) break;
        if (entry->tag == DW_TAG_POINTER_TYPE) return elements * sizeof(uint64_t);
        if (entry->tag != DW_TAG_ARRAY_TYPE) return elements * entry->byte_size;
        elements *= entry->count;
        type = entry->type;
    }
    return 0;
}

// The structures that fit in one way: the first, and whether there is another.
typedef struct Candidates {
    DebugType first;
    bool are_several;
} Candidates;

static bool begins_with(const DebugInfo *info, DebugType outer, DebugType inner) {
    const DebugEntry *entry = entry_of(info, outer);
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH && entry != NULL; depth++) {
        if (entry == entry_of(info, inner)) return true;
        if (entry->child == NULL) return false;
        entry = debug_type_entry(info, entry->child->type);
    }
    return false;
}

// Of a structure and one that it begins with, the outer names the same bytes and more.
static void add_candidate(const DebugInfo *info, Candidates *candidates, DebugType type) {
    if (candidates->first == NO_TYPE || begins_with(info, type, candidates->first))
        candidates->first = type;
    if (!begins_with(info, candidates->first, type)) candidates->are_several = true;
}

// The C library's own structures (struct _IO_FILE, the
// list inside a mutex) are never what the user allocates.
static bool is_users_structure(const DebugEntry *entry) {
    return entry != NULL && entry->tag == DW_TAG_STRUCTURE_TYPE && entry->byte_size > 0 &&
           (entry->name == NULL ||
            (!string_starts_with(entry->name, "__") && !string_starts_with(entry->name, "_IO_")));
}

DebugType debug_types_guess_pointee(const DebugInfo *info, const DebugEntry *from,
                                    const DebugEntry *end, uint64_t block_size) {
    Candidates equal = {.first = NO_TYPE};
    Candidates dividing = {.first = NO_TYPE};
    for (const DebugEntry *entry = from; entry < end && block_size > 0; entry++) {
        const DebugEntry *pointer =
            entry->tag == DW_TAG_POINTER_TYPE ? entry : debug_type_entry(info, entry->type);
        if (pointer == NULL || pointer->tag != DW_TAG_POINTER_TYPE ||
            debug_type_is_opaque(info, pointer->type))
            continue;
        const DebugEntry *target = debug_type_entry(info, pointer->type);
        if (is_users_structure(target) && block_size % target->byte_size == 0)
            add_candidate(info, block_size == target->byte_size ? &equal : &dividing,
                          (DebugType)(target - info->entries.items));
    }
    const Candidates *best = equal.first != NO_TYPE ? &equal : &dividing;
    return best->are_several ? NO_TYPE : best->first;
}
