// Each file is one compilation unit, and the entries of them all go into one array.
#include "frontend/object/debug_entries.h"

#include <stdlib.h>

enum { DWARF_VERSION = 5, UNIT_TYPE_COMPILE = 1, ADDRESS_SIZE = 8 };
enum { OFFSET_SIZE = 4 }; // compilers write 64-bit DWARF only when they are asked to
enum { MAX_ABBREVIATION_CODE = 1 << 16, MAX_ORIGIN_CHAIN = 4, MAX_RANGES_IN_LIST = 256 };

typedef struct Abbreviation {
    uint32_t tag; // zero if the code is not defined
    bool has_children;
    Cursor attributes;
} Abbreviation;

typedef struct Unit {
    const Text *sections;
    uint32_t number;
    uint64_t start; // in .debug_info
    Cursor cursor;
    ARRAY(Abbreviation) abbreviations; // by code
    uint64_t base_address;
    // Where the unit's tables start in their sections.
    uint64_t string_table;
    uint64_t address_table;
    uint64_t range_table;
} Unit;

typedef struct Value {
    DwarfClass kind; // CLASS_NONE if the entry lacks the attribute
    uint32_t block_size;
    uint64_t number; // of a block or an inline string, its offset
} Value;

typedef struct Specification {
    uint64_t attribute;
    uint64_t form;
    uint64_t constant;
} Specification;

static bool next_specification(Cursor *cursor, Specification *next) {
    next->attribute = cursor_unsigned(cursor);
    next->form = cursor_unsigned(cursor);
    next->constant = next->form == DW_FORM_IMPLICIT_CONST ? cursor_signed(cursor) : 0;
    return next->attribute != 0;
}

static void read_abbreviations(Unit *unit, uint64_t offset) {
    Cursor cursor = cursor_at(&unit->sections[DEBUG_ABBREV], offset);
    uint64_t code = 0;
    while ((code = cursor_unsigned(&cursor)) != 0 && code < MAX_ABBREVIATION_CODE) {
        while (unit->abbreviations.count <= code)
            ARRAY_PUSH(&unit->abbreviations, (Abbreviation){0});
        Abbreviation *abbreviation = &unit->abbreviations.items[code];
        abbreviation->tag = (uint32_t)cursor_unsigned(&cursor);
        abbreviation->has_children = cursor_fixed(&cursor, 1) != 0;
        abbreviation->attributes = cursor;
        Specification ignored;
        while (next_specification(&cursor, &ignored)) continue;
    }
}

// Moves `section` past the whole unit.
static bool read_unit_header(Unit *unit, Cursor *section) {
    unit->start = section->at;
    unit->cursor = cursor_take(section, cursor_fixed(section, OFFSET_SIZE));
    Cursor *cursor = &unit->cursor;
    if (cursor_fixed(cursor, 2) != DWARF_VERSION || cursor_fixed(cursor, 1) != UNIT_TYPE_COMPILE ||
        cursor_fixed(cursor, 1) != ADDRESS_SIZE)
        return false;
    read_abbreviations(unit, cursor_fixed(cursor, OFFSET_SIZE));
    return true;
}

// An unknown form fails the cursor, since its size is unknown too.
static Value read_value(Unit *unit, const Specification *specification) {
    Cursor *cursor = &unit->cursor;
    const DwarfForm form =
        dwarf_forms[specification->form < COUNT_OF(dwarf_forms) ? specification->form : 0];
    cursor->failed |= form.kind == CLASS_NONE;
    const uint64_t number = form.size == UNSIGNED_LEB128 ? cursor_unsigned(cursor)
                            : form.size == SIGNED_LEB128 ? cursor_signed(cursor)
                            : form.size == 0             ? specification->constant
                                                         : cursor_fixed(cursor, form.size);
    const uint64_t rest = cursor->at;
    switch (form.kind) {
    case CLASS_UNIT_REFERENCE: return (Value){CLASS_REFERENCE, 0, unit->start + number};
    case CLASS_BLOCK:
        cursor_take(cursor, number);
        return (Value){form.kind, (uint32_t)number, rest};
    case CLASS_INLINE_STRING:
        while (cursor_fixed(cursor, 1) != 0) continue;
        return (Value){form.kind, 0, rest};
    default: return (Value){form.kind, 0, number};
    }
}

static uint64_t table_item(const Text *section, uint64_t table, uint64_t index, uint32_t size) {
    Cursor cursor = cursor_at(section, table + index * size);
    return cursor_fixed(&cursor, size);
}

static uint64_t indexed_address(const Unit *unit, uint64_t index) {
    return table_item(&unit->sections[DEBUG_ADDR], unit->address_table, index, ADDRESS_SIZE);
}

static uint64_t as_constant(Value value) { return value.kind == CLASS_CONSTANT ? value.number : 0; }

static uint64_t as_reference(Value value) {
    return value.kind == CLASS_REFERENCE ? value.number : 0;
}

static uint64_t as_address(const Unit *unit, Value value) {
    return value.kind == CLASS_ADDRESS_INDEX ? indexed_address(unit, value.number) : value.number;
}

static const char *string_at(const Text *section, uint64_t offset) {
    return offset < section->count ? section->items + offset : NULL;
}

static const char *as_string(const Unit *unit, Value value) {
    const Text *sections = unit->sections;
    switch (value.kind) {
    case CLASS_INLINE_STRING: return string_at(&sections[DEBUG_INFO], value.number);
    case CLASS_STRING: return string_at(&sections[DEBUG_STR], value.number);
    case CLASS_LINE_STRING: return string_at(&sections[DEBUG_LINE_STR], value.number);
    case CLASS_STRING_INDEX:
        return string_at(&sections[DEBUG_STR],
                         table_item(&sections[DEBUG_STR_OFFSETS], unit->string_table, value.number,
                                    OFFSET_SIZE));
    default: return NULL;
    }
}

static DebugLocation first_operation(const Unit *unit, Cursor *cursor) {
    const uint32_t code = (uint32_t)cursor_fixed(cursor, 1);
    if (code >= DW_OP_REG0 && code <= DW_OP_REG31)
        return (DebugLocation){LOCATION_REGISTER, code - DW_OP_REG0, 0};
    if (code >= DW_OP_BREG0 && code <= DW_OP_BREG31)
        return (DebugLocation){LOCATION_REGISTER, code - DW_OP_BREG0, cursor_signed(cursor)};
    switch (code) {
    case DW_OP_ADDR:
    case DW_OP_CONST8U: return (DebugLocation){LOCATION_STATIC, 0, cursor_fixed(cursor, 8)};
    case DW_OP_CONST4U: return (DebugLocation){LOCATION_STATIC, 0, cursor_fixed(cursor, 4)};
    case DW_OP_ADDRX:
    case DW_OP_CONSTX:
        return (DebugLocation){LOCATION_STATIC, 0, indexed_address(unit, cursor_unsigned(cursor))};
    case DW_OP_FBREG: return (DebugLocation){LOCATION_FRAME_BASE, 0, cursor_signed(cursor)};
    case DW_OP_CALL_FRAME_CFA: return (DebugLocation){.base = LOCATION_CALL_FRAME};
    default: return (DebugLocation){0};
    }
}

// Understands the simple expressions of unoptimised code.
static DebugLocation as_location(const Unit *unit, Value value) {
    Cursor block = cursor_at(&unit->sections[DEBUG_INFO], value.number);
    Cursor expression = cursor_take(&block, value.block_size);
    DebugLocation location = first_operation(unit, &expression);
    if (location.base == LOCATION_STATIC && cursor_has_more(&expression)) {
        const uint64_t code = cursor_fixed(&expression, 1);
        const bool is_thread_local =
            code == DW_OP_FORM_TLS_ADDRESS || code == DW_OP_GNU_PUSH_TLS_ADDRESS;
        location.base = is_thread_local ? LOCATION_THREAD : LOCATION_UNKNOWN;
    }
    return expression.failed || cursor_has_more(&expression) ? (DebugLocation){0} : location;
}

// Reads one item of a list, and is false at its end. One that only sets the base leaves the range
// empty.
static bool read_range(const Unit *unit, Cursor *cursor, uint64_t *base, CodeRange *range) {
    switch (cursor_fixed(cursor, 1)) {
    case DW_RLE_BASE_ADDRESSX: *base = indexed_address(unit, cursor_unsigned(cursor)); return true;
    case DW_RLE_BASE_ADDRESS: *base = cursor_fixed(cursor, ADDRESS_SIZE); return true;
    case DW_RLE_STARTX_ENDX:
        range->start = indexed_address(unit, cursor_unsigned(cursor));
        range->end = indexed_address(unit, cursor_unsigned(cursor));
        return true;
    case DW_RLE_STARTX_LENGTH:
        range->start = indexed_address(unit, cursor_unsigned(cursor));
        range->end = range->start + cursor_unsigned(cursor);
        return true;
    case DW_RLE_OFFSET_PAIR:
        range->start = *base + cursor_unsigned(cursor);
        range->end = *base + cursor_unsigned(cursor);
        return true;
    case DW_RLE_START_END:
        range->start = cursor_fixed(cursor, ADDRESS_SIZE);
        range->end = cursor_fixed(cursor, ADDRESS_SIZE);
        return true;
    case DW_RLE_START_LENGTH:
        range->start = cursor_fixed(cursor, ADDRESS_SIZE);
        range->end = range->start + cursor_unsigned(cursor);
        return true;
    default: return false;
    }
}

static void read_range_list(const Unit *unit, Value list, DebugEntry *entry) {
    const Text *section = &unit->sections[DEBUG_RNGLISTS];
    if (list.kind == CLASS_RANGES_INDEX)
        list.number =
            unit->range_table + table_item(section, unit->range_table, list.number, OFFSET_SIZE);
    Cursor cursor = cursor_at(section, list.number);
    uint64_t base = unit->base_address;
    for (uint32_t k = 0; k < MAX_RANGES_IN_LIST; k++) {
        CodeRange range = {0};
        if (!read_range(unit, &cursor, &base, &range) || cursor.failed) return;
        if (range.start < range.end) ARRAY_PUSH(&entry->ranges, range);
    }
}

static void find_ranges(const Unit *unit, const Value *values, DebugEntry *entry) {
    const uint64_t start = as_address(unit, values[DW_AT_LOW_PC]);
    const Value high = values[DW_AT_HIGH_PC];
    if (values[DW_AT_RANGES].kind != CLASS_NONE)
        read_range_list(unit, values[DW_AT_RANGES], entry);
    else if (high.kind == CLASS_CONSTANT)
        ARRAY_PUSH(&entry->ranges, (CodeRange){start, start + high.number});
    else if (high.kind != CLASS_NONE)
        ARRAY_PUSH(&entry->ranges, (CodeRange){start, as_address(unit, high)});
}

// Of two attributes that say one thing, the one that is there.
static Value either(Value one, Value other) { return one.kind != CLASS_NONE ? one : other; }

// The kinds of C++ are read as those of C that are laid out alike. A base class is a member with no
// name, unless it is virtual and so has no fixed place.
static uint32_t tag_as_in_c(uint32_t tag, const Value *values) {
    switch (tag) {
    case DW_TAG_CLASS_TYPE: return DW_TAG_STRUCTURE_TYPE;
    case DW_TAG_REFERENCE_TYPE:
    case DW_TAG_RVALUE_REFERENCE_TYPE: return DW_TAG_POINTER_TYPE;
    case DW_TAG_INHERITANCE:
        return values[DW_AT_DATA_MEMBER_LOCATION].kind == CLASS_CONSTANT ? DW_TAG_MEMBER : tag;
    case DW_TAG_MEMBER: return values[DW_AT_DECLARATION].kind != CLASS_NONE ? DW_TAG_VARIABLE : tag;
    default: return tag;
    }
}

// `values` has one for each attribute.
static DebugEntry make_entry(const Unit *unit, uint32_t tag, const Value *values) {
    DebugEntry entry = {
        .type_offset = as_reference(values[DW_AT_TYPE]),
        .origin_offset =
            as_reference(either(values[DW_AT_ABSTRACT_ORIGIN], values[DW_AT_SPECIFICATION])),
        .tag = tag_as_in_c(tag, values),
        .unit = unit->number,
        .name = as_string(unit, values[DW_AT_NAME]),
        .encoding = (uint32_t)as_constant(values[DW_AT_ENCODING]),
        .byte_size = as_constant(values[DW_AT_BYTE_SIZE]),
        .count = as_constant(values[DW_AT_COUNT]),
        .constant = as_constant(values[DW_AT_CONST_VALUE]),
        .call_file = (uint32_t)as_constant(values[DW_AT_CALL_FILE]),
        .call_line = (uint32_t)as_constant(values[DW_AT_CALL_LINE]),
        .declared_line = (uint32_t)as_constant(values[DW_AT_DECL_LINE]),
        .bit_offset = 8 * as_constant(values[DW_AT_DATA_MEMBER_LOCATION]) +
                      as_constant(values[DW_AT_DATA_BIT_OFFSET]),
        .bit_size = as_constant(values[DW_AT_BIT_SIZE]),
        .location = as_location(unit, either(values[DW_AT_LOCATION], values[DW_AT_FRAME_BASE]))};
    if (values[DW_AT_UPPER_BOUND].kind == CLASS_CONSTANT)
        entry.count = values[DW_AT_UPPER_BOUND].number + 1;
    // The older way to place a bit-field counts from the top of the word that holds it.
    if (values[DW_AT_BIT_OFFSET].kind == CLASS_CONSTANT)
        entry.bit_offset += 8 * entry.byte_size - values[DW_AT_BIT_OFFSET].number - entry.bit_size;
    find_ranges(unit, values, &entry);
    return entry;
}

// Some attributes mean something only beside others, which may come later, so all are read first.
static bool read_entry(Unit *unit, const Abbreviation *abbreviation, DebugEntry *entry) {
    Value values[DW_AT_LIMIT] = {0};
    Cursor attributes = abbreviation->attributes;
    for (Specification next; !unit->cursor.failed && next_specification(&attributes, &next);) {
        const Value value = read_value(unit, &next);
        if (next.attribute < DW_AT_LIMIT) values[next.attribute] = value;
    }
    if (unit->cursor.failed) return false;
    if (abbreviation->tag == DW_TAG_COMPILE_UNIT) {
        unit->string_table = values[DW_AT_STR_OFFSETS_BASE].number;
        unit->address_table = values[DW_AT_ADDR_BASE].number;
        unit->range_table = values[DW_AT_RNGLISTS_BASE].number;
        unit->base_address = as_address(unit, values[DW_AT_LOW_PC]);
    }
    *entry = make_entry(unit, abbreviation->tag, values);
    return true;
}

static int compare_offset(const void *key, const void *entry) {
    const uint64_t wanted = *(const uint64_t *)key;
    const uint64_t own = ((const DebugEntry *)entry)->offset;
    return (wanted > own) - (wanted < own);
}

static DebugEntry *entry_at(const DebugInfo *info, uint64_t offset) {
    if (offset == 0) return NULL;
    return bsearch(&offset, info->entries.items, info->entries.count, sizeof(DebugEntry),
                   compare_offset);
}

static void read_tree(Unit *unit, DebugInfo *info) {
    uint64_t parent = 0;
    while (cursor_has_more(&unit->cursor)) {
        const uint64_t offset = unit->cursor.at;
        const uint64_t code = cursor_unsigned(&unit->cursor);
        if (code == 0 && parent != 0) {
            parent = entry_at(info, parent)->parent_offset;
            continue;
        }
        if (code >= unit->abbreviations.count) return;
        const Abbreviation *abbreviation = &unit->abbreviations.items[code];
        DebugEntry entry;
        if (abbreviation->tag == 0 || !read_entry(unit, abbreviation, &entry)) return;
        entry.offset = offset;
        entry.parent_offset = parent;
        ARRAY_PUSH(&info->entries, entry);
        if (abbreviation->has_children) parent = offset;
    }
}

// The entries after this one have been joined to theirs.
static void join_parent(DebugEntry *entry, DebugEntry *parent) {
    if (entry->end == NULL) entry->end = entry + 1;
    if (parent == NULL) return;
    entry->parent = parent;
    if (parent->end == NULL) parent->end = entry->end;
    if (entry->tag == DW_TAG_MEMBER || entry->tag == DW_TAG_ENUMERATOR ||
        entry->tag == DW_TAG_FORMAL_PARAMETER || entry->tag == DW_TAG_SUBRANGE_TYPE) {
        entry->next = parent->parts;
        parent->parts = entry;
    }
}

static void find_name_and_type(const DebugInfo *info, DebugEntry *entry) {
    const DebugEntry *lender = entry;
    for (uint32_t k = 0; k <= MAX_ORIGIN_CHAIN && lender != NULL; k++) {
        if (entry->name == NULL) entry->name = lender->name;
        if (entry->declared_line == 0) entry->declared_line = lender->declared_line;
        if (entry->type == NULL) entry->type = entry_at(info, lender->type_offset);
        lender = entry_at(info, lender->origin_offset);
    }
}

// The entry of each dimension after the first becomes the type of a row.
static void nest_dimensions(DebugEntry *array) {
    array->count = array->parts->count;
    for (DebugEntry *row = array->parts->next; row != NULL; row = row->next) {
        row->tag = DW_TAG_ARRAY_TYPE;
        row->type = array->type;
        array->type = row;
        array = row;
    }
}

// A chain of types that has more links than there are entries goes round.
static void cut_cycle(DebugEntry *entry, size_t entry_count) {
    const DebugEntry *type = entry->type;
    for (size_t k = 0; k < entry_count && type != NULL; k++) type = type->type;
    if (type != NULL) entry->type = NULL;
}

void debug_entries_read(DebugInfo *info) {
    uint32_t unit_count = 0;
    for (Cursor section = cursor_at(&info->sections[DEBUG_INFO], 0); cursor_has_more(&section);) {
        Unit unit = {.sections = info->sections, .number = unit_count};
        if (!read_unit_header(&unit, &section)) continue;
        read_tree(&unit, info);
        ARRAY_RELEASE(&unit.abbreviations);
        unit_count++;
    }
    for (size_t k = info->entries.count; k-- > 0;) {
        DebugEntry *entry = &info->entries.items[k];
        DebugEntry *parent = entry_at(info, entry->parent_offset);
        if (parent != NULL && parent->tag == DW_TAG_GNU_FORMAL_PARAMETER_PACK)
            parent = entry_at(info, parent->parent_offset);
        join_parent(entry, parent);
        find_name_and_type(info, entry);
        if (entry->tag == DW_TAG_ARRAY_TYPE && entry->parts != NULL) nest_dimensions(entry);
    }
    for (size_t k = 0; k < info->entries.count; k++)
        cut_cycle(&info->entries.items[k], info->entries.count);
}
