#include "frontend/object/debug_unit.h"

#include "frontend/object/dwarf.h"

enum { ADDRESS_SIZE = 8, MAX_RANGES_IN_LIST = 256 };

static uint64_t table_item(const DebugSection *section, uint64_t table, uint64_t index,
                           uint32_t size) {
    Cursor cursor = cursor_at(section, table + index * size);
    return cursor_fixed(&cursor, size);
}

static uint64_t indexed_address(const DebugUnit *unit, uint64_t index) {
    return table_item(&unit->sections[DEBUG_ADDR], unit->address_table, index, ADDRESS_SIZE);
}

static AttributeValue number(AttributeClass kind, uint64_t value) {
    return (AttributeValue){.kind = kind, .number = value};
}

static AttributeValue block(Cursor *cursor, uint64_t size) {
    return (AttributeValue){.kind = CLASS_BLOCK, .block = cursor_take(cursor, size)};
}

static AttributeValue string(const DebugSection *section, uint64_t offset) {
    if (offset >= section->size) return (AttributeValue){0};
    return (AttributeValue){.kind = CLASS_STRING, .string = (const char *)section->bytes + offset};
}

static AttributeValue inline_string(const DebugUnit *unit, Cursor *cursor) {
    const uint64_t start = cursor->at;
    while (cursor_fixed(cursor, 1) != 0) continue;
    return string(&unit->sections[DEBUG_INFO], start);
}

static AttributeValue indexed_string(const DebugUnit *unit, uint64_t index) {
    return string(&unit->sections[DEBUG_STR], table_item(&unit->sections[DEBUG_STR_OFFSETS],
                                                         unit->string_table, index, OFFSET_SIZE));
}

static AttributeValue indexed_ranges(const DebugUnit *unit, uint64_t index) {
    const uint64_t table = unit->range_table;
    return number(CLASS_OFFSET,
                  table + table_item(&unit->sections[DEBUG_RNGLISTS], table, index, OFFSET_SIZE));
}

// The number that a form starts with: its value, an index, an offset or a length.
static uint64_t read_operand(uint64_t form, Cursor *cursor) {
    switch (form) {
    case DW_FORM_FLAG_PRESENT:
    case DW_FORM_IMPLICIT_CONST:
    case DW_FORM_STRING:
    case DW_FORM_DATA16: return 0;
    case DW_FORM_DATA1:
    case DW_FORM_FLAG:
    case DW_FORM_REF1:
    case DW_FORM_BLOCK1:
    case DW_FORM_STRX1:
    case DW_FORM_ADDRX1: return cursor_fixed(cursor, 1);
    case DW_FORM_DATA2:
    case DW_FORM_REF2:
    case DW_FORM_BLOCK2:
    case DW_FORM_STRX2:
    case DW_FORM_ADDRX2: return cursor_fixed(cursor, 2);
    case DW_FORM_STRX3:
    case DW_FORM_ADDRX3: return cursor_fixed(cursor, 3);
    case DW_FORM_DATA4:
    case DW_FORM_REF4:
    case DW_FORM_BLOCK4:
    case DW_FORM_STRX4:
    case DW_FORM_ADDRX4: return cursor_fixed(cursor, 4);
    case DW_FORM_DATA8:
    case DW_FORM_REF8:
    case DW_FORM_REF_SIG8:
    case DW_FORM_ADDR: return cursor_fixed(cursor, 8);
    case DW_FORM_STRP:
    case DW_FORM_LINE_STRP:
    case DW_FORM_SEC_OFFSET:
    case DW_FORM_REF_ADDR: return cursor_fixed(cursor, OFFSET_SIZE);
    case DW_FORM_UDATA:
    case DW_FORM_REF_UDATA:
    case DW_FORM_BLOCK:
    case DW_FORM_EXPRLOC:
    case DW_FORM_STRX:
    case DW_FORM_ADDRX:
    case DW_FORM_LOCLISTX:
    case DW_FORM_RNGLISTX: return cursor_unsigned(cursor);
    case DW_FORM_SDATA: return cursor_signed(cursor);
    default: cursor->failed = true; return 0;
    }
}

AttributeValue debug_unit_value(const DebugUnit *unit, uint64_t form, Cursor *cursor) {
    const uint64_t operand = read_operand(form, cursor);
    switch (form) {
    case DW_FORM_DATA1:
    case DW_FORM_DATA2:
    case DW_FORM_DATA4:
    case DW_FORM_DATA8:
    case DW_FORM_SDATA:
    case DW_FORM_UDATA:
    case DW_FORM_IMPLICIT_CONST: return number(CLASS_CONSTANT, operand);
    case DW_FORM_REF1:
    case DW_FORM_REF2:
    case DW_FORM_REF4:
    case DW_FORM_REF8:
    case DW_FORM_REF_UDATA: return number(CLASS_REFERENCE, unit->start + operand);
    case DW_FORM_REF_ADDR: return number(CLASS_REFERENCE, operand);
    case DW_FORM_BLOCK1:
    case DW_FORM_BLOCK2:
    case DW_FORM_BLOCK4:
    case DW_FORM_BLOCK:
    case DW_FORM_EXPRLOC: return block(cursor, operand);
    case DW_FORM_STRX:
    case DW_FORM_STRX1:
    case DW_FORM_STRX2:
    case DW_FORM_STRX3:
    case DW_FORM_STRX4: return indexed_string(unit, operand);
    case DW_FORM_ADDRX:
    case DW_FORM_ADDRX1:
    case DW_FORM_ADDRX2:
    case DW_FORM_ADDRX3:
    case DW_FORM_ADDRX4: return number(CLASS_ADDRESS, indexed_address(unit, operand));
    case DW_FORM_ADDR: return number(CLASS_ADDRESS, operand);
    case DW_FORM_SEC_OFFSET: return number(CLASS_OFFSET, operand);
    case DW_FORM_RNGLISTX: return indexed_ranges(unit, operand);
    case DW_FORM_STRING: return inline_string(unit, cursor);
    case DW_FORM_STRP: return string(&unit->sections[DEBUG_STR], operand);
    case DW_FORM_LINE_STRP: return string(&unit->sections[DEBUG_LINE_STR], operand);
    case DW_FORM_DATA16: return block(cursor, 16);
    default: return (AttributeValue){0};
    }
}

static DebugLocation first_operation(const DebugUnit *unit, Cursor *cursor) {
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

DebugLocation debug_unit_location(const DebugUnit *unit, Cursor expression) {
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
static bool read_range(const DebugUnit *unit, Cursor *cursor, uint64_t *base, CodeRange *range) {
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

void debug_unit_append_ranges(const DebugUnit *unit, uint64_t offset, CodeRanges *ranges) {
    Cursor cursor = cursor_at(&unit->sections[DEBUG_RNGLISTS], offset);
    uint64_t base = unit->base_address;
    for (uint32_t k = 0; k < MAX_RANGES_IN_LIST; k++) {
        CodeRange range = {0};
        if (!read_range(unit, &cursor, &base, &range) || cursor.failed) return;
        if (range.start < range.end) ARRAY_PUSH(ranges, range);
    }
}
