#include "frontend/shadow/vectors_x86_64.h"

#include "frontend/shadow/reals.h"

#include <emmintrin.h>
#include <string.h>

enum { PREFIX_DOUBLE = 0xf2, PREFIX_SINGLE = 0xf3 };

static Datum get_half(Cpu *cpu, Operand operand, uint32_t half, uint32_t size) {
    if (!operand.is_memory)
        return datum_bytes(cpu->terms, cpu->vectors[operand.number][half], 0, size);
    return shadow_load(cpu->shadow, shadow_settle(cpu->shadow, cpu->address) + 8 * half, size);
}

static void put_half(Cpu *cpu, Operand operand, uint32_t half, Datum datum) {
    Datum *whole = &cpu->vectors[operand.number][half];
    if (operand.is_memory)
        shadow_store(cpu->shadow, shadow_settle(cpu->shadow, cpu->address) + 8 * half, datum);
    else
        *whole = datum_replace(cpu->terms, *whole, 0, datum);
}

static void put_alone(Cpu *cpu, Operand operand, Datum datum) {
    if (!operand.is_memory)
        cpu->vectors[operand.number][0] = cpu->vectors[operand.number][1] = datum_plain(0, 8);
    put_half(cpu, operand, 0, datum);
}

static void move_whole(Cpu *cpu, Operand to, Operand from) {
    const Datum halves[] = {get_half(cpu, from, 0, 8), get_half(cpu, from, 1, 8)};
    put_half(cpu, to, 0, halves[0]);
    put_half(cpu, to, 1, halves[1]);
}

static uint32_t scalar_size(const Decoded *instruction) {
    return instruction->repeat == PREFIX_SINGLE ? 4 : 8;
}

static void move_scalar(Cpu *cpu, Operand to, Operand from, uint32_t size) {
    const Datum datum = get_half(cpu, from, 0, size);
    if (from.is_memory)
        put_alone(cpu, to, datum);
    else
        put_half(cpu, to, 0, datum);
}

static void compute(Cpu *cpu, const Decoded *instruction, uint32_t half) {
    const RealOperator which = instruction->opcode == 0x58   ? REAL_ADD
                               : instruction->opcode == 0x59 ? REAL_MULTIPLY
                               : instruction->opcode == 0x5c ? REAL_SUBTRACT
                                                             : REAL_DIVIDE;
    put_half(cpu, instruction->reg, half,
             real_compute(cpu->terms, which,
                          get_half(cpu, instruction->reg, half, scalar_size(instruction)),
                          get_half(cpu, instruction->other, half, scalar_size(instruction))));
}

// All ones or all zeros. The upper four predicates are the opposites of the lower.
static Datum mask_of(uint64_t predicate, double one, double other, uint32_t size) {
    const bool truths[] = {one == other, one < other, one <= other,
                           __builtin_isunordered(one, other)};
    return datum_plain(truths[predicate & 3] != ((predicate & 4) != 0) ? UINT64_MAX : 0, size);
}

// The square root, the least, the greatest, and the comparison that gives a mask.
static void compute_otherwise(Cpu *cpu, const Decoded *instruction) {
    const uint32_t size = scalar_size(instruction);
    const Datum right = get_half(cpu, instruction->other, 0, size);
    const Datum left =
        instruction->opcode == 0x51 ? right : get_half(cpu, instruction->reg, 0, size);
    const double one = real_of(left);
    const double other = real_of(right);
    Datum result = (instruction->opcode == 0x5d ? one < other : one > other) ? left : right;
    if (instruction->opcode == 0x51)
        result = datum_of_real(_mm_cvtsd_f64(_mm_sqrt_pd(_mm_set_sd(other))), size);
    if (instruction->opcode == 0xc2) result = mask_of(instruction->constant, one, other, size);
    put_half(cpu, instruction->reg, 0, datum_opaque(cpu->terms, result, left, right));
}

static void compare(Cpu *cpu, const Decoded *instruction) {
    const uint32_t size = instruction->has_size_prefix ? 8 : 4;
    const Datum left = get_half(cpu, instruction->reg, 0, size);
    const Datum right = get_half(cpu, instruction->other, 0, size);
    cpu_compare_reals(cpu, real_of(left), real_of(right), left, right);
}

static void convert_to_integer(Cpu *cpu, const Decoded *instruction) {
    const Datum source = get_half(cpu, instruction->other, 0, scalar_size(instruction));
    cpu_put(
        cpu, instruction->reg,
        datum_opaque(cpu->terms, cpu_truncate(real_of(source), instruction->size), source, source));
}

static void combine_bits(Cpu *cpu, const Decoded *instruction, TermKind kind, bool inverts_target) {
    for (uint32_t half = 0; half < 2; half++) {
        const Datum target = get_half(cpu, instruction->reg, half, 8);
        put_half(cpu, instruction->reg, half,
                 datum_combine(cpu->terms, kind,
                               inverts_target ? datum_invert(cpu->terms, target) : target,
                               get_half(cpu, instruction->other, half, 8)));
    }
}

static Datum get_lane(Cpu *cpu, Operand operand, uint32_t lane, uint32_t size) {
    return datum_bytes(cpu->terms, get_half(cpu, operand, lane * size / 8, 8), lane * size % 8,
                       size);
}

static void put_lanes(Cpu *cpu, const Decoded *instruction, const Datum *lanes) {
    const uint32_t size = lanes[0].size;
    for (uint32_t first = 0; first < 16; first += size) {
        Datum *half = &cpu->vectors[instruction->reg.number][first / 8];
        *half = datum_replace(cpu->terms, *half, first % 8, lanes[first / size]);
    }
}

// Takes lanes in turn from the two operands' lower halves, or from their upper.
static void interleave(Cpu *cpu, const Decoded *instruction, uint32_t size, uint32_t half) {
    Datum lanes[4] = {0};
    for (uint32_t lane = 0; lane < 16 / size; lane++)
        lanes[lane] = get_lane(cpu, lane % 2 == 0 ? instruction->reg : instruction->other,
                               half * 8 / size + lane / 2, size);
    put_lanes(cpu, instruction, lanes);
}

// A constant picks the lower lanes from `lower`, and the others from the second operand.
static void shuffle(Cpu *cpu, const Decoded *instruction, Operand lower, uint32_t size) {
    const uint32_t count = 16 / size;
    uint64_t picks = instruction->constant;
    Datum lanes[4] = {0};
    for (uint32_t lane = 0; lane < count; lane++, picks /= count)
        lanes[lane] = get_lane(cpu, 2 * lane < count ? lower : instruction->other,
                               (uint32_t)(picks % count), size);
    put_lanes(cpu, instruction, lanes);
}

static void combine_lanes(Cpu *cpu, const Decoded *instruction, TermKind kind, uint32_t size) {
    Datum lanes[4] = {0};
    for (uint32_t lane = 0; lane < 16 / size; lane++)
        lanes[lane] = datum_combine(cpu->terms, kind, get_lane(cpu, instruction->reg, lane, size),
                                    get_lane(cpu, instruction->other, lane, size));
    put_lanes(cpu, instruction, lanes);
}

// Clang compares integers of sixteen bytes by this and the next.
static void compare_bytes(Cpu *cpu, const Decoded *instruction) {
    Datum lanes[16] = {0};
    for (uint32_t lane = 0; lane < COUNT_OF(lanes); lane++) {
        const Datum is_equal =
            datum_combine(cpu->terms, TERM_EQUAL, get_lane(cpu, instruction->reg, lane, 1),
                          get_lane(cpu, instruction->other, lane, 1));
        lanes[lane] = datum_combine(cpu->terms, TERM_SUBTRACT, datum_plain(0, 1), is_equal);
    }
    put_lanes(cpu, instruction, lanes);
}

static void gather_signs(Cpu *cpu, const Decoded *instruction, uint32_t size) {
    Datum signs = datum_plain(0, 2);
    for (uint32_t lane = 0; lane < 16 / size; lane++) {
        const Datum sign =
            datum_is_negative(cpu->terms, get_lane(cpu, instruction->other, lane, size));
        signs = datum_combine(cpu->terms, TERM_OR, signs,
                              datum_combine_with(cpu->terms, TERM_SHIFT_LEFT,
                                                 datum_zero_extend(cpu->terms, sign, 2), lane));
    }
    cpu_put(cpu, instruction->reg, datum_zero_extend(cpu->terms, signs, 8));
}

static bool execute_scalar(Cpu *cpu, const Decoded *instruction) {
    const bool is_single = instruction->repeat == PREFIX_SINGLE;
    switch (instruction->opcode) {
    case 0x10:
        move_scalar(cpu, instruction->reg, instruction->other, scalar_size(instruction));
        return true;
    case 0x11:
        move_scalar(cpu, instruction->other, instruction->reg, scalar_size(instruction));
        return true;
    case 0x2a:
        put_half(cpu, instruction->reg, 0,
                 real_of_integer(cpu->terms, cpu_get(cpu, instruction->other, instruction->size),
                                 true, scalar_size(instruction)));
        return true;
    case 0x2c: convert_to_integer(cpu, instruction); return true;
    case 0x5a:
        put_half(cpu, instruction->reg, 0,
                 real_of_other_size(
                     cpu->terms, get_half(cpu, instruction->other, 0, scalar_size(instruction))));
        return true;
    case 0x58:
    case 0x59:
    case 0x5c:
    case 0x5e: compute(cpu, instruction, 0); return true;
    case 0x51:
    case 0x5d:
    case 0x5f:
    case 0xc2: compute_otherwise(cpu, instruction); return true;
    // With this prefix they are movdqu and movq.
    case 0x6f: move_whole(cpu, instruction->reg, instruction->other); return is_single;
    case 0x7f: move_whole(cpu, instruction->other, instruction->reg); return is_single;
    case 0x7e:
        put_alone(cpu, instruction->reg, get_half(cpu, instruction->other, 0, 8));
        return is_single;
    default: return false;
    }
}

// With no prefix, these would work on the MMX registers.
static bool execute_on_integers(Cpu *cpu, const Decoded *instruction) {
    const uint32_t size = instruction->size == 8 ? 8 : 4;
    switch (instruction->opcode) {
    case 0x62: interleave(cpu, instruction, 4, 0); return true;
    case 0x6c:
    case 0x6d: interleave(cpu, instruction, 8, instruction->opcode & 1); return true;
    case 0x70: shuffle(cpu, instruction, instruction->other, 4); return true;
    case 0x6e:
        put_alone(cpu, instruction->reg, cpu_get(cpu, instruction->other, size));
        return true;
    case 0x7e:
        cpu_put(cpu, instruction->other, get_half(cpu, instruction->reg, 0, size));
        return true;
    case 0x6f: move_whole(cpu, instruction->reg, instruction->other); return true;
    case 0x7f: move_whole(cpu, instruction->other, instruction->reg); return true;
    case 0xd6:
        put_alone(cpu, instruction->other, get_half(cpu, instruction->reg, 0, 8));
        return true;
    case 0x74: compare_bytes(cpu, instruction); return true;
    case 0xd7: gather_signs(cpu, instruction, 1); return !instruction->other.is_memory;
    case 0xdb:
    case 0xdf: combine_bits(cpu, instruction, TERM_AND, instruction->opcode == 0xdf); return true;
    case 0xeb: combine_bits(cpu, instruction, TERM_OR, false); return true;
    case 0xef: combine_bits(cpu, instruction, TERM_XOR, false); return true;
    case 0xd4: combine_lanes(cpu, instruction, TERM_ADD, 8); return true;
    case 0xfe: combine_lanes(cpu, instruction, TERM_ADD, 4); return true;
    case 0xfa: combine_lanes(cpu, instruction, TERM_SUBTRACT, 4); return true;
    case 0xfb: combine_lanes(cpu, instruction, TERM_SUBTRACT, 8); return true;
    default: return false;
    }
}

// Only some moves take sixteen bytes at any address. Others exist for only one kind of operand.
static bool would_trap(Cpu *cpu, const Decoded *instruction) {
    static const uint8_t at_any_address[] = {0x10, 0x11, 0x12, 0x13, 0x16, 0x17,
                                             0x2e, 0x2f, 0x6e, 0x7e, 0xd6};
    const uint8_t opcode = instruction->opcode;
    if (!instruction->other.is_memory)
        return (opcode | 4) == 0x17 || ((opcode | 4) == 0x16 && instruction->has_size_prefix);
    return opcode == 0x50 || (memchr(at_any_address, opcode, sizeof at_any_address) == NULL &&
                              shadow_settle(cpu->shadow, cpu->address) % 16 != 0);
}

bool vectors_execute(Cpu *cpu, const Decoded *instruction) {
    const uint32_t lane_size = instruction->has_size_prefix ? 8 : 4;
    if (instruction->repeat != 0) return execute_scalar(cpu, instruction);
    if (would_trap(cpu, instruction)) return false;
    switch (instruction->opcode) {
    case 0x10:
    case 0x28: move_whole(cpu, instruction->reg, instruction->other); return true;
    case 0x11:
    case 0x29: move_whole(cpu, instruction->other, instruction->reg); return true;
    case 0x2e:
    case 0x2f: compare(cpu, instruction); return true;
    // Between registers, the first is movhlps.
    case 0x12:
        put_half(cpu, instruction->reg, 0,
                 get_half(cpu, instruction->other, !instruction->other.is_memory, 8));
        return true;
    case 0x16:
        put_half(cpu, instruction->reg, 1, get_half(cpu, instruction->other, 0, 8));
        return true;
    case 0x13:
    case 0x17:
        put_half(cpu, instruction->other, 0,
                 get_half(cpu, instruction->reg, instruction->opcode == 0x17, 8));
        return true;
    case 0x14:
    case 0x15: interleave(cpu, instruction, lane_size, instruction->opcode & 1); return true;
    case 0x50: gather_signs(cpu, instruction, lane_size); return true;
    case 0x54:
    case 0x55: combine_bits(cpu, instruction, TERM_AND, instruction->opcode == 0x55); return true;
    case 0x56: combine_bits(cpu, instruction, TERM_OR, false); return true;
    case 0x57: combine_bits(cpu, instruction, TERM_XOR, false); return true;
    case 0x58:
    case 0x59:
    case 0x5c:
    case 0x5e:
        compute(cpu, instruction, 0);
        compute(cpu, instruction, 1);
        return instruction->has_size_prefix;
    case 0xc6: shuffle(cpu, instruction, instruction->reg, lane_size); return true;
    default: return instruction->has_size_prefix && execute_on_integers(cpu, instruction);
    }
}
