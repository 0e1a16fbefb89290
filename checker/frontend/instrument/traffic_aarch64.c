// What each AArch64 instruction does with the values in its registers.
#include "frontend/instrument/syntax_aarch64.h"

enum { ARGUMENT_REGISTERS = 0xff };

const RegisterRoles dialect_registers = {
    .arguments = ARGUMENT_REGISTERS | (uint64_t)ARGUMENT_REGISTERS << FIRST_VECTOR_BIT,
    .result = 1,
    .real_result = UINT64_C(1) << FIRST_VECTOR_BIT,
    .preserved = ((UINT64_C(1) << PRESERVED_INTEGERS) - 1) << REGISTER_FIRST_PRESERVED |
                 ((UINT64_C(1) << PRESERVED_VECTORS) - 1)
                     << (FIRST_VECTOR_BIT + FIRST_PRESERVED_VECTOR),
    .vectors = UINT64_MAX << FIRST_VECTOR_BIT};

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
    // An index may be a narrower register.
    if (comma != NULL && comma[2] == 'x') traffic.indexes = traffic.used;
    if (comma != NULL && comma[2] == 'w' && traffic.width > sizeof(int))
        traffic.width = sizeof(int);
    if (access->access == GUARD_WRITE)
        traffic.moved = bits_from(split, 0);
    else
        traffic.written = bits_from(split, 0);
    return traffic;
}

static Traffic traffic_of_test(const Split *split, const Instruction *test) {
    Traffic traffic = {.used = test->kind == INSTRUCTION_BRANCH ? bit_of(split->operands[0])
                                                                : bits_from(split, 0),
                       .width = syntax_register(split->operands[0]).size,
                       .masks = mnemonic_is(split, "tst tbz tbnz")};
    int32_t constant = 0;
    if (!traffic.masks || !syntax_constant(split->operands[1], &constant)) return traffic;
    if (mnemonic_is(split, "tst"))
        traffic.kept_bits = (uint32_t)constant;
    else if (constant < 32)
        traffic.kept_bits = 1U << constant;
    return traffic;
}

Traffic dialect_traffic(const Statement *statement) {
    Split split;
    if (!syntax_split(statement->text, &split) || split.count == 0) return (Traffic){0};
    if (split.has_address) return traffic_of_access(&split, &statement->instruction);
    if (mnemonic_is(&split, "cmp cmn tst ccmp ccmn fcmp fcmpe cbz cbnz tbz tbnz blr"))
        return traffic_of_test(&split, &statement->instruction);
    if (statement->instruction.kind != INSTRUCTION_PLAIN) return (Traffic){0};
    // An operand such as `uxtb` takes only a part of the register before it.
    const Span last = split.operands[split.count - 1];
    Traffic traffic = {.written = bit_of(split.operands[0]),
                       .width = syntax_register(split.operands[split.count > 1]).size,
                       .masks = mnemonic_is(&split, "and ands bic orr orn eor mvn lsl lsr asr ubfx "
                                                    "sbfx ubfiz sbfiz bfi bfxil ins dup umov"),
                       .carries = mnemonic_is(&split, "add sub subs neg mul madd msub"),
                       .tests_result = mnemonic_is(&split, "ands")};
    if (mnemonic_is(&split, "sxtb uxtb") || span_has(last, "xtb")) traffic.width = 1;
    if (mnemonic_is(&split, "sxth uxth") || span_has(last, "xth")) traffic.width = 2;
    // A caller widens a narrow result itself.
    int32_t constant = 0;
    if (mnemonic_is(&split, "and") && syntax_constant(last, &constant) &&
        (constant == UINT8_MAX || constant == UINT16_MAX))
        traffic.width = constant == UINT8_MAX ? 1 : 2;
    if (traffic.masks || mnemonic_is(&split, "mov fmov sxtb sxth sxtw uxtb uxth uxtw"))
        traffic.moved = bits_from(&split, mnemonic_is(&split, "bfi bfxil ins") ? 0 : 1);
    else if (!mnemonic_is(&split, "csel csinc csinv csneg fcsel"))
        traffic.used = bits_from(&split, 1);
    return traffic;
}
