#include "frontend/object/debug_bit_fields.h"

#include "frontend/object/debug_types.h"

#include <limits.h>
#include <string.h>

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

static void add_own_fields(const DebugEntry *structure, Range variable, BitFields *fields) {
    size_t first = fields->count;
    for (const DebugEntry *member = structure->parts; member != NULL; member = member->next) {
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

// `is_met` has an item for each entry, so that no structure is listed twice.
static void add_fields_within(const DebugInfo *info, const DebugEntry *type, Range variable,
                              bool *is_met, BitFields *fields) {
    const DebugEntry *entries = info->entries.items;
    const DebugEntry *entry = debug_type_bare(type);
    if (entry == NULL || is_met[entry - entries]) return;
    is_met[entry - entries] = true;
    if (entry->tag == DW_TAG_ARRAY_TYPE)
        add_fields_within(info, entry->type, variable, is_met, fields);
    if (!debug_type_has_members(entry)) return;
    add_own_fields(entry, variable, fields);
    for (const DebugEntry *member = entry->parts; member != NULL; member = member->next)
        add_fields_within(info, member->type, variable, is_met, fields);
}

static bool is_global(const DebugEntry *entry) {
    return entry->tag == DW_TAG_VARIABLE && entry->location.base == LOCATION_STATIC;
}

void debug_bit_fields_list(const DebugInfo *info, BitFields *fields) {
    const DebugEntry *end = info->entries.items + info->entries.count;
    bool *is_met = allocate(info->entries.count, sizeof *is_met);
    bool has_any = false;
    for (const DebugEntry *entry = info->entries.items; entry < end; entry++) {
        has_any |= entry->bit_size > 0;
        if (entry->tag == DW_TAG_POINTER_TYPE || entry->tag == DW_TAG_FORMAL_PARAMETER ||
            (entry->tag == DW_TAG_VARIABLE && !is_global(entry)))
            add_fields_within(info, entry->type, (Range){0}, is_met, fields);
    }
    for (const DebugEntry *entry = info->entries.items; has_any && entry < end; entry++) {
        if (!is_global(entry)) continue;
        const Range variable = {entry->location.offset, debug_type_size(entry->type)};
        memset(is_met, 0, info->entries.count * sizeof *is_met);
        add_fields_within(info, entry->type, variable, is_met, fields);
    }
    release(is_met);
}
