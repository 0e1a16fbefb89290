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
        flags_note(&cpu->flags, FLAGS_OF_SUM, left, right);
        return datum_combine(terms, TERM_ADD, left, right);
    case ARITHMETIC_OR: return with_logic_flags(cpu, datum_combine(terms, TERM_OR, left, right));
    case ARITHMETIC_AND: return with_logic_flags(cpu, datum_combine(terms, TERM_AND, left, right));
    case ARITHMETIC_XOR: return with_logic_flags(cpu, datum_combine(terms, TERM_XOR, left, right));
    case ARITHMETIC_SUBTRACT:
        flags_compare(&cpu->flags, left, right);
        return datum_combine(terms, TERM_SUBTRACT, left, right);
    case ARITHMETIC_COMPARE: flags_compare(&cpu->flags, left, right); return left;
    default:
        return flags_compute_with_carry(terms, &cpu->flags,
                                        arithmetic == ARITHMETIC_SUBTRACT_WITH_BORROW, left, right);
    }
}

Datum arithmetic_multiply(Cpu *cpu, Datum left, Datum right) {
    flags_note(&cpu->flags, FLAGS_OF_SIGNED_PRODUCT, left, right);
    return datum_combine(cpu->terms, TERM_MULTIPLY, left, right);
}

// Only the low bits of a count matter, so only they are tested.
static uint32_t settle_count(Cpu *cpu, Datum count, uint32_t size) {
    return (uint32_t)shadow_settle(
        cpu->shadow, datum_combine_with(cpu->terms, TERM_AND, count, size == 8 ? 63 : 31));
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

void arithmetic_shift(Cpu *cpu, uint32_t size, Datum open_count) {
    enum { ROTATE_LEFT, ROTATE_RIGHT, LEFT = 4, RIGHT, SIGNED_RIGHT = 7 };
    const uint32_t count = settle_count(cpu, open_count, size);
    Datum datum = cpu_get(cpu, &cpu->other, size);
    if (count >= 8 * size) {
        shadow_lose(cpu->shadow);
    } else if (count != 0) {
        switch (cpu->reg.number & 7) {
        case ROTATE_LEFT: datum = rotate(cpu, datum, count, true); break;
        case ROTATE_RIGHT: datum = rotate(cpu, datum, count, false); break;
        case LEFT: datum = shift(cpu, FLAGS_OF_SHIFT_LEFT, TERM_SHIFT_LEFT, datum, count); break;
        case RIGHT: datum = shift(cpu, FLAGS_OF_SHIFT_RIGHT, TERM_SHIFT_RIGHT, datum, count); break;
        case SIGNED_RIGHT:
            datum = shift(cpu, FLAGS_OF_SIGNED_SHIFT_RIGHT, TERM_SIGNED_SHIFT_RIGHT, datum, count);
            break;
        default: shadow_lose(cpu->shadow);
        }
    }
    cpu_put(cpu, &cpu->other, datum);
}

void arithmetic_shift_pair(Cpu *cpu, bool goes_left, Datum open_count) {
    const uint32_t bits = 8 * cpu->size;
    const uint32_t count = settle_count(cpu, open_count, cpu->size);
    const Datum before = cpu_get(cpu, &cpu->other, cpu->size);
    const Datum filling = cpu_get(cpu, &cpu->reg, cpu->size);
    if (count >= bits) {
        shadow_lose(cpu->shadow);
        return;
    }
    const Datum result = goes_left ? datum_shift_pair(cpu->terms, before, filling, bits - count)
                                   : datum_shift_pair(cpu->terms, filling, before, count);
    if (count != 0)
        note_mixing_shift(cpu, before, with_logic_flags(cpu, result),
                          goes_left ? bits - count : count - 1);
    cpu_put(cpu, &cpu->other, result);
}

// The upper half of a product or a dividend: %ah, or %rdx.
static Datum get_upper_half(Cpu *cpu, uint32_t size) {
    return size == 1 ? datum_bytes(cpu->terms, cpu->registers[RAX], 1, 1)
                     : datum_bytes(cpu->terms, cpu->registers[RDX], 0, size);
}

static void put_halves(Cpu *cpu, Datum low, Datum high) {
    const Operand lower = cpu_register(RAX);
    const Operand upper = cpu_register(RDX);
    cpu_put(cpu, &lower, low);
    if (low.size == 1)
        cpu->registers[RAX] = datum_replace(cpu->terms, cpu->registers[RAX], 1, high);
    else
        cpu_put(cpu, &upper, high);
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
static void divide(Cpu *cpu, Datum dividend, Datum open_divisor, bool has_signs) {
    const uint64_t divisor = shadow_settle(cpu->shadow, open_divisor);
    if (!fits_lower_half(cpu, dividend, has_signs) ||
        division_traps(cpu, dividend, divisor, has_signs)) {
        shadow_lose(cpu->shadow);
        return;
    }
    const Datum quotient = datum_divide(cpu->terms, dividend, divisor, has_signs);
    const Datum whole = datum_combine_with(cpu->terms, TERM_MULTIPLY, quotient, divisor);
    put_halves(cpu, quotient, datum_combine(cpu->terms, TERM_SUBTRACT, dividend, whole));
    with_logic_flags(cpu, datum_plain(1, dividend.size));
}

void arithmetic_of_one_operand(Cpu *cpu, uint32_t size) {
    enum { NOT = 2, NEGATE, MULTIPLY, SIGNED_MULTIPLY, DIVIDE, SIGNED_DIVIDE };
    const uint32_t which = cpu->reg.number & 7;
    const Datum operand = cpu_get(cpu, &cpu->other, size);
    const Datum first = datum_bytes(cpu->terms, cpu->registers[RAX], 0, size);
    if (which == NOT) {
        cpu_put(cpu, &cpu->other, datum_invert(cpu->terms, operand));
    } else if (which == NEGATE) {
        cpu_put(cpu, &cpu->other,
                arithmetic_compute(cpu, ARITHMETIC_SUBTRACT, datum_plain(0, size), operand));
    } else if (which >= DIVIDE) {
        divide(cpu, first, operand, which == SIGNED_DIVIDE);
    } else {
        const bool has_signs = which == SIGNED_MULTIPLY;
        const Datum low = datum_combine(cpu->terms, TERM_MULTIPLY, first, operand);
        const Datum high = datum_combine(
            cpu->terms, has_signs ? TERM_SIGNED_HIGH_PRODUCT : TERM_HIGH_PRODUCT, first, operand);
        flags_note(&cpu->flags, has_signs ? FLAGS_OF_SIGNED_PRODUCT : FLAGS_OF_PRODUCT, first,
                   operand);
        put_halves(cpu, low, high);
    }
}

void arithmetic_step(Cpu *cpu, uint32_t size) {
    const Datum carry = flags_condition(cpu->terms, &cpu->flags, CONDITION_CARRY);
    const Arithmetic arithmetic = (cpu->reg.number & 7) == 0 ? ARITHMETIC_ADD : ARITHMETIC_SUBTRACT;
    cpu_put(
        cpu, &cpu->other,
        arithmetic_compute(cpu, arithmetic, cpu_get(cpu, &cpu->other, size), datum_plain(1, size)));
    set_carry(cpu, carry);
}

void arithmetic_on_bit(Cpu *cpu, uint32_t action, uint64_t bit) {
    static const TermKind kinds[] = {TERM_OR, TERM_AND, TERM_XOR};
    const Datum before = cpu_get(cpu, &cpu->other, cpu->size);
    bit &= 8 * cpu->size - 1;
    set_carry(cpu, datum_bit(cpu->terms, before, (uint32_t)bit));
    if (action == 0) return;
    const TermKind kind = kinds[action - 1];
    const uint64_t mask = UINT64_C(1) << bit;
    cpu_put(cpu, &cpu->other,
            datum_combine_with(cpu->terms, kind, before, kind == TERM_AND ? ~mask : mask));
}

// With the prefix 0xf3 they are tzcnt and lzcnt, unless the processor is old. Compilers write the
// first only where both meanings give one result. Without it, zero leaves the target as it is.
void arithmetic_find_bit(Cpu *cpu, uint32_t opcode) {
    const uint64_t bits = shadow_settle(cpu->shadow, cpu_get(cpu, &cpu->other, cpu->size));
    const bool counts = cpu->repeat != 0;
    if (counts && (opcode == 0xbd || (bits == 0 && !__builtin_cpu_supports("bmi"))))
        shadow_lose(cpu->shadow);
    const uint32_t found = bits == 0        ? 8 * cpu->size
                           : opcode == 0xbc ? (uint32_t)__builtin_ctzll(bits)
                                            : 63 - (uint32_t)__builtin_clzll(bits);
    with_logic_flags(cpu, datum_plain(counts ? found : bits != 0, 1));
    if (counts) set_carry(cpu, datum_plain(bits == 0, 1));
    if (counts || bits != 0) cpu_put(cpu, &cpu->reg, datum_plain(found, cpu->size));
}

void arithmetic_count_bits(Cpu *cpu) {
    const Datum source = cpu_get(cpu, &cpu->other, cpu->size);
    const Datum count = datum_plain((uint64_t)__builtin_popcountll(source.bits), cpu->size);
    cpu_put(cpu, &cpu->reg, with_logic_flags(cpu, datum_opaque(cpu->terms, count, source, source)));
}
