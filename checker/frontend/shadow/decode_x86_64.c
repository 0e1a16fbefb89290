#include "frontend/shadow/decode_x86_64.h"

#include "frontend/machine/term.h"
#include "guest/address_map.h"

enum { REX_B = 1, REX_X = 2, REX_R = 4, REX_W = 8 };

// The next bytes of code, with their sign extended.
static uint64_t fetch(Decoded *decoded, uint32_t size) {
    const uint8_t *code = pointer_at(decoded->address + decoded->length);
    uint64_t bits = 0;
    for (uint32_t index = 0; index < size; index++) bits |= (uint64_t)code[index] << (8 * index);
    decoded->length = (uint8_t)(decoded->length + size);
    return size == 0 ? 0 : (uint64_t)with_sign(bits, size);
}

static uint8_t fetch_byte(Decoded *decoded) { return (uint8_t)fetch(decoded, 1); }

// Only one thread runs, so `lock` changes nothing. Nor do the segments that padding names.
static uint8_t fetch_after_prefixes(Decoded *decoded) {
    for (;;) {
        const uint8_t byte = fetch_byte(decoded);
        if (byte == 0x66)
            decoded->has_size_prefix = true;
        else if (byte == 0xf2 || byte == 0xf3)
            decoded->repeat = byte;
        else if (byte != 0xf0 && byte != 0x2e && byte != 0x3e)
            return byte;
    }
}

static Operand register_in(uint32_t field, uint32_t rex, uint32_t rex_bit) {
    const uint8_t number = (uint8_t)((field & 7) | ((rex & rex_bit) != 0 ? 8 : 0));
    return (Operand){.is_high = rex == 0 && number >= 4, .number = number};
}

// True if the displacement counts from the end of the instruction.
static bool fetch_operands(Decoded *decoded, uint32_t rex) {
    const uint32_t byte = fetch_byte(decoded);
    const uint32_t mode = byte >> 6;
    decoded->digit = byte >> 3 & 7;
    decoded->reg = register_in(byte >> 3, rex, REX_R);
    decoded->other = register_in(byte, rex, REX_B);
    if (mode == 3) return false;
    decoded->other.is_memory = true;
    uint32_t base = byte;
    if ((byte & 7) == RSP) {
        base = fetch_byte(decoded);
        const uint8_t index = register_in(base >> 3, rex, REX_X).number;
        decoded->index = index == RSP ? NO_REGISTER : index;
        decoded->scale = (uint8_t)(base >> 6);
    }
    const bool has_base = mode != 0 || (base & 7) != RBP;
    if (has_base) decoded->base = register_in(base, rex, REX_B).number;
    decoded->displacement = fetch(decoded, !has_base || mode == 2 ? 4 : mode);
    return !has_base && (byte & 7) != RSP;
}

static uint8_t operand_size(const Decoded *decoded, uint32_t shape, uint32_t rex) {
    if ((shape & ON_BYTES) != 0 || ((shape & MAYBE_ON_BYTES) != 0 && decoded->opcode % 2 == 0))
        return 1;
    return (shape & ON_WORDS) != 0 || (rex & REX_W) != 0 ? 8 : decoded->has_size_prefix ? 2 : 4;
}

static uint32_t constant_length(const Decoded *decoded, uint32_t shape) {
    if ((shape & USUAL_CONSTANT) != 0 || ((shape & CONSTANT_IN_TEST) != 0 && decoded->digit < 2))
        return decoded->size < 4 ? decoded->size : 4;
    if ((shape & FULL_CONSTANT) != 0) return decoded->size;
    return (shape & TWO_BYTE_CONSTANT) != 0 ? 2 : (shape & SHORT_CONSTANT) != 0;
}

Decoded decode_x86(uint64_t address, const Encoding *encodings, size_t count) {
    Decoded decoded = {.address = address, .base = NO_REGISTER, .index = NO_REGISTER};
    uint32_t opcode = fetch_after_prefixes(&decoded);
    const uint32_t rex = opcode >> 4 == 4 ? opcode : 0;
    if (rex != 0) opcode = fetch_byte(&decoded);
    if (opcode == 0x0f) opcode = 0x100U + fetch_byte(&decoded);
    decoded.opcode = (uint8_t)opcode;
    const Encoding *encoding = encodings;
    while (encoding < encodings + count && (opcode & ~encoding->free) != encoding->opcode)
        encoding++;
    if (encoding == encodings + count) return decoded;

    const uint32_t shape = encoding->shape;
    if ((shape & ON_WORDS) == 0 || !decoded.has_size_prefix) decoded.execute = encoding->execute;
    decoded.size = operand_size(&decoded, shape, rex);
    if ((shape & NAMES_REGISTER) != 0) decoded.other = register_in(opcode, rex, REX_B);
    if ((shape & HAS_ADDRESS) != 0) {
        decoded.other.is_memory = true;
        decoded.displacement = fetch(&decoded, WORD_SIZE);
    }
    const bool is_relative = (shape & HAS_OPERANDS) != 0 && fetch_operands(&decoded, rex);
    decoded.constant = fetch(&decoded, constant_length(&decoded, shape));
    if (is_relative) decoded.displacement += address + decoded.length;
    return decoded;
}
