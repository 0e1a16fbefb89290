// What each AArch64 instruction does with the values in its registers.
#include "frontend/instrument/syntax_aarch64.h"

// A general register has the bit of its number, and the vector registers follow.
enum { FIRST_VECTOR_BIT = 32, ARGUMENT_REGISTERS = 0xff };

const RegisterRoles dialect_registers = {
    .arguments = ARGUMENT_REGISTERS | (uint64_t)ARGUMENT_REGISTERS << FIRST_VECTOR_BIT,
    .result = 1,
    .real_result = UINT64_C(1) << FIRST_VECTOR_BIT,
    .preserved = ((UINT64_C(1) << PRESERVED_INTEGERS) - 1) << REGISTER_FIRST_PRESERVED |
                 ((UINT64_C(1) << PRESERVED_VECTORS) - 1)
                     << (FIRST_VECTOR_BIT + FIRST_PRESERVED_VECTOR)};

static uint64_t bit_of(Span operand) {
    const uint32_t number = syntax_register(operand).number;
    if (number < REGISTER_FRAME) return UINT64_C(1) << number;
    return number >= REGISTER_FIRST_VECTOR && number < REGISTER_NONE
               ? UINT64_C(1) << (FIRST_VECTOR_BIT + number - REGISTER_FIRST_VECTOR)
               : 0;
}

static uint64_t bits_from(const Split *split, size_t first) {
    uint64_t bits = 0;
    for (size_t index = first; index < split->count; index++)
        bits |= bit_of(split->operands[index]);
    return bits;
}

// A pair is two values, of which the check would see only the first.
static Traffic traffic_of_access(const Split *split, const Instruction *access) {
    const Span inside = split->address.inside;
    const char *comma = inside.length > 0 ? memchr(inside.start, ',', inside.length) : NULL;
    Traffic traffic = {.width = access->size, .masks = split->count > 1};
    if (comma != NULL) traffic.used = bit_of((Span){comma + 2, strcspn(comma + 2, ",]")});
    if (access->access == GUARD_WRITE)
        traffic.moved = bits_from(split, 0);
    else
        traffic.written = bits_from(split, 0);
    return traffic;
}

Traffic dialect_traffic(const Statement *statement) {
    Split split;
    if (!syntax_split(statement->text, &split) || split.count == 0) return (Traffic){0};
    if (split.has_address) return traffic_of_access(&split, &statement->instruction);
    const uint64_t first = bit_of(split.operands[0]);
    Traffic traffic = {.width = syntax_register(split.operands[split.count > 1]).size};
    if (mnemonic_is(&split, "cmp cmn tst ccmp ccmn fcmp fcmpe cbz cbnz tbz tbnz blr")) {
        traffic.used =
            statement->instruction.kind == INSTRUCTION_BRANCH ? first : bits_from(&split, 0);
        traffic.width = syntax_register(split.operands[0]).size;
        traffic.masks = mnemonic_is(&split, "tst tbz tbnz");
        return traffic;
    }
    if (statement->instruction.kind != INSTRUCTION_PLAIN) return (Traffic){0};
    traffic.written = first;
    traffic.masks =
        mnemonic_is(&split, "and orr lsl lsr asr ubfx sbfx ubfiz bfi bfxil ins dup umov");
    int32_t constant = 0;
    if (split.count == 3 && syntax_constant(split.operands[2], &constant)) {
        traffic.kept_bits = mnemonic_is(&split, "and") ? (uint32_t)constant : 0;
        traffic.shift = mnemonic_is(&split, "lsr asr") ? (uint32_t)constant : 0;
        traffic.scales = mnemonic_is(&split, "lsl lsr asr") && constant % 8 != 0;
    }
    // A caller widens a narrow result itself.
    if (traffic.kept_bits == UINT8_MAX || mnemonic_is(&split, "sxtb uxtb")) traffic.width = 1;
    if (traffic.kept_bits == UINT16_MAX || mnemonic_is(&split, "sxth uxth")) traffic.width = 2;
    if (traffic.masks || mnemonic_is(&split, "mov fmov sxtb sxth sxtw uxtb uxth uxtw"))
        traffic.moved = bits_from(&split, mnemonic_is(&split, "bfi bfxil ins") ? 0 : 1);
    else if (!mnemonic_is(&split, "csel csinc csinv csneg fcsel"))
        traffic.used = bits_from(&split, 1);
    return traffic;
}
