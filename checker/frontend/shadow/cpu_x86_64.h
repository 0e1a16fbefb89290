// The registers of an x86-64 processor under the shadow, and the operands of one instruction.
#ifndef PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H

#include "frontend/shadow/decode_x86_64.h"
#include "frontend/shadow/shadow.h"

// The ten bytes of a long double.
typedef struct LongReal {
    Datum digits;
    Datum exponent; // with the sign
} LongReal;

// It is empty whenever a thread stops.
typedef struct X87 {
    LongReal stack[8];
    uint32_t top;
    bool truncates; // where it usually rounds
} X87;

struct Cpu {
    Shadow *shadow;
    Terms *terms;
    uint64_t next;                       // the address of the next instruction
    Datum address;                       // of the present one's operand in memory
    Datum registers[REGISTER_COUNT + 1]; // NO_REGISTER holds zero
    Datum vectors[REGISTER_COUNT][2];
    Flags flags;
    X87 x87;
};

static inline Operand cpu_register(uint8_t number) { return (Operand){.number = number}; }

static inline Datum constant_of(const Decoded *instruction) {
    return datum_plain(instruction->constant, instruction->size);
}

SHADOW_INLINE Datum cpu_get(Cpu *cpu, Operand operand, uint32_t size) {
    if (operand.is_memory)
        return shadow_load(cpu->shadow, shadow_settle(cpu->shadow, cpu->address), size);
    if (size == 1 && operand.is_high)
        return datum_bytes(cpu->terms, cpu->registers[operand.number - 4], 1, 1);
    return datum_bytes(cpu->terms, cpu->registers[operand.number], 0, size);
}

// One or two bytes leave the rest of their register as it is.
void cpu_put_in_part(Cpu *cpu, Operand operand, Datum datum);

SHADOW_INLINE void cpu_put(Cpu *cpu, Operand operand, Datum datum) {
    if (operand.is_memory)
        shadow_assign(cpu->shadow, shadow_settle(cpu->shadow, cpu->address), datum);
    else if (datum.size >= 4)
        cpu->registers[operand.number] = datum_zero_extend(cpu->terms, datum, WORD_SIZE);
    else
        cpu_put_in_part(cpu, operand, datum);
}

// A byte that is 1 or 0, for the condition in the low four bits of an opcode.
static inline Datum cpu_test(Cpu *cpu, uint32_t opcode) {
    const Datum truth = flags_condition(cpu->terms, &cpu->flags, (Condition)(opcode >> 1 & 7));
    return (opcode & 1) != 0 ? datum_is_false(cpu->terms, truth) : truth;
}

// Sets the flags by the order of two numbers. They are opaque if either origin is open.
void cpu_compare_reals(Cpu *cpu, long double one, long double other, Datum one_origin,
                       Datum other_origin);

// An integer of this size; the least one, if it does not fit.
Datum cpu_truncate(long double real, uint32_t size);

#endif
