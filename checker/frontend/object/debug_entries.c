// Each C file is one compilation unit, and the entries of them all go into one array.
#include "frontend/object/debug_entries.h"

enum { MAX_ABBREVIATION_CODE = 1 << 16, MAX_ORIGIN_CHAIN = 4 };
enum { DWARF_VERSION = 5, UNIT_TYPE_COMPILE = 1 };

typedef struct Abbreviation {
    uint32_t tag; // zero if the code is not defined
    bool has_children;
    Cursor attributes;
} Abbreviation;

typedef struct Reader {
    DebugInfo *info;
    DebugUnit unit;
    Cursor cursor;
    ARRAY(Abbreviation) abbreviations; // by code
} Reader;

// Attributes that mean something only beside others, which may come in any order.
typedef struct Draft {
    DebugEntry entry;
    AttributeValue low_pc;
    AttributeValue high_pc;
    AttributeValue ranges;
    AttributeValue bits_from_top;
} Draft;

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

static void read_abbreviations(Reader *reader, uint64_t offset) {
    Cursor cursor = cursor_at(&reader->unit.sections[DEBUG_ABBREV], offset);
    uint64_t code = 0;
    while ((code = cursor_unsigned(&cursor)) != 0 && code < MAX_ABBREVIATION_CODE) {
        while (reader->abbreviations.count <= code)
            ARRAY_PUSH(&reader->abbreviations, (Abbreviation){0});
        Abbreviation *abbreviation = &reader->abbreviations.items[code];
        abbreviation->tag = (uint32_t)cursor_unsigned(&cursor);
        abbreviation->has_children = cursor_fixed(&cursor, 1) != 0;
        abbreviation->attributes = cursor;
        Specification ignored;
        while (next_specification(&cursor, &ignored)) continue;
    }
}

// Moves `section` past the whole unit.
static bool read_unit_header(Reader *reader, Cursor *section) {
    reader->unit.start = section->at;
    reader->cursor = cursor_take(section, cursor_fixed(section, OFFSET_SIZE));
    Cursor *cursor = &reader->cursor;
    if (cursor_fixed(cursor, 2) != DWARF_VERSION || cursor_fixed(cursor, 1) != UNIT_TYPE_COMPILE ||
        cursor_fixed(cursor, 1) != sizeof(uint64_t))
        return false;
    read_abbreviations(reader, cursor_fixed(cursor, OFFSET_SIZE));
    return true;
}

// Until resolve_references() has run, `type` and `origin` hold offsets.
static uint32_t reference(const AttributeValue *value) {
    return value->kind == CLASS_REFERENCE && value->number < NO_ENTRY ? (uint32_t)value->number
                                                                      : NO_ENTRY;
}

static void note_constant(Draft *draft, uint64_t attribute, uint64_t number) {
    DebugEntry *entry = &draft->entry;
    switch (attribute) {
    case DW_AT_BYTE_SIZE: entry->byte_size = number; break;
    case DW_AT_BIT_SIZE: entry->bit_size = number; break;
    case DW_AT_ENCODING: entry->encoding = (uint32_t)number; break;
    case DW_AT_CONST_VALUE: entry->constant = number; break;
    case DW_AT_CALL_FILE: entry->call_file = (uint32_t)number; break;
    case DW_AT_CALL_LINE: entry->call_line = (uint32_t)number; break;
    case DW_AT_COUNT: entry->count = number; break;
    case DW_AT_UPPER_BOUND: entry->count = number + 1; break;
    case DW_AT_DATA_MEMBER_LOCATION: entry->bit_offset = 8 * number; break;
    case DW_AT_DATA_BIT_OFFSET: entry->bit_offset = number; break;
    default: break;
    }
}

static void note_attribute(DebugUnit *unit, Draft *draft, uint64_t attribute,
                           const AttributeValue *value) {
    DebugEntry *entry = &draft->entry;
    switch (attribute) {
    case DW_AT_NAME: entry->name = value->string; break;
    case DW_AT_TYPE: entry->type = reference(value); break;
    case DW_AT_ABSTRACT_ORIGIN:
    case DW_AT_SPECIFICATION: entry->origin = reference(value); break;
    case DW_AT_LOCATION:
    case DW_AT_FRAME_BASE: entry->location = debug_unit_location(unit, value->block); break;
    case DW_AT_LOW_PC: draft->low_pc = *value; break;
    case DW_AT_HIGH_PC: draft->high_pc = *value; break;
    case DW_AT_RANGES: draft->ranges = *value; break;
    case DW_AT_BIT_OFFSET: draft->bits_from_top = *value; break;
    case DW_AT_STR_OFFSETS_BASE: unit->string_table = value->number; break;
    case DW_AT_ADDR_BASE: unit->address_table = value->number; break;
    case DW_AT_RNGLISTS_BASE: unit->range_table = value->number; break;
    default:
        if (value->kind == CLASS_CONSTANT) note_constant(draft, attribute, value->number);
    }
}

static Draft read_attributes(DebugUnit *unit, const Abbreviation *abbreviation, Cursor *cursor) {
    Draft draft = {.entry = {.tag = abbreviation->tag, .type = NO_TYPE, .origin = NO_ENTRY}};
    Cursor attributes = abbreviation->attributes;
    Specification next;
    while (!cursor->failed && next_specification(&attributes, &next)) {
        AttributeValue value = debug_unit_value(unit, next.form, cursor);
        if (next.form == DW_FORM_IMPLICIT_CONST) value.number = next.constant;
        note_attribute(unit, &draft, next.attribute, &value);
    }
    return draft;
}

static DebugEntry finish_entry(Reader *reader, const Draft *draft) {
    DebugEntry entry = draft->entry;
    // The older way to place a bit-field counts from the top of the word that holds it.
    if (draft->bits_from_top.kind == CLASS_CONSTANT)
        entry.bit_offset += 8 * entry.byte_size - draft->bits_from_top.number - entry.bit_size;
    CodeRanges *ranges = &reader->info->ranges;
    entry.first_range = (uint32_t)ranges->count;
    if (draft->ranges.kind == CLASS_OFFSET) {
        debug_unit_append_ranges(&reader->unit, draft->ranges.number, ranges);
    } else if (draft->high_pc.kind != CLASS_OTHER) {
        const uint64_t start = draft->low_pc.number;
        const uint64_t base = draft->high_pc.kind == CLASS_ADDRESS ? 0 : start;
        ARRAY_PUSH(ranges, (CodeRange){start, base + draft->high_pc.number});
    }
    entry.range_count = (uint32_t)ranges->count - entry.first_range;
    return entry;
}

static DebugEntry read_entry(Reader *reader, const Abbreviation *abbreviation, bool is_root) {
    if (is_root) {
        // The root uses its tables before it says where they are, so it is read twice.
        Cursor rehearsal = reader->cursor;
        read_attributes(&reader->unit, abbreviation, &rehearsal);
    }
    const Draft draft = read_attributes(&reader->unit, abbreviation, &reader->cursor);
    if (is_root) reader->unit.base_address = draft.low_pc.number;
    return finish_entry(reader, &draft);
}

// Gives the parent of the entry that it closes.
static uint32_t close_entry(DebugInfo *info, uint32_t index) {
    info->entries.items[index].end = (uint32_t)info->entries.count;
    return info->entries.items[index].parent;
}

static void read_tree(Reader *reader) {
    DebugInfo *info = reader->info;
    uint32_t parent = NO_ENTRY;
    while (cursor_has_more(&reader->cursor)) {
        const uint64_t offset = reader->cursor.at;
        const uint64_t code = cursor_unsigned(&reader->cursor);
        if (code == 0 && parent != NO_ENTRY) {
            parent = close_entry(info, parent);
            continue;
        }
        if (code >= reader->abbreviations.count || reader->abbreviations.items[code].tag == 0)
            break;
        DebugEntry entry =
            read_entry(reader, &reader->abbreviations.items[code], parent == NO_ENTRY);
        if (reader->cursor.failed) break;
        entry.offset = offset;
        entry.parent = parent;
        entry.end = (uint32_t)info->entries.count + 1;
        if (reader->abbreviations.items[code].has_children) parent = (uint32_t)info->entries.count;
        ARRAY_PUSH(&info->entries, entry);
    }
    while (parent != NO_ENTRY) parent = close_entry(info, parent);
}

static uint32_t entry_at(const DebugInfo *info, uint64_t offset) {
    size_t low = 0;
    size_t high = info->entries.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (info->entries.items[middle].offset == offset) return (uint32_t)middle;
        if (info->entries.items[middle].offset < offset)
            low = middle + 1;
        else
            high = middle;
    }
    return NO_ENTRY;
}

static void resolve_references(DebugInfo *info) {
    for (size_t k = 0; k < info->entries.count; k++) {
        DebugEntry *entry = &info->entries.items[k];
        entry->type = entry_at(info, entry->type);
        entry->origin = entry_at(info, entry->origin);
        if (k + 1 < entry->end) entry->child = entry + 1;
        if (entry->parent != NO_ENTRY && entry->end < info->entries.items[entry->parent].end)
            entry->sibling = &info->entries.items[entry->end];
    }
}

static void inherit_from_origin(const DebugInfo *info, DebugEntry *entry) {
    uint32_t origin = entry->origin;
    for (uint32_t k = 0; k < MAX_ORIGIN_CHAIN && origin != NO_ENTRY; k++) {
        const DebugEntry *lender = &info->entries.items[origin];
        if (entry->name == NULL) entry->name = lender->name;
        if (entry->type == NO_TYPE) entry->type = lender->type;
        origin = lender->origin;
    }
}

// The entry of each dimension after the first becomes the type of a row.
static void nest_dimensions(DebugInfo *info, uint32_t array) {
    DebugEntry *entries = info->entries.items;
    DebugEntry *outer = NULL;
    for (uint32_t k = array + 1; k < entries[array].end; k = entries[k].end) {
        if (entries[k].tag != DW_TAG_SUBRANGE_TYPE) continue;
        if (outer == NULL) {
            outer = &entries[array];
            outer->count = entries[k].count;
            continue;
        }
        entries[k].tag = DW_TAG_ARRAY_TYPE;
        entries[k].type = outer->type;
        outer->type = k;
        outer = &entries[k];
    }
}

void debug_entries_read(DebugInfo *info) {
    for (Cursor section = cursor_at(&info->sections[DEBUG_INFO], 0); cursor_has_more(&section);) {
        Reader reader = {.info = info, .unit = {.sections = info->sections}};
        if (read_unit_header(&reader, &section)) read_tree(&reader);
        ARRAY_RELEASE(&reader.abbreviations);
    }
    resolve_references(info);
    for (uint32_t k = 0; k < info->entries.count; k++) {
        inherit_from_origin(info, &info->entries.items[k]);
        if (info->entries.items[k].tag == DW_TAG_ARRAY_TYPE) nest_dimensions(info, k);
    }
}
