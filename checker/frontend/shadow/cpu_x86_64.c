#include "frontend/shadow/cpu_x86_64.h"

#include "guest/address_map.h"

enum { REX_B = 1, REX_X = 2, REX_R = 4, REX_W = 8 };

uint64_t cpu_fetch(Cpu *cpu, uint32_t size) {
    const uint8_t *code = pointer_at(cpu->next);
    uint64_t bits = 0;
    for (uint32_t index = 0; index < size; index++) bits |= (uint64_t)code[index] << (8 * index);
    cpu->next += size;
    return (uint64_t)with_sign(bits, size);
}

uint32_t cpu_fetch_opcode(Cpu *cpu) {
    cpu->rex = cpu->repeat = 0;
    cpu->has_size_prefix = false;
    uint32_t byte = (uint8_t)cpu_fetch(cpu, 1);
    // Only one thread runs, so `lock` changes nothing. Nor do the segments that padding names.
    for (; byte == 0x66 || byte == 0xf0 || byte == 0xf2 || byte == 0xf3 || byte == 0x2e ||
           byte == 0x3e;
         byte = (uint8_t)cpu_fetch(cpu, 1)) {
        cpu->has_size_prefix |= byte == 0x66;
        if (byte >= 0xf2) cpu->repeat = byte;
    }
    if (byte >> 4 == 4) {
        cpu->rex = byte;
        byte = (uint8_t)cpu_fetch(cpu, 1);
    }
    cpu->size = (cpu->rex & REX_W) != 0 ? 8 : cpu->has_size_prefix ? 2 : 4;
    return byte;
}

static uint32_t extended(const Cpu *cpu, uint32_t field, uint32_t rex_bit) {
    return (field & 7) | ((cpu->rex & rex_bit) != 0 ? 8 : 0);
}

// The sum of the registers that a SIB byte names. Where it names no base, `*mode` asks for four
// bytes of displacement.
static Datum fetch_scaled_address(Cpu *cpu, uint32_t *mode) {
    const uint32_t byte = (uint8_t)cpu_fetch(cpu, 1);
    const uint32_t index = extended(cpu, byte >> 3, REX_X);
    const bool has_base = *mode != 0 || (byte & 7) != RBP;
    const Datum base = has_base ? cpu->registers[extended(cpu, byte, REX_B)] : datum_plain(0, 8);
    if (!has_base) *mode = 2;
    if (index == RSP) return base;
    return datum_combine(
        cpu->terms, TERM_ADD, base,
        datum_combine_with(cpu->terms, TERM_SHIFT_LEFT, cpu->registers[index], byte >> 6));
}

void cpu_fetch_operands(Cpu *cpu, uint32_t trailing) {
    const uint32_t byte = (uint8_t)cpu_fetch(cpu, 1);
    uint32_t mode = byte >> 6;
    cpu->reg = cpu_register(extended(cpu, byte >> 3, REX_R));
    cpu->other = (Operand){mode != 3, extended(cpu, byte, REX_B), {0}};
    if (mode == 3) return;
    if (mode == 0 && (byte & 7) == RBP) {
        const uint64_t distance = cpu_fetch(cpu, 4);
        cpu->other.address = datum_plain(cpu->next + trailing + distance, 8);
        return;
    }
    const Datum base =
        (byte & 7) == RSP ? fetch_scaled_address(cpu, &mode) : cpu->registers[cpu->other.number];
    cpu->other.address = datum_combine_with(cpu->terms, TERM_ADD, base,
                                            mode == 0 ? 0 : cpu_fetch(cpu, mode == 1 ? 1 : 4));
}

// %ah to %bh.
static uint32_t is_high_byte(const Cpu *cpu, const Operand *operand, uint32_t size) {
    return size == 1 && cpu->rex == 0 && operand->number >= 4;
}

Datum cpu_get(Cpu *cpu, const Operand *operand, uint32_t size) {
    if (operand->is_memory)
        return shadow_load(cpu->shadow, shadow_settle(cpu->shadow, operand->address), size);
    const uint32_t high = is_high_byte(cpu, operand, size);
    return datum_bytes(cpu->terms, cpu->registers[operand->number - 4 * high], high, size);
}

void cpu_put(Cpu *cpu, const Operand *operand, Datum datum) {
    if (operand->is_memory) {
        shadow_assign(cpu->shadow, shadow_settle(cpu->shadow, operand->address), datum);
        return;
    }
    const uint32_t high = is_high_byte(cpu, operand, datum.size);
    Datum *whole = &cpu->registers[operand->number - 4 * high];
    *whole = datum_replace(cpu->terms, datum.size == 4 ? datum_plain(0, 8) : *whole, high, datum);
}

void cpu_push(Cpu *cpu, Datum datum) {
    cpu->registers[RSP] = datum_plain(shadow_settle(cpu->shadow, cpu->registers[RSP]) - 8, 8);
    shadow_store(cpu->shadow, cpu->registers[RSP].bits, datum);
}

Datum cpu_pop(Cpu *cpu) {
    const uint64_t top = shadow_settle(cpu->shadow, cpu->registers[RSP]);
    cpu->registers[RSP] = datum_plain(top + 8, 8);
    return shadow_load(cpu->shadow, top, 8);
}

Datum cpu_test(Cpu *cpu, uint32_t opcode) {
    const Datum truth = flags_condition(cpu->terms, &cpu->flags, (Condition)(opcode >> 1 & 7));
    return (opcode & 1) != 0 ? datum_is_false(cpu->terms, truth) : truth;
}

void cpu_compare_reals(Cpu *cpu, long double one, long double other, Datum one_origin,
                       Datum other_origin) {
    const bool is_unordered = __builtin_isunordered(one, other);
    Datum *flags = cpu->flags.given;
    cpu->flags.kind = FLAGS_GIVEN;
    flags[CONDITION_OVERFLOW] = flags[CONDITION_SIGN] = datum_plain(0, 1);
    flags[CONDITION_PARITY] =
        datum_opaque(cpu->terms, datum_plain(is_unordered, 1), one_origin, other_origin);
    flags[CONDITION_ZERO] = datum_opaque(cpu->terms, datum_plain(is_unordered || one == other, 1),
                                         one_origin, other_origin);
    flags[CONDITION_CARRY] = datum_opaque(cpu->terms, datum_plain(is_unordered || one < other, 1),
                                          one_origin, other_origin);
}

Datum cpu_truncate(long double real, uint32_t size) {
    const uint64_t least = UINT64_C(1) << (8 * size - 1);
    const bool fits = real > -(long double)least && real < (long double)least;
    return datum_plain(fits ? (uint64_t)(int64_t)real : least, size);
}
