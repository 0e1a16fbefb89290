#include "frontend/shadow/x87_x86_64.h"

#include "frontend/shadow/reals.h"

#include <string.h>

enum { USUAL_CONTROL = 0x37f, CONTROL_TO_TRUNCATE = 0xf7f };

static const Operand in_memory = {.is_memory = true};

static LongReal *stacked(Cpu *cpu, uint32_t depth) {
    return &cpu->x87.stack[(cpu->x87.top + depth) % COUNT_OF(cpu->x87.stack)];
}

static void push(Cpu *cpu, LongReal real) {
    cpu->x87.top--;
    *stacked(cpu, 0) = real;
}

static long double value_of(LongReal real) {
    const uint64_t words[] = {real.digits.bits, real.exponent.bits};
    long double value = 0;
    memcpy(&value, words, sizeof value);
    return value;
}

// A datum that is open if the number is.
static Datum origin_of(Cpu *cpu, LongReal real) {
    return datum_opaque(cpu->terms, real.digits, real.digits, real.exponent);
}

// It is opaque if one of the two that it comes from is open.
static LongReal long_real(Cpu *cpu, long double value, Datum one, Datum other) {
    uint64_t words[2] = {0};
    memcpy(words, &value, sizeof value);
    return (LongReal){datum_opaque(cpu->terms, datum_plain(words[0], 8), one, other),
                      datum_opaque(cpu->terms, datum_plain(words[1], 2), one, other)};
}

static LongReal load_real(Cpu *cpu, uint32_t size) {
    const Datum datum = cpu_get(cpu, in_memory, size);
    return long_real(cpu, real_of(datum), datum, datum);
}

static void push_integer(Cpu *cpu, uint32_t size) {
    const Datum datum = cpu_get(cpu, in_memory, size);
    push(cpu, long_real(cpu, (long double)with_sign(datum.bits, size), datum, datum));
}

static void store_real(Cpu *cpu, uint32_t size) {
    const long double value = value_of(*stacked(cpu, 0));
    const Datum origin = origin_of(cpu, *stacked(cpu, 0));
    const Datum plain = datum_of_real(size == sizeof(float) ? (float)value : (double)value, size);
    cpu_put(cpu, in_memory, datum_opaque(cpu->terms, plain, origin, origin));
}

static bool pop_integer(Cpu *cpu, uint32_t size) {
    const Datum origin = origin_of(cpu, *stacked(cpu, 0));
    const Datum plain = cpu_truncate(value_of(*stacked(cpu, 0)), size);
    cpu_put(cpu, in_memory, datum_opaque(cpu->terms, plain, origin, origin));
    cpu->x87.top++;
    return cpu->x87.truncates;
}

// `which` says what is done to the top of the stack and the other, and in which order.
static bool compute(Cpu *cpu, uint32_t which, LongReal other, LongReal *target) {
    enum { ADD, MULTIPLY, SUBTRACT = 4, SUBTRACT_FROM, DIVIDE, DIVIDE_INTO };
    const long double left = value_of(*stacked(cpu, 0));
    const long double right = value_of(other);
    const long double results[] = {
        [ADD] = left + right,           [MULTIPLY] = left * right, [SUBTRACT] = left - right,
        [SUBTRACT_FROM] = right - left, [DIVIDE] = left / right,   [DIVIDE_INTO] = right / left};
    *target =
        long_real(cpu, results[which], origin_of(cpu, *stacked(cpu, 0)), origin_of(cpu, other));
    return (which <= MULTIPLY || which >= SUBTRACT) && !cpu->x87.truncates;
}

static bool load_control(Cpu *cpu) {
    const uint64_t control = shadow_settle(cpu->shadow, cpu_get(cpu, in_memory, 2));
    cpu->x87.truncates = control == CONTROL_TO_TRUNCATE;
    return cpu->x87.truncates || control == USUAL_CONTROL;
}

static void move_whole(Cpu *cpu, bool loads) {
    const uint64_t address = shadow_settle(cpu->shadow, cpu->address);
    if (loads) {
        push(cpu, (LongReal){shadow_load(cpu->shadow, address, 8),
                             shadow_load(cpu->shadow, address + 8, 2)});
        return;
    }
    shadow_store(cpu->shadow, address, stacked(cpu, 0)->digits);
    shadow_store(cpu->shadow, address + 8, stacked(cpu, 0)->exponent);
    cpu->x87.top++;
}

// The cases are an opcode and the digit that its ModRM byte adds.
static bool execute_on_memory(Cpu *cpu, uint32_t opcode, uint32_t which) {
    const uint32_t size = opcode < 0xdc ? 4 : 8;
    if (opcode == 0xd8 || opcode == 0xdc)
        return compute(cpu, which, load_real(cpu, size), stacked(cpu, 0));
    switch (opcode << 4 | which) {
    case 0xd90:
    case 0xdd0: push(cpu, load_real(cpu, size)); return true;
    case 0xd92:
    case 0xd93:
    case 0xdd2:
    case 0xdd3:
        store_real(cpu, size);
        cpu->x87.top += which & 1;
        return !cpu->x87.truncates;
    case 0xd95: return load_control(cpu);
    case 0xd97: cpu_put(cpu, in_memory, datum_plain(USUAL_CONTROL, 2)); return !cpu->x87.truncates;
    case 0xdb0:
    case 0xdf5: push_integer(cpu, size); return true;
    case 0xdb3:
    case 0xdf7: return pop_integer(cpu, size);
    case 0xdb5:
    case 0xdb7: move_whole(cpu, which == 5); return true;
    default: return false;
    }
}

// Gives the constant for the last three bits of the instruction.
static bool push_constant(Cpu *cpu, uint32_t which) {
    static const long double constants[] = {1,
                                            3.32192809488736234787031942948939018L,
                                            1.44269504088896340735992468100189214L,
                                            3.14159265358979323846264338327950288L,
                                            0.301029995663981195213738894724493027L,
                                            0.693147180559945309417232121458176568L,
                                            0};
    if (which >= COUNT_OF(constants)) return false;
    push(cpu, long_real(cpu, constants[which], datum_plain(0, 1), datum_plain(0, 1)));
    return !cpu->x87.truncates;
}

static void move_if(Cpu *cpu, Condition condition, bool wanted, LongReal other) {
    const Datum truth = flags_condition(cpu->terms, &cpu->flags, condition);
    if (shadow_settle(cpu->shadow, truth) == wanted) *stacked(cpu, 0) = other;
}

static bool execute_on_stack(Cpu *cpu, uint32_t opcode, uint32_t which, uint32_t depth) {
    static const Condition conditions[] = {CONDITION_CARRY, CONDITION_ZERO, CONDITION_CARRY_OR_ZERO,
                                           CONDITION_PARITY};
    const LongReal top = *stacked(cpu, 0);
    const LongReal other = *stacked(cpu, depth);
    if (opcode == 0xd8 || opcode == 0xdc || opcode == 0xde) {
        const bool is_known = compute(cpu, which, other, stacked(cpu, opcode == 0xd8 ? 0 : depth));
        cpu->x87.top += opcode == 0xde;
        return is_known;
    }
    if ((opcode == 0xda || opcode == 0xdb) && which < COUNT_OF(conditions)) {
        move_if(cpu, conditions[which], opcode == 0xda, other);
        return true;
    }
    switch (opcode << 4 | which) {
    case 0xd90: push(cpu, other); return true;
    case 0xd91:
        *stacked(cpu, 0) = other;
        *stacked(cpu, depth) = top;
        return true;
    case 0xd94: // fchs and fabs
        stacked(cpu, 0)->exponent =
            depth == 0 ? datum_combine_with(cpu->terms, TERM_XOR, top.exponent, INT16_MAX + 1)
                       : datum_combine_with(cpu->terms, TERM_AND, top.exponent, INT16_MAX);
        return depth <= 1;
    case 0xd95: return push_constant(cpu, depth);
    case 0xdd2:
    case 0xdd3:
        *stacked(cpu, depth) = top;
        cpu->x87.top += which & 1;
        return true;
    case 0xdb5:
    case 0xdb6:
    case 0xdf5:
    case 0xdf6:
        cpu_compare_reals(cpu, value_of(top), value_of(other), origin_of(cpu, top),
                          origin_of(cpu, other));
        cpu->x87.top += opcode == 0xdf;
        return true;
    default: return false;
    }
}

bool x87_execute(Cpu *cpu, const Decoded *instruction) {
    const uint32_t opcode = instruction->opcode;
    const uint32_t which = instruction->digit;
    return instruction->other.is_memory
               ? execute_on_memory(cpu, opcode, which)
               : execute_on_stack(cpu, opcode, which, instruction->other.number & 7);
}
