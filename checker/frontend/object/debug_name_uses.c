#include "frontend/object/debug_name_uses.h"

#include "frontend/object/debug_types.h"

#include <string.h>

static bool is_odd_record(const DebugEntry *entry) {
    const uint64_t rest = entry->byte_size % sizeof(uint64_t);
    return debug_type_has_members(entry) && entry->byte_size < 2 * sizeof(uint64_t) &&
           (rest & (rest - 1)) != 0;
}

static NameUse use_of(const DebugInfo *info, const DebugEntry *entry) {
    NameUse use = {.name = entry->name, .is_member = entry->tag == DW_TAG_MEMBER};
    uint32_t level = 1;
    for (uint32_t depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
        const bool is_array = entry->tag == DW_TAG_ARRAY_TYPE || entry->tag == DW_TAG_SUBPROGRAM;
        if (entry->tag == DW_TAG_ATOMIC_TYPE) use.atomics |= level;
        if (is_odd_record(entry)) use.odd_records |= level;
        if (is_array) use.arrays |= level;
        if (is_array || entry->tag == DW_TAG_POINTER_TYPE) level <<= 1;
        if (entry->type >= info->entries.count) break;
        entry = &info->entries.items[entry->type];
    }
    return use;
}

void debug_name_uses_list(const DebugInfo *info, NameUses *uses) {
    for (size_t index = 0; index < info->entries.count; index++) {
        const NameUse use = use_of(info, &info->entries.items[index]);
        if (use.name != NULL && (use.atomics | use.arrays | use.odd_records) != 0)
            ARRAY_PUSH(uses, use);
    }
}

void debug_name_types_list(const DebugInfo *info, Interner *types) {
    const DebugEntry *end = info->entries.items + info->entries.count;
    Interner others = {0};
    for (const DebugEntry *entry = info->entries.items; entry < end; entry++)
        if (entry->name != NULL &&
            (entry->tag == DW_TAG_VARIABLE || entry->tag == DW_TAG_FORMAL_PARAMETER ||
             entry->tag == DW_TAG_SUBPROGRAM))
            interner_add(&others, entry->name, strlen(entry->name));
    for (const DebugEntry *entry = info->entries.items; entry < end; entry++)
        if (entry->name != NULL && entry->tag == DW_TAG_TYPEDEF &&
            interner_find(&others, entry->name, strlen(entry->name)) == NOT_INTERNED)
            interner_add(types, entry->name, strlen(entry->name));
    interner_release(&others);
}
