#include "frontend/shadow/arithmetic_x86_64.h"

static Datum with_flags(Cpu *cpu, FlagsKind kind, Datum left, Datum right, Datum result) {
    cpu->flags.kind = kind;
    cpu->flags.left = left;
    cpu->flags.right = right;
    return cpu->flags.result = result;
}

static Datum with_logic_flags(Cpu *cpu, Datum result) {
    return with_flags(cpu, FLAGS_OF_LOGIC, result, result, result);
}

// At most one of the two sums carries, and if both overflow they undo each other.
static Datum compute_with_carry(Cpu *cpu, Arithmetic plain, Datum left, Datum right) {
    const Datum carry =
        datum_zero_extend(cpu->terms, cpu_condition(cpu, CONDITION_CARRY), left.size);
    const Datum partial = arithmetic_compute(cpu, plain, left, right);
    const Datum carries = cpu_condition(cpu, CONDITION_CARRY);
    const Datum overflows = cpu_condition(cpu, CONDITION_OVERFLOW);
    const Datum result = arithmetic_compute(cpu, plain, partial, carry);
    cpu_set_flag(cpu, CONDITION_CARRY,
                 datum_combine(cpu->terms, TERM_OR, carries, cpu_condition(cpu, CONDITION_CARRY)));
    cpu_set_flag(
        cpu, CONDITION_OVERFLOW,
        datum_combine(cpu->terms, TERM_XOR, overflows, cpu_condition(cpu, CONDITION_OVERFLOW)));
    return result;
}

Datum arithmetic_compute(Cpu *cpu, Arithmetic arithmetic, Datum left, Datum right) {
    Terms *terms = cpu->terms;
    switch (arithmetic) {
    case ARITHMETIC_ADD:
        return with_flags(cpu, FLAGS_OF_SUM, left, right,
                          datum_combine(terms, TERM_ADD, left, right));
    case ARITHMETIC_OR: return with_logic_flags(cpu, datum_combine(terms, TERM_OR, left, right));
    case ARITHMETIC_AND: return with_logic_flags(cpu, datum_combine(terms, TERM_AND, left, right));
    case ARITHMETIC_XOR: return with_logic_flags(cpu, datum_combine(terms, TERM_XOR, left, right));
    case ARITHMETIC_ADD_WITH_CARRY: return compute_with_carry(cpu, ARITHMETIC_ADD, left, right);
    case ARITHMETIC_SUBTRACT_WITH_BORROW:
        return compute_with_carry(cpu, ARITHMETIC_SUBTRACT, left, right);
    default:
        if (left.term != NO_TERM && left.term == right.term)
            left = right = datum_plain(0, left.size);
        return with_flags(cpu, FLAGS_OF_DIFFERENCE, left, right,
                          datum_combine(terms, TERM_SUBTRACT, left, right));
    }
}

static Datum sign_bits(Cpu *cpu, Datum datum) {
    return datum_combine_with(cpu->terms, TERM_SIGNED_SHIFT_RIGHT, datum, 8 * datum.size - 1);
}

static void note_product(Cpu *cpu, Datum low, Datum high, Datum high_if_it_fits) {
    const Datum fits = datum_combine(cpu->terms, TERM_EQUAL, high, high_if_it_fits);
    const Datum overflows = datum_combine_with(cpu->terms, TERM_XOR, fits, 1);
    with_logic_flags(cpu, low);
    cpu_set_flag(cpu, CONDITION_CARRY, overflows);
    cpu_set_flag(cpu, CONDITION_OVERFLOW, overflows);
}

Datum arithmetic_multiply(Cpu *cpu, Datum left, Datum right) {
    const Datum low = datum_combine(cpu->terms, TERM_MULTIPLY, left, right);
    note_product(cpu, low, datum_combine(cpu->terms, TERM_SIGNED_HIGH_PRODUCT, left, right),
                 sign_bits(cpu, low));
    return low;
}

static Datum bit_of(Cpu *cpu, Datum datum, uint64_t bit) {
    const Datum shifted = datum_combine_with(cpu->terms, TERM_SHIFT_RIGHT, datum, bit);
    return datum_bytes(cpu->terms, datum_combine_with(cpu->terms, TERM_AND, shifted, 1), 0, 1);
}

static Datum rotate_left(Cpu *cpu, Datum datum, uint64_t count) {
    return datum_combine(
        cpu->terms, TERM_OR, datum_combine_with(cpu->terms, TERM_SHIFT_LEFT, datum, count),
        datum_combine_with(cpu->terms, TERM_SHIFT_RIGHT, datum, 8 * datum.size - count));
}

void arithmetic_shift(Cpu *cpu, uint32_t size, Datum open_count) {
    enum { ROTATE_LEFT, ROTATE_RIGHT, LEFT = 4, RIGHT, SIGNED_RIGHT = 7 };
    const uint32_t which = cpu->reg.number & 7;
    const uint64_t bits = 8 * size;
    const uint64_t count = shadow_settle(cpu->shadow, open_count) & (size == 8 ? 63 : 31);
    const Datum before = cpu_get(cpu, &cpu->other, size);
    if (count >= bits || which == 2 || which == 3 || which == 6) shadow_lose(cpu->shadow);
    if (count == 0 || count >= bits) {
        cpu_put(cpu, &cpu->other, before);
        return;
    }
    const bool goes_left = which == ROTATE_LEFT || which == LEFT;
    const TermKind kind = which == LEFT    ? TERM_SHIFT_LEFT
                          : which == RIGHT ? TERM_SHIFT_RIGHT
                                           : TERM_SIGNED_SHIFT_RIGHT;
    const Datum result =
        which <= ROTATE_RIGHT
            ? rotate_left(cpu, before, goes_left ? count : bits - count)
            : with_logic_flags(cpu, datum_combine_with(cpu->terms, kind, before, count));
    cpu_set_flag(cpu, CONDITION_CARRY, bit_of(cpu, before, goes_left ? bits - count : count - 1));
    cpu_set_flag(cpu, CONDITION_OVERFLOW,
                 datum_combine(cpu->terms, TERM_XOR, bit_of(cpu, before, bits - 1),
                               bit_of(cpu, result, bits - 1)));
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

// Only a dividend that fits one register is known, and only a division that cannot trap.
static void divide(Cpu *cpu, Datum dividend, Datum open_divisor, bool has_signs) {
    const uint32_t size = dividend.size;
    const uint64_t divisor = shadow_settle(cpu->shadow, open_divisor);
    const Datum upper = get_upper_half(cpu, size);
    const Datum due = has_signs ? sign_bits(cpu, dividend) : datum_plain(0, size);
    if (upper.term != due.term || upper.bits != due.bits || divisor == 0 ||
        divisor == size_mask(size)) {
        shadow_lose(cpu->shadow);
        return;
    }
    const Datum quotient = datum_combine_with(
        cpu->terms, has_signs ? TERM_SIGNED_DIVIDE : TERM_DIVIDE, dividend, divisor);
    const Datum whole = datum_combine_with(cpu->terms, TERM_MULTIPLY, quotient, divisor);
    put_halves(cpu, quotient, datum_combine(cpu->terms, TERM_SUBTRACT, dividend, whole));
    with_logic_flags(cpu, datum_plain(1, size));
}

void arithmetic_of_one_operand(Cpu *cpu, uint32_t size) {
    enum { NOT = 2, NEGATE, MULTIPLY, SIGNED_MULTIPLY, DIVIDE, SIGNED_DIVIDE };
    const uint32_t which = cpu->reg.number & 7;
    const Datum operand = cpu_get(cpu, &cpu->other, size);
    const Datum first = datum_bytes(cpu->terms, cpu->registers[RAX], 0, size);
    if (which == NOT) {
        cpu_put(cpu, &cpu->other,
                datum_combine(cpu->terms, TERM_SUBTRACT, datum_plain(UINT64_MAX, size), operand));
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
        note_product(cpu, low, high, has_signs ? sign_bits(cpu, low) : datum_plain(0, size));
        put_halves(cpu, low, high);
    }
}

void arithmetic_step(Cpu *cpu, uint32_t size) {
    const Datum carry = cpu_condition(cpu, CONDITION_CARRY);
    const Arithmetic arithmetic = (cpu->reg.number & 7) == 0 ? ARITHMETIC_ADD : ARITHMETIC_SUBTRACT;
    cpu_put(
        cpu, &cpu->other,
        arithmetic_compute(cpu, arithmetic, cpu_get(cpu, &cpu->other, size), datum_plain(1, size)));
    cpu_set_flag(cpu, CONDITION_CARRY, carry);
}

void arithmetic_on_bit(Cpu *cpu, uint32_t action, uint64_t bit) {
    static const TermKind kinds[] = {TERM_OR, TERM_AND, TERM_XOR};
    const Datum before = cpu_get(cpu, &cpu->other, cpu->size);
    bit &= 8 * cpu->size - 1;
    cpu_set_flag(cpu, CONDITION_CARRY, bit_of(cpu, before, bit));
    if (action == 0) return;
    const TermKind kind = kinds[action - 1];
    const uint64_t mask = UINT64_C(1) << bit;
    cpu_put(cpu, &cpu->other,
            datum_combine_with(cpu->terms, kind, before, kind == TERM_AND ? ~mask : mask));
}

// Processors differ on zero, and on the prefix of lzcnt.
void arithmetic_find_bit(Cpu *cpu, uint32_t opcode) {
    const uint64_t bits = shadow_settle(cpu->shadow, cpu_get(cpu, &cpu->other, cpu->size));
    if (bits == 0 || (opcode == 0xbd && cpu->repeat != 0)) {
        shadow_lose(cpu->shadow);
        return;
    }
    const int found = opcode == 0xbc ? __builtin_ctzll(bits) : 63 - __builtin_clzll(bits);
    with_logic_flags(cpu, datum_plain(cpu->repeat != 0 ? (uint64_t)found : 1, 1));
    cpu_put(cpu, &cpu->reg, datum_plain((uint64_t)found, cpu->size));
}
