#include "frontend/shadow/vectors_x86_64.h"

#include <string.h>

enum { PREFIX_DOUBLE = 0xf2, PREFIX_SINGLE = 0xf3 };

static Datum get_half(Cpu *cpu, const Operand *operand, uint32_t half, uint32_t size) {
    if (!operand->is_memory)
        return datum_bytes(cpu->terms, cpu->vectors[operand->number][half], 0, size);
    return shadow_load(cpu->shadow, shadow_settle(cpu->shadow, operand->address) + 8 * half, size);
}

static void put_half(Cpu *cpu, const Operand *operand, uint32_t half, Datum datum) {
    Datum *whole = &cpu->vectors[operand->number][half];
    if (operand->is_memory)
        shadow_store(cpu->shadow, shadow_settle(cpu->shadow, operand->address) + 8 * half, datum);
    else
        *whole = datum_replace(cpu->terms, *whole, 0, datum);
}

static void put_alone(Cpu *cpu, const Operand *operand, Datum datum) {
    if (!operand->is_memory)
        cpu->vectors[operand->number][0] = cpu->vectors[operand->number][1] = datum_plain(0, 8);
    put_half(cpu, operand, 0, datum);
}

static void move_whole(Cpu *cpu, const Operand *to, const Operand *from) {
    const Datum halves[] = {get_half(cpu, from, 0, 8), get_half(cpu, from, 1, 8)};
    put_half(cpu, to, 0, halves[0]);
    put_half(cpu, to, 1, halves[1]);
}

static uint32_t scalar_size(const Cpu *cpu) { return cpu->repeat == PREFIX_SINGLE ? 4 : 8; }

static void move_scalar(Cpu *cpu, const Operand *to, const Operand *from) {
    const Datum datum = get_half(cpu, from, 0, scalar_size(cpu));
    if (from->is_memory)
        put_alone(cpu, to, datum);
    else
        put_half(cpu, to, 0, datum);
}

static double real_of(Datum datum) {
    float single = 0;
    double real = 0;
    memcpy(&single, &datum.bits, sizeof single);
    memcpy(&real, &datum.bits, sizeof real);
    return datum.size == sizeof single ? single : real;
}

static Datum datum_of_real(double real, uint32_t size) {
    const float single = (float)real;
    uint64_t bits = 0;
    memcpy(&bits, size == sizeof single ? (const void *)&single : &real, size);
    return datum_plain(bits, size);
}

// A sum, product or quotient of two floats rounds the same by way of a double.
static void compute(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = scalar_size(cpu);
    const Datum left = get_half(cpu, &cpu->reg, 0, size);
    const Datum right = get_half(cpu, &cpu->other, 0, size);
    const double one = real_of(left);
    const double other = real_of(right);
    const double result = opcode == 0x58   ? one + other
                          : opcode == 0x59 ? one * other
                          : opcode == 0x5c ? one - other
                                           : one / other;
    put_half(cpu, &cpu->reg, 0, datum_opaque(cpu->terms, datum_of_real(result, size), left, right));
}

static void compare(Cpu *cpu) {
    const uint32_t size = cpu->has_size_prefix ? 8 : 4;
    const Datum left = get_half(cpu, &cpu->reg, 0, size);
    const Datum right = get_half(cpu, &cpu->other, 0, size);
    const double one = real_of(left);
    const double other = real_of(right);
    const bool is_unordered = __builtin_isunordered(one, other);
    Datum *flags = cpu->flags.given;
    cpu->flags.kind = FLAGS_GIVEN;
    flags[CONDITION_OVERFLOW] = flags[CONDITION_SIGN] = datum_plain(0, 1);
    flags[CONDITION_PARITY] = datum_opaque(cpu->terms, datum_plain(is_unordered, 1), left, right);
    flags[CONDITION_ZERO] =
        datum_opaque(cpu->terms, datum_plain(is_unordered || one == other, 1), left, right);
    flags[CONDITION_CARRY] =
        datum_opaque(cpu->terms, datum_plain(is_unordered || one < other, 1), left, right);
}

static void convert_from_integer(Cpu *cpu) {
    const Datum integer = cpu_get(cpu, &cpu->other, cpu->size);
    const int64_t value = with_sign(integer.bits, integer.size);
    const uint32_t size = scalar_size(cpu);
    const Datum real = datum_of_real(size == 4 ? (float)value : (double)value, size);
    put_half(cpu, &cpu->reg, 0, datum_opaque(cpu->terms, real, integer, integer));
}

// What does not fit gives the least integer.
static void convert_to_integer(Cpu *cpu) {
    const Datum source = get_half(cpu, &cpu->other, 0, scalar_size(cpu));
    const double real = real_of(source);
    const uint64_t least = UINT64_C(1) << (8 * cpu->size - 1);
    const uint64_t bits =
        real > -(double)least && real < (double)least ? (uint64_t)(int64_t)real : least;
    cpu_put(cpu, &cpu->reg, datum_opaque(cpu->terms, datum_plain(bits, cpu->size), source, source));
}

static void convert_size(Cpu *cpu) {
    const Datum source = get_half(cpu, &cpu->other, 0, scalar_size(cpu));
    const Datum real = datum_of_real(real_of(source), source.size == 4 ? 8 : 4);
    put_half(cpu, &cpu->reg, 0, datum_opaque(cpu->terms, real, source, source));
}

static void combine_bits(Cpu *cpu, TermKind kind) {
    for (uint32_t half = 0; half < 2; half++)
        put_half(cpu, &cpu->reg, half,
                 datum_combine(cpu->terms, kind, get_half(cpu, &cpu->reg, half, 8),
                               get_half(cpu, &cpu->other, half, 8)));
}

static bool execute_scalar(Cpu *cpu, uint32_t opcode) {
    const bool is_single = cpu->repeat == PREFIX_SINGLE;
    switch (opcode) {
    case 0x10: move_scalar(cpu, &cpu->reg, &cpu->other); return true;
    case 0x11: move_scalar(cpu, &cpu->other, &cpu->reg); return true;
    case 0x2a: convert_from_integer(cpu); return true;
    case 0x2c: convert_to_integer(cpu); return true;
    case 0x5a: convert_size(cpu); return true;
    case 0x58:
    case 0x59:
    case 0x5c:
    case 0x5e: compute(cpu, opcode); return true;
    // With this prefix they are movdqu and movq.
    case 0x6f: move_whole(cpu, &cpu->reg, &cpu->other); return is_single;
    case 0x7f: move_whole(cpu, &cpu->other, &cpu->reg); return is_single;
    case 0x7e: put_alone(cpu, &cpu->reg, get_half(cpu, &cpu->other, 0, 8)); return is_single;
    default: return false;
    }
}

// With no prefix, these would work on the MMX registers.
static bool execute_on_integers(Cpu *cpu, uint32_t opcode) {
    const uint32_t size = cpu->size == 8 ? 8 : 4;
    switch (opcode) {
    case 0x6c: put_half(cpu, &cpu->reg, 1, get_half(cpu, &cpu->other, 0, 8)); return true;
    case 0x6e: put_alone(cpu, &cpu->reg, cpu_get(cpu, &cpu->other, size)); return true;
    case 0x7e: cpu_put(cpu, &cpu->other, get_half(cpu, &cpu->reg, 0, size)); return true;
    case 0x6f: move_whole(cpu, &cpu->reg, &cpu->other); return true;
    case 0x7f: move_whole(cpu, &cpu->other, &cpu->reg); return true;
    case 0xd6: put_alone(cpu, &cpu->other, get_half(cpu, &cpu->reg, 0, 8)); return true;
    case 0xef: combine_bits(cpu, TERM_XOR); return true;
    default: return false;
    }
}

bool vectors_execute(Cpu *cpu, uint32_t opcode) {
    cpu_fetch_operands(cpu, 0);
    if (cpu->repeat != 0) return execute_scalar(cpu, opcode);
    switch (opcode) {
    case 0x10:
    case 0x28: move_whole(cpu, &cpu->reg, &cpu->other); return true;
    case 0x11:
    case 0x29: move_whole(cpu, &cpu->other, &cpu->reg); return true;
    case 0x2e:
    case 0x2f: compare(cpu); return true;
    case 0x54: combine_bits(cpu, TERM_AND); return true;
    case 0x56: combine_bits(cpu, TERM_OR); return true;
    case 0x57: combine_bits(cpu, TERM_XOR); return true;
    default: return cpu->has_size_prefix && execute_on_integers(cpu, opcode);
    }
}
