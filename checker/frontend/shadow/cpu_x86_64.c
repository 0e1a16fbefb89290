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

static Datum is_negative(Cpu *cpu, Datum datum) {
    return datum_combine_with(cpu->terms, TERM_LESS, datum, 0);
}

static Datum overflow_of(Cpu *cpu) {
    const Flags *flags = &cpu->flags;
    if (flags->kind == FLAGS_OF_LOGIC) return datum_plain(0, 1);
    // With no overflow, the result is below the left operand just if something was taken away.
    const Datum has_fallen = datum_combine(cpu->terms, TERM_LESS, flags->result, flags->left);
    const Datum should_fall =
        flags->kind == FLAGS_OF_SUM
            ? is_negative(cpu, flags->right)
            : datum_combine(cpu->terms, TERM_LESS, datum_plain(0, flags->right.size), flags->right);
    return datum_combine(cpu->terms, TERM_XOR, has_fallen, should_fall);
}

static Datum flag_of_result(Cpu *cpu, Condition flag) {
    const Flags *flags = &cpu->flags;
    const Datum result = flags->result;
    switch (flag) {
    case CONDITION_OVERFLOW: return overflow_of(cpu);
    case CONDITION_ZERO: return datum_combine_with(cpu->terms, TERM_EQUAL, result, 0);
    case CONDITION_SIGN: return is_negative(cpu, result);
    case CONDITION_PARITY:
        return datum_opaque(cpu->terms, datum_plain(!__builtin_parity((uint8_t)result.bits), 1),
                            result, result);
    default:
        if (flags->kind == FLAGS_OF_LOGIC) return datum_plain(0, 1);
        return flags->kind == FLAGS_OF_SUM
                   ? datum_combine(cpu->terms, TERM_BELOW, result, flags->left)
                   : datum_combine(cpu->terms, TERM_BELOW, flags->left, flags->right);
    }
}

static Datum is_not(Cpu *cpu, Datum truth) {
    return datum_combine_with(cpu->terms, TERM_XOR, truth, 1);
}

Datum cpu_condition(Cpu *cpu, Condition condition) {
    const Flags *flags = &cpu->flags;
    const bool compares = flags->kind == FLAGS_OF_DIFFERENCE;
    switch (condition) {
    case CONDITION_LESS:
        return compares ? datum_combine(cpu->terms, TERM_LESS, flags->left, flags->right)
                        : datum_combine(cpu->terms, TERM_XOR, cpu_condition(cpu, CONDITION_SIGN),
                                        cpu_condition(cpu, CONDITION_OVERFLOW));
    case CONDITION_CARRY_OR_ZERO:
    case CONDITION_LESS_OR_ZERO: {
        const bool has_signs = condition == CONDITION_LESS_OR_ZERO;
        if (compares)
            return is_not(cpu, datum_combine(cpu->terms, has_signs ? TERM_LESS : TERM_BELOW,
                                             flags->right, flags->left));
        return datum_combine(cpu->terms, TERM_OR, cpu_condition(cpu, CONDITION_ZERO),
                             cpu_condition(cpu, has_signs ? CONDITION_LESS : CONDITION_CARRY));
    }
    default:
        return flags->kind == FLAGS_GIVEN ? flags->given[condition]
                                          : flag_of_result(cpu, condition);
    }
}

Datum cpu_test(Cpu *cpu, uint32_t opcode) {
    const Datum truth = cpu_condition(cpu, (Condition)(opcode >> 1 & 7));
    return (opcode & 1) != 0 ? is_not(cpu, truth) : truth;
}

// Where each lies in the flags register.
static const struct {
    Condition flag;
    uint32_t bit;
} places[] = {{CONDITION_CARRY, 0},
              {CONDITION_PARITY, 2},
              {CONDITION_ZERO, 6},
              {CONDITION_SIGN, 7},
              {CONDITION_OVERFLOW, 11}};

void cpu_set_flag(Cpu *cpu, Condition flag, Datum datum) {
    for (size_t index = 0; index < COUNT_OF(places); index++)
        cpu->flags.given[places[index].flag] = cpu_condition(cpu, places[index].flag);
    cpu->flags.kind = FLAGS_GIVEN;
    cpu->flags.given[flag] = datum;
}

// Open flags are pushed as one opaque term, by which they are known again.
void cpu_push_flags(Cpu *cpu) {
    enum { ALWAYS_SET = 0x202 };
    const Flags *flags = &cpu->flags;
    Datum word = datum_plain(ALWAYS_SET, 2);
    if (flags->kind != FLAGS_GIVEN)
        word = datum_opaque(cpu->terms, word, flags->left, flags->right);
    for (size_t index = 0; index < COUNT_OF(places); index++) {
        if (flags->kind != FLAGS_GIVEN && word.term != NO_TERM) break;
        const Datum flag = cpu_condition(cpu, places[index].flag);
        word = datum_opaque(cpu->terms, datum_plain(word.bits | flag.bits << places[index].bit, 2),
                            word, flag);
    }
    if (word.term != NO_TERM) ARRAY_PUSH(&cpu->saved_flags, (SavedFlags){word.term, *flags});
    cpu_push(cpu, datum_zero_extend(cpu->terms, word, 8));
}

void cpu_pop_flags(Cpu *cpu) {
    const Datum word = datum_bytes(cpu->terms, cpu_pop(cpu), 0, 2);
    for (size_t index = cpu->saved_flags.count; word.term != NO_TERM && index-- > 0;) {
        if (cpu->saved_flags.items[index].term != word.term) continue;
        cpu->flags = cpu->saved_flags.items[index].flags;
        return;
    }
    cpu->flags.kind = FLAGS_GIVEN;
    for (size_t index = 0; index < COUNT_OF(places); index++)
        cpu->flags.given[places[index].flag] = datum_opaque(
            cpu->terms, datum_plain(word.bits >> places[index].bit & 1, 1), word, word);
}
