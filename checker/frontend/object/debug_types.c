#include "frontend/object/debug_types.h"

#include <string.h>

static const char opaque_names[] =
    "pthread_mutex_t pthread_mutexattr_t pthread_cond_t pthread_condattr_t pthread_rwlock_t "
    "pthread_rwlockattr_t pthread_barrier_t pthread_barrierattr_t pthread_attr_t sem_t atomic_flag "
    "mtx_t cnd_t once_flag";

static bool is_alias(const DebugEntry *entry) {
    return entry != NULL &&
           (entry->tag == DW_TAG_TYPEDEF || entry->tag == DW_TAG_CONST_TYPE ||
            entry->tag == DW_TAG_VOLATILE_TYPE || entry->tag == DW_TAG_RESTRICT_TYPE ||
            entry->tag == DW_TAG_ATOMIC_TYPE);
}

const DebugEntry *debug_type_bare(const DebugEntry *type) {
    while (is_alias(type)) type = type->type;
    return type;
}

bool debug_type_is_opaque(const DebugEntry *type) {
    for (; is_alias(type); type = type->type)
        if (type->name != NULL && is_among(type->name, strlen(type->name), opaque_names))
            return true;
    return false;
}

bool debug_type_is_of_library(const DebugEntry *type) {
    while (type != NULL && type->parent != NULL && type->parent->parent != NULL)
        type = type->parent;
    return debug_type_is(type, DW_TAG_NAMESPACE) && type->name != NULL &&
           is_among(type->name, strlen(type->name), "std __gnu_cxx __cxxabiv1 picklock");
}

bool debug_type_is_volatile(const DebugEntry *type) {
    for (; is_alias(type) || debug_type_is(type, DW_TAG_ARRAY_TYPE); type = type->type)
        if (type->tag == DW_TAG_VOLATILE_TYPE) return true;
    if (!debug_type_is(type, DW_TAG_STRUCTURE_TYPE)) return false;
    // Only bit-fields need this, since GCC's hooks do not say that one is volatile.
    bool is = false;
    for (const DebugEntry *member = type->parts; member != NULL; member = member->next) {
        if (!debug_type_is(member->type, DW_TAG_VOLATILE_TYPE)) return false;
        is |= member->bit_size > 0;
    }
    return is;
}

bool debug_types_match(const DebugEntry *first, const DebugEntry *second) {
    const DebugEntry *left = debug_type_bare(first);
    const DebugEntry *right = debug_type_bare(second);
    if (left == right) return true;
    if (left == NULL || !debug_type_is(right, left->tag)) return false;
    // Only these have several entries for one type, when qualifiers further in differ.
    return (left->tag == DW_TAG_POINTER_TYPE || left->tag == DW_TAG_ARRAY_TYPE) &&
           left->count == right->count && debug_types_match(left->type, right->type);
}

ValueKind debug_type_value_kind(const DebugEntry *type) {
    const DebugEntry *entry = debug_type_bare(type);
    if (debug_type_is(entry, DW_TAG_ENUMERATION_TYPE)) {
        if (entry->type == NULL) return VALUE_SIGNED;
        entry = debug_type_bare(entry->type);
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

char *debug_type_name(const DebugEntry *type) {
    uint32_t stars = 0;
    for (; type != NULL && type->name == NULL; type = type->type)
        stars += type->tag == DW_TAG_POINTER_TYPE;
    Text name = {0};
    if (debug_type_is(type, DW_TAG_STRUCTURE_TYPE)) text_append(&name, "struct ");
    if (debug_type_is(type, DW_TAG_UNION_TYPE)) text_append(&name, "union ");
    text_append(&name, type != NULL ? type->name : "void");
    while (stars-- > 0) text_append_char(&name, '*');
    return text_take(&name);
}

char *debug_type_enumerator(const DebugEntry *type, uint64_t bits) {
    const DebugEntry *entry = debug_type_bare(type);
    if (!debug_type_is(entry, DW_TAG_ENUMERATION_TYPE)) return NULL;
    const uint64_t mask =
        entry->byte_size < sizeof bits ? (UINT64_C(1) << 8 * entry->byte_size) - 1 : UINT64_MAX;
    bool are_flags = true;
    for (const DebugEntry *child = entry->parts; child != NULL; child = child->next) {
        if (child->name == NULL) return NULL;
        if ((child->constant & mask) == bits) return duplicate_string(child->name);
        are_flags &= (child->constant & (child->constant - 1) & mask) == 0;
    }
    Text names = {0};
    for (const DebugEntry *child = entry->parts; are_flags && child != NULL; child = child->next) {
        if ((bits & child->constant) == 0) continue;
        text_format(&names, "%s%s", names.count > 0 ? "|" : "", child->name);
        bits &= ~child->constant;
    }
    if (bits == 0 && names.count > 0) return text_take(&names);
    text_release(&names);
    return NULL;
}

const DebugEntry *debug_type_pointee(const DebugEntry *type) {
    const DebugEntry *entry = debug_type_bare(type);
    if (!debug_type_is(entry, DW_TAG_POINTER_TYPE)) return NULL;
    return debug_type_bare(entry->type) != NULL ? entry->type : NULL;
}

uint64_t debug_type_size(const DebugEntry *type) {
    const DebugEntry *entry = debug_type_bare(type);
    if (entry == NULL) return 0;
    if (entry->tag == DW_TAG_ARRAY_TYPE) return entry->count * debug_type_size(entry->type);
    return entry->tag == DW_TAG_POINTER_TYPE ? sizeof(uint64_t) : entry->byte_size;
}

// The structures that fit in one way: the first, and whether there is another.
typedef struct Candidates {
    const DebugEntry *first;
    bool are_several;
} Candidates;

static bool begins_with(const DebugEntry *outer, const DebugEntry *inner) {
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH && outer != NULL; depth++) {
        if (outer == inner) return true;
        outer = outer->parts != NULL ? debug_type_bare(outer->parts->type) : NULL;
    }
    return false;
}

// Of a structure and one that it begins with, the outer names the same bytes and more.
static void add_candidate(Candidates *candidates, const DebugEntry *type) {
    if (candidates->first == NULL || begins_with(type, candidates->first)) candidates->first = type;
    if (!begins_with(candidates->first, type)) candidates->are_several = true;
}

// The C library's own structures (struct _IO_FILE, the list inside a mutex) are never what the user
// allocates.
static bool is_users_structure(const DebugEntry *entry) {
    if (!debug_type_is(entry, DW_TAG_STRUCTURE_TYPE) || entry->byte_size == 0 ||
        debug_type_is_of_library(entry))
        return false;
    const char *name =
        entry->name == NULL && entry->parts != NULL ? entry->parts->name : entry->name;
    return name == NULL ||
           (!string_starts_with(name, "__") && !string_starts_with(name, "_IO_") &&
            strstr(name, "__va_list") == NULL && !is_among(name, strlen(name), "timespec tm"));
}

const DebugEntry *debug_types_guess_pointee(const DebugEntry *from, const DebugEntry *end,
                                            uint64_t block_size) {
    Candidates equal = {0};
    Candidates dividing = {0};
    for (const DebugEntry *entry = from; entry < end && block_size > 0; entry++) {
        const DebugEntry *pointer =
            entry->tag == DW_TAG_POINTER_TYPE ? entry : debug_type_bare(entry->type);
        if (!debug_type_is(pointer, DW_TAG_POINTER_TYPE) || debug_type_is_opaque(pointer->type))
            continue;
        const DebugEntry *target = debug_type_bare(pointer->type);
        if (is_users_structure(target) && block_size % target->byte_size == 0)
            add_candidate(block_size == target->byte_size ? &equal : &dividing, target);
    }
    const Candidates *best = equal.first != NULL ? &equal : &dividing;
    return best->are_several ? NULL : best->first;
}
