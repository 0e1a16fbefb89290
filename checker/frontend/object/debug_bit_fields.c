#include "frontend/object/debug_bit_fields.h"

#include "frontend/object/debug_types.h"

#include <limits.h>

// The fields from `first` on are one memory location.
static void join_fields(BitFields *fields, size_t first) {
    uint64_t end = 0;
    for (size_t index = first; index < fields->count; index++)
        if (fields->items[index].offset + fields->items[index].size > end)
            end = fields->items[index].offset + fields->items[index].size;
    for (size_t index = first; index < fields->count; index++) {
        BitField *field = &fields->items[index];
        field->before = (uint32_t)(field->offset - fields->items[first].offset);
        field->after = (uint32_t)(end - field->offset - field->size);
    }
}

static void add_own_fields(const DebugInfo *info, const DebugEntry *structure, Range variable,
                           BitFields *fields) {
    const DebugEntry *entries = info->entries.items;
    size_t first = fields->count;
    for (const DebugEntry *member = structure + 1; member < entries + structure->end;
         member = entries + member->end) {
        if (member->tag != DW_TAG_MEMBER) continue;
        if (member->bit_size == 0) {
            join_fields(fields, first);
            first = fields->count;
            continue;
        }
        const uint64_t offset = member->bit_offset / CHAR_BIT;
        const uint64_t last = (member->bit_offset + member->bit_size - 1) / CHAR_BIT;
        ARRAY_PUSH(fields, (BitField){.variable = variable,
                                      .offset = offset,
                                      .size = (uint32_t)(last + 1 - offset)});
    }
    join_fields(fields, first);
}

static void add_fields_within(const DebugInfo *info, DebugType type, Range variable, uint32_t depth,
                              BitFields *fields) {
    const DebugEntry *entries = info->entries.items;
    const DebugEntry *entry = debug_type_entry(info, type);
    if (entry == NULL || depth == MAX_TYPE_DEPTH) return;
    if (entry->tag == DW_TAG_ARRAY_TYPE)
        add_fields_within(info, entry->type, variable, depth + 1, fields);
    if (!debug_type_has_members(entry)) return;
    add_own_fields(info, entry, variable, fields);
    for (const DebugEntry *member = entry + 1; member < entries + entry->end;
         member = entries + member->end)
        if (member->tag == DW_TAG_MEMBER)
            add_fields_within(info, member->type, variable, depth + 1, fields);
}

void debug_bit_fields_list(const DebugInfo *info, BitFields *fields) {
    for (size_t index = 0; index < info->entries.count; index++) {
        const DebugEntry *entry = &info->entries.items[index];
        if (debug_type_has_members(entry)) add_own_fields(info, entry, (Range){0}, fields);
        if (entry->tag == DW_TAG_VARIABLE && entry->location.base == LOCATION_STATIC)
            add_fields_within(info, entry->type,
                              (Range){entry->location.offset, debug_info_size(info, entry->type)},
                              0, fields);
    }
}
