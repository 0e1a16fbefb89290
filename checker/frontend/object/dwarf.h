// The numbers of the DWARF 5 standard (chapter 7) that picklock has a use for.
#ifndef PICKLOCK_FRONTEND_OBJECT_DWARF_H
#define PICKLOCK_FRONTEND_OBJECT_DWARF_H

#include <stdint.h>

typedef enum DwarfTag {
    DW_TAG_ARRAY_TYPE = 0x01,
    DW_TAG_CLASS_TYPE = 0x02,
    DW_TAG_ENUMERATION_TYPE = 0x04,
    DW_TAG_FORMAL_PARAMETER = 0x05,
    DW_TAG_MEMBER = 0x0D,
    DW_TAG_POINTER_TYPE = 0x0F,
    DW_TAG_REFERENCE_TYPE = 0x10,
    DW_TAG_COMPILE_UNIT = 0x11,
    DW_TAG_STRUCTURE_TYPE = 0x13,
    DW_TAG_TYPEDEF = 0x16,
    DW_TAG_UNION_TYPE = 0x17,
    DW_TAG_INHERITANCE = 0x1C,
    DW_TAG_INLINED_SUBROUTINE = 0x1D,
    DW_TAG_SUBRANGE_TYPE = 0x21,
    DW_TAG_BASE_TYPE = 0x24,
    DW_TAG_CONST_TYPE = 0x26,
    DW_TAG_ENUMERATOR = 0x28,
    DW_TAG_SUBPROGRAM = 0x2E,
    DW_TAG_TEMPLATE_TYPE_PARAMETER = 0x2F,
    DW_TAG_VARIABLE = 0x34,
    DW_TAG_VOLATILE_TYPE = 0x35,
    DW_TAG_RESTRICT_TYPE = 0x37,
    DW_TAG_NAMESPACE = 0x39,
    DW_TAG_RVALUE_REFERENCE_TYPE = 0x42,
    DW_TAG_ATOMIC_TYPE = 0x47,
    DW_TAG_GNU_FORMAL_PARAMETER_PACK = 0x4108,
} DwarfTag;

typedef enum DwarfAttribute {
    DW_AT_LOCATION = 0x02,
    DW_AT_NAME = 0x03,
    DW_AT_BYTE_SIZE = 0x0B,
    DW_AT_BIT_OFFSET = 0x0C,
    DW_AT_BIT_SIZE = 0x0D,
    DW_AT_LOW_PC = 0x11,
    DW_AT_HIGH_PC = 0x12,
    DW_AT_CONST_VALUE = 0x1C,
    DW_AT_UPPER_BOUND = 0x2F,
    DW_AT_ABSTRACT_ORIGIN = 0x31,
    DW_AT_COUNT = 0x37,
    DW_AT_DATA_MEMBER_LOCATION = 0x38,
    DW_AT_DECL_LINE = 0x3B,
    DW_AT_DECLARATION = 0x3C,
    DW_AT_ENCODING = 0x3E,
    DW_AT_FRAME_BASE = 0x40,
    DW_AT_SPECIFICATION = 0x47,
    DW_AT_TYPE = 0x49,
    DW_AT_RANGES = 0x55,
    DW_AT_CALL_FILE = 0x58,
    DW_AT_CALL_LINE = 0x59,
    DW_AT_DATA_BIT_OFFSET = 0x6B,
    DW_AT_STR_OFFSETS_BASE = 0x72,
    DW_AT_ADDR_BASE = 0x73,
    DW_AT_RNGLISTS_BASE = 0x74,
    DW_AT_LIMIT,
} DwarfAttribute;

// What the number is that a value starts with.
typedef enum DwarfClass {
    CLASS_NONE,
    CLASS_OTHER, // an address, an offset in some section, or of no use
    CLASS_CONSTANT,
    CLASS_BLOCK,          // the size of what follows
    CLASS_REFERENCE,      // the offset of an entry
    CLASS_UNIT_REFERENCE, // the same, from the start of the unit
    CLASS_INLINE_STRING,  // there is no number
    CLASS_STRING,         // an offset in .debug_str
    CLASS_LINE_STRING,    // an offset in .debug_line_str
    CLASS_STRING_INDEX,   // these three index the unit's tables
    CLASS_ADDRESS_INDEX,
    CLASS_RANGES_INDEX,
} DwarfClass;

enum { UNSIGNED_LEB128 = 0xFE, SIGNED_LEB128 = 0xFF, DW_FORM_IMPLICIT_CONST = 0x21 };

typedef struct DwarfForm {
    DwarfClass kind;
    uint8_t size; // of the number in bytes, or a kind of LEB128
} DwarfForm;

static const DwarfForm dwarf_forms[] = {
    [0x01] = {CLASS_OTHER, 8},                        // addr
    [0x03] = {CLASS_BLOCK, 2},                        // block2
    [0x04] = {CLASS_BLOCK, 4},                        // block4
    [0x05] = {CLASS_CONSTANT, 2},                     // data2
    [0x06] = {CLASS_CONSTANT, 4},                     // data4
    [0x07] = {CLASS_CONSTANT, 8},                     // data8
    [0x08] = {CLASS_INLINE_STRING, 0},                // string
    [0x09] = {CLASS_BLOCK, UNSIGNED_LEB128},          // block
    [0x0A] = {CLASS_BLOCK, 1},                        // block1
    [0x0B] = {CLASS_CONSTANT, 1},                     // data1
    [0x0C] = {CLASS_OTHER, 1},                        // flag
    [0x0D] = {CLASS_CONSTANT, SIGNED_LEB128},         // sdata
    [0x0E] = {CLASS_STRING, 4},                       // strp
    [0x0F] = {CLASS_CONSTANT, UNSIGNED_LEB128},       // udata
    [0x10] = {CLASS_REFERENCE, 4},                    // ref_addr
    [0x11] = {CLASS_UNIT_REFERENCE, 1},               // ref1
    [0x12] = {CLASS_UNIT_REFERENCE, 2},               // ref2
    [0x13] = {CLASS_UNIT_REFERENCE, 4},               // ref4
    [0x14] = {CLASS_UNIT_REFERENCE, 8},               // ref8
    [0x15] = {CLASS_UNIT_REFERENCE, UNSIGNED_LEB128}, // ref_udata
    [0x17] = {CLASS_OTHER, 4},                        // sec_offset
    [0x18] = {CLASS_BLOCK, UNSIGNED_LEB128},          // exprloc
    [0x19] = {CLASS_OTHER, 0},                        // flag_present
    [0x1A] = {CLASS_STRING_INDEX, UNSIGNED_LEB128},   // strx
    [0x1B] = {CLASS_ADDRESS_INDEX, UNSIGNED_LEB128},  // addrx
    [0x1E] = {CLASS_OTHER, 16},                       // data16
    [0x1F] = {CLASS_LINE_STRING, 4},                  // line_strp
    [0x20] = {CLASS_OTHER, 8},                        // ref_sig8
    [0x21] = {CLASS_CONSTANT, 0},                     // implicit_const
    [0x22] = {CLASS_OTHER, UNSIGNED_LEB128},          // loclistx
    [0x23] = {CLASS_RANGES_INDEX, UNSIGNED_LEB128},   // rnglistx
    [0x25] = {CLASS_STRING_INDEX, 1},                 // strx1
    [0x26] = {CLASS_STRING_INDEX, 2},                 // strx2
    [0x27] = {CLASS_STRING_INDEX, 3},                 // strx3
    [0x28] = {CLASS_STRING_INDEX, 4},                 // strx4
    [0x29] = {CLASS_ADDRESS_INDEX, 1},                // addrx1
    [0x2A] = {CLASS_ADDRESS_INDEX, 2},                // addrx2
    [0x2B] = {CLASS_ADDRESS_INDEX, 3},                // addrx3
    [0x2C] = {CLASS_ADDRESS_INDEX, 4},                // addrx4
};

typedef enum DwarfEncoding {
    DW_ATE_BOOLEAN = 0x02,
    DW_ATE_FLOAT = 0x04,
    DW_ATE_SIGNED = 0x05,
    DW_ATE_SIGNED_CHAR = 0x06,
    DW_ATE_UNSIGNED = 0x07,
    DW_ATE_UNSIGNED_CHAR = 0x08,
    DW_ATE_UTF = 0x10,
} DwarfEncoding;

typedef enum DwarfOperation {
    DW_OP_ADDR = 0x03,
    DW_OP_CONST4U = 0x0C,
    DW_OP_CONST8U = 0x0E,
    DW_OP_REG0 = 0x50,
    DW_OP_REG31 = 0x6F,
    DW_OP_BREG0 = 0x70,
    DW_OP_BREG31 = 0x8F,
    DW_OP_FBREG = 0x91,
    DW_OP_FORM_TLS_ADDRESS = 0x9B,
    DW_OP_CALL_FRAME_CFA = 0x9C,
    DW_OP_ADDRX = 0xA1,
    DW_OP_CONSTX = 0xA2,
    DW_OP_GNU_PUSH_TLS_ADDRESS = 0xE0,
} DwarfOperation;

typedef enum DwarfRangeEntry {
    DW_RLE_BASE_ADDRESSX = 0x01,
    DW_RLE_STARTX_ENDX = 0x02,
    DW_RLE_STARTX_LENGTH = 0x03,
    DW_RLE_OFFSET_PAIR = 0x04,
    DW_RLE_BASE_ADDRESS = 0x05,
    DW_RLE_START_END = 0x06,
    DW_RLE_START_LENGTH = 0x07,
} DwarfRangeEntry;

#endif
