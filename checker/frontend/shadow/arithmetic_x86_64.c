#include "frontend/shadow/arithmetic_x86_64.h"

static Datum with_logic_flags(Cpu *cpu, Datum result) {
    flags_note(&cpu->flags, FLAGS_OF_LOGIC, result, result);
    return result;
}

static void set_carry(Cpu *cpu, Datum carry) {
    flags_set(cpu->terms, &cpu->flags, CONDITION_CARRY, carry);
}

Datum arithmetic_compute(Cpu *cpu, Arithmetic arithmetic, Datum left, Datum right) {
    Terms *terms = cpu->terms;
    switch (arithmetic) {
    case ARITHMETIC_ADD:
        shadow_settle_index(cpu->shadow, &left, &right);
        flags_note(&cpu->flags, FLAGS_OF_SUM, left, right);
        return datum_combine(terms, TERM_ADD, left, right);
    case ARITHMETIC_OR: return with_logic_flags(cpu, datum_combine(terms, TERM_OR, left, right));
    case ARITHMETIC_AND: return with_logic_flags(cpu, datum_combine(terms, TERM_AND, left, right));
    case ARITHMETIC_XOR: return with_logic_flags(cpu, datum_combine(terms, TERM_XOR, left, right));
    case ARITHMETIC_SUBTRACT:
        flags_compare(&cpu->flags, left, right);
        return datum_combine(terms, TERM_SUBTRACT, left, right);
    default:
        return flags_compute_with_carry(terms, &cpu->flags,
                                        arithmetic == ARITHMETIC_SUBTRACT_WITH_BORROW, left, right);
    }
}

SHADOW_INLINE bool compute_into(Cpu *cpu, Arithmetic arithmetic, Operand target, Datum right) {
    const Datum left = cpu_get(cpu, target, right.size);
    if (arithmetic == ARITHMETIC_COMPARE)
        flags_compare(&cpu->flags, left, right);
    else
        cpu_put(cpu, target, arithmetic_compute(cpu, arithmetic, left, right));
    return true;
}

bool arithmetic_into_other(Cpu *cpu, const Decoded *instruction) {
    return compute_into(cpu, (Arithmetic)(instruction->opcode >> 3), instruction->other,
                        cpu_get(cpu, instruction->reg, instruction->size));
}

bool arithmetic_from_other(Cpu *cpu, const Decoded *instruction) {
    return compute_into(cpu, (Arithmetic)(instruction->opcode >> 3), instruction->reg,
                        cpu_get(cpu, instruction->other, instruction->size));
}

bool arithmetic_with_constant(Cpu *cpu, const Decoded *instruction) {
    const uint32_t which =
        instruction->opcode < 0x80 ? instruction->opcode >> 3 : instruction->digit;
    return compute_into(cpu, (Arithmetic)which, instruction->other, constant_of(instruction));
}

bool arithmetic_test(Cpu *cpu, const Decoded *instruction) {
    with_logic_flags(cpu, datum_combine(cpu->terms, TERM_AND,
                                        cpu_get(cpu, instruction->other, instruction->size),
                                        cpu_get(cpu, instruction->reg, instruction->size)));
    return true;
}

bool arithmetic_multiply(Cpu *cpu, const Decoded *instruction) {
    const Datum left = cpu_get(cpu, instruction->other, instruction->size);
    const Datum right = instruction->opcode == 0xaf ? cpu_get(cpu, instruction->reg, left.size)
                                                    : constant_of(instruction);
    flags_note(&cpu->flags, FLAGS_OF_SIGNED_PRODUCT, left, right);
    cpu_put(cpu, instruction->reg, datum_combine(cpu->terms, TERM_MULTIPLY, left, right));
    return true;
}

// A count is a constant or in %cl. Only its low bits matter, so only they are tested.
static uint32_t count_of(Cpu *cpu, const Decoded *instruction, bool is_in_register) {
    const uint32_t mask = instruction->size == 8 ? 63 : 31;
    if (!is_in_register) return (uint32_t)instruction->constant & mask;
    const Datum count = cpu_get(cpu, cpu_register(RCX), 1);
    return (uint32_t)shadow_settle(cpu->shadow,
                                   datum_combine_with(cpu->terms, TERM_AND, count, mask));
}

// The flags of a shift that brings in bits of its own.
static void note_mixing_shift(Cpu *cpu, Datum before, Datum result, uint32_t last_bit_out) {
    set_carry(cpu, datum_bit(cpu->terms, before, last_bit_out));
    cpu->flags.given[CONDITION_OVERFLOW] =
        datum_is_negative(cpu->terms, datum_combine(cpu->terms, TERM_XOR, before, result));
}

static Datum rotate(Cpu *cpu, Datum before, uint32_t count, bool goes_left) {
    const uint32_t bits = 8 * before.size;
    const Datum result =
        datum_shift_pair(cpu->terms, before, before, goes_left ? bits - count : count);
    note_mixing_shift(cpu, before, result, goes_left ? bits - count : count - 1);
    return result;
}

static Datum shift(Cpu *cpu, FlagsKind flags, TermKind kind, Datum before, uint32_t count) {
    flags_note(&cpu->flags, flags, before, datum_plain(count, before.size));
    return datum_combine_with(cpu->terms, kind, before, count);
}

bool arithmetic_shift(Cpu *cpu, const Decoded *instruction) {
    enum { ROTATE_LEFT, ROTATE_RIGHT, LEFT = 4, RIGHT, SIGNED_RIGHT = 7 };
    const uint32_t size = instruction->size;
    const uint32_t count = (instruction->opcode | 1) == 0xd1
                               ? 1
                               : count_of(cpu, instruction, instruction->opcode >= 0xd2);
    Datum datum = cpu_get(cpu, instruction->other, size);
    if (count >= 8 * size) return false;
    if (count != 0) {
        switch (instruction->digit) {
        case ROTATE_LEFT: datum = rotate(cpu, datum, count, true); break;
        case ROTATE_RIGHT: datum = rotate(cpu, datum, count, false); break;
        case LEFT: datum = shift(cpu, FLAGS_OF_SHIFT_LEFT, TERM_SHIFT_LEFT, datum, count); break;
        case RIGHT: datum = shift(cpu, FLAGS_OF_SHIFT_RIGHT, TERM_SHIFT_RIGHT, datum, count); break;
        case SIGNED_RIGHT:
            datum = shift(cpu, FLAGS_OF_SIGNED_SHIFT_RIGHT, TERM_SIGNED_SHIFT_RIGHT, datum, count);
            break;
        default: return false;
        }
    }
    cpu_put(cpu, instruction->other, datum);
    return true;
}

bool arithmetic_shift_pair(Cpu *cpu, const Decoded *instruction) {
    const bool goes_left = instruction->opcode < 0xac;
    const uint32_t bits = 8 * instruction->size;
    const uint32_t count = count_of(cpu, instruction, instruction->opcode % 2 != 0);
    const Datum before = cpu_get(cpu, instruction->other, instruction->size);
    const Datum filling = cpu_get(cpu, instruction->reg, instruction->size);
    if (count >= bits) return false;
    const Datum result = goes_left ? datum_shift_pair(cpu->terms, before, filling, bits - count)
                                   : datum_shift_pair(cpu->terms, filling, before, count);
    if (count != 0)
        note_mixing_shift(cpu, before, with_logic_flags(cpu, result),
                          goes_left ? bits - count : count - 1);
    cpu_put(cpu, instruction->other, result);
    return true;
}

// The upper half of a product or a dividend: %ah, or %rdx.
static Datum get_upper_half(Cpu *cpu, uint32_t size) {
    return size == 1 ? datum_bytes(cpu->terms, cpu->registers[RAX], 1, 1)
                     : datum_bytes(cpu->terms, cpu->registers[RDX], 0, size);
}

static void put_halves(Cpu *cpu, Datum low, Datum high) {
    cpu_put(cpu, cpu_register(RAX), low);
    if (low.size == 1)
        cpu->registers[RAX] = datum_replace(cpu->terms, cpu->registers[RAX], 1, high);
    else
        cpu_put(cpu, cpu_register(RDX), high);
}

// Whether the upper half of a dividend only continues the lower.
static bool fits_lower_half(Cpu *cpu, Datum lower, bool has_signs) {
    const Datum due = has_signs ? datum_sign_bits(cpu->terms, lower) : datum_plain(0, lower.size);
    return shadow_settle(cpu->shadow, datum_combine(cpu->terms, TERM_EQUAL,
                                                    get_upper_half(cpu, lower.size), due)) != 0;
}

static bool division_traps(Cpu *cpu, Datum dividend, uint64_t divisor, bool has_signs) {
    const uint64_t least = UINT64_C(1) << (8 * dividend.size - 1);
    if (!has_signs || divisor != size_mask(dividend.size)) return divisor == 0;
    return shadow_settle(cpu->shadow,
                         datum_combine_with(cpu->terms, TERM_EQUAL, dividend, least)) != 0;
}

// Only a dividend that fits one register is known, and only a division that does not trap.
static bool divide(Cpu *cpu, Datum dividend, Datum open_divisor, bool has_signs) {
    const uint64_t divisor = shadow_settle(cpu->shadow, open_divisor);
    if (!fits_lower_half(cpu, dividend, has_signs) ||
        division_traps(cpu, dividend, divisor, has_signs))
        return false;
    const Datum quotient = datum_divide(cpu->terms, dividend, divisor, has_signs);
    const Datum whole = datum_combine_with(cpu->terms, TERM_MULTIPLY, quotient, divisor);
    put_halves(cpu, quotient, datum_combine(cpu->terms, TERM_SUBTRACT, dividend, whole));
    with_logic_flags(cpu, datum_plain(1, dividend.size));
    return true;
}

static void multiply_in_full(Cpu *cpu, Datum left, Datum right, bool has_signs) {
    const TermKind high = has_signs ? TERM_SIGNED_HIGH_PRODUCT : TERM_HIGH_PRODUCT;
    flags_note(&cpu->flags, has_signs ? FLAGS_OF_SIGNED_PRODUCT : FLAGS_OF_PRODUCT, left, right);
    const Datum low = datum_combine(cpu->terms, TERM_MULTIPLY, left, right);
    put_halves(cpu, low, datum_combine(cpu->terms, high, left, right));
}

bool arithmetic_of_one_operand(Cpu *cpu, const Decoded *instruction) {
    enum { NOT = 2, NEGATE, MULTIPLY, SIGNED_MULTIPLY, DIVIDE, SIGNED_DIVIDE };
    const uint32_t which = instruction->digit;
    const uint32_t size = instruction->size;
    const Datum operand = cpu_get(cpu, instruction->other, size);
    if (which < NOT)
        arithmetic_compute(cpu, ARITHMETIC_AND, operand, constant_of(instruction));
    else if (which == NOT)
        cpu_put(cpu, instruction->other, datum_invert(cpu->terms, operand));
    else if (which == NEGATE)
        cpu_put(cpu, instruction->other,
                arithmetic_compute(cpu, ARITHMETIC_SUBTRACT, datum_plain(0, size), operand));
    else if (which < DIVIDE)
        multiply_in_full(cpu, cpu_get(cpu, cpu_register(RAX), size), operand,
                         which == SIGNED_MULTIPLY);
    else
        return divide(cpu, cpu_get(cpu, cpu_register(RAX), size), operand, which == SIGNED_DIVIDE);
    return true;
}

bool arithmetic_step(Cpu *cpu, const Decoded *instruction) {
    const Datum carry = flags_condition(cpu->terms, &cpu->flags, CONDITION_CARRY);
    compute_into(cpu, instruction->digit == 0 ? ARITHMETIC_ADD : ARITHMETIC_SUBTRACT,
                 instruction->other, datum_plain(1, instruction->size));
    set_carry(cpu, carry);
    return true;
}

bool arithmetic_on_carry(Cpu *cpu, const Decoded *instruction) {
    enum { FLIP = 0xf5, SET = 0xf9 };
    const Datum carry = flags_condition(cpu->terms, &cpu->flags, CONDITION_CARRY);
    set_carry(cpu, instruction->opcode == FLIP ? datum_is_false(cpu->terms, carry)
                                               : datum_plain(instruction->opcode == SET, 1));
    return true;
}

// In memory, the number of a bit may lead away from the operand.
static uint64_t bit_in_register(Cpu *cpu, const Decoded *instruction) {
    const uint64_t size = instruction->size;
    const Datum number = cpu_get(cpu, instruction->reg, instruction->size);
    if (!instruction->other.is_memory)
        return shadow_settle(cpu->shadow,
                             datum_combine_with(cpu->terms, TERM_AND, number, 8 * size - 1));
    const uint64_t bit = shadow_settle(cpu->shadow, number);
    const uint64_t bytes = (uint64_t)(with_sign(bit, number.size) >> 3) & ~(size - 1);
    cpu->address = datum_combine_with(cpu->terms, TERM_ADD, cpu->address, bytes);
    return bit;
}

bool arithmetic_on_bit(Cpu *cpu, const Decoded *instruction) {
    enum { TEST = 4, SET, CLEAR, FLIP };
    static const TermKind kinds[] = {[SET] = TERM_OR, [CLEAR] = TERM_AND, [FLIP] = TERM_XOR};
    const bool has_constant = instruction->opcode == 0xba;
    const uint32_t action = has_constant ? instruction->digit : instruction->opcode >> 3 & 7;
    const uint32_t bit =
        (uint32_t)(has_constant ? instruction->constant : bit_in_register(cpu, instruction)) &
        (8U * instruction->size - 1);
    const Datum before = cpu_get(cpu, instruction->other, instruction->size);
    const uint64_t mask = UINT64_C(1) << bit;
    set_carry(cpu, datum_bit(cpu->terms, before, bit));
    if (action > TEST)
        cpu_put(
            cpu, instruction->other,
            datum_combine_with(cpu->terms, kinds[action], before, action == CLEAR ? ~mask : mask));
    return action >= TEST;
}

// With the prefix 0xf3 they are tzcnt and lzcnt, unless the processor is old. Compilers write the
// first only where both meanings give one result. Without it, zero leaves the target as it is.
bool arithmetic_find_bit(Cpu *cpu, const Decoded *instruction) {
    const uint32_t opcode = instruction->opcode;
    const uint64_t bits =
        shadow_settle(cpu->shadow, cpu_get(cpu, instruction->other, instruction->size));
    const bool counts = instruction->repeat != 0;
    if (instruction->repeat == 0xf2) return false;
    if (counts && (opcode == 0xbd || (bits == 0 && !__builtin_cpu_supports("bmi")))) return false;
    const uint32_t found = bits == 0        ? 8 * instruction->size
                           : opcode == 0xbc ? (uint32_t)__builtin_ctzll(bits)
                                            : 63 - (uint32_t)__builtin_clzll(bits);
    with_logic_flags(cpu, datum_plain(counts ? found : bits != 0, 1));
    if (counts) set_carry(cpu, datum_plain(bits == 0, 1));
    if (counts || bits != 0) cpu_put(cpu, instruction->reg, datum_plain(found, instruction->size));
    return true;
}

bool arithmetic_count_bits(Cpu *cpu, const Decoded *instruction) {
    const Datum source = cpu_get(cpu, instruction->other, instruction->size);
    const Datum count = datum_plain((uint64_t)__builtin_popcountll(source.bits), instruction->size);
    with_logic_flags(cpu, datum_plain(1, 1));
    flags_set(cpu->terms, &cpu->flags, CONDITION_ZERO,
              datum_combine_with(cpu->terms, TERM_EQUAL, source, 0));
    cpu_put(cpu, instruction->reg, datum_opaque(cpu->terms, count, source, source));
    return instruction->repeat == 0xf3;
}
