// The registers of an AArch64 processor under the shadow, and the fields of an instruction.
#ifndef PICKLOCK_FRONTEND_SHADOW_CPU_AARCH64_H
#define PICKLOCK_FRONTEND_SHADOW_CPU_AARCH64_H

#include "frontend/shadow/shadow.h"

// In most places, the number of the stack pointer means zero.
enum { LINK_REGISTER = 30, STACK_POINTER = 31, REGISTER_COUNT = 32 };

// Where an instruction names its registers. The target of a store is what it stores.
typedef enum Role { TARGET = 0, FIRST = 5, THIRD = 10, SECOND = 16 } Role;

typedef struct Cpu {
    Shadow *shadow;
    Terms *terms;
    uint32_t code;    // the present instruction
    uint64_t address; // and where it is
    uint64_t next;
    Datum registers[REGISTER_COUNT];
    Datum vectors[REGISTER_COUNT][2];
    Flags flags;
} Cpu;

// The instructions whose bits in `mask` are `bits`. The function gives false for one that turns out
// not to be known.
typedef struct Encoding {
    uint32_t mask;
    uint32_t bits;
    bool (*execute)(Cpu *cpu);
} Encoding;

// By the first encoding that matches. False if there is none.
bool cpu_execute(Cpu *cpu, const Encoding *encodings, size_t count);

static inline uint32_t cpu_field(const Cpu *cpu, uint32_t first, uint32_t count) {
    return cpu->code >> first & ((1U << count) - 1);
}

static inline uint64_t cpu_signed_field(const Cpu *cpu, uint32_t first, uint32_t count) {
    const uint64_t sign = UINT64_C(1) << (count - 1);
    return (cpu_field(cpu, first, count) ^ sign) - sign;
}

static inline bool cpu_bit(const Cpu *cpu, uint32_t bit) { return cpu_field(cpu, bit, 1) != 0; }

static inline uint32_t cpu_number(const Cpu *cpu, Role role) { return cpu_field(cpu, role, 5); }

// Of the operands of most instructions on integers.
static inline uint32_t cpu_size(const Cpu *cpu) { return cpu_bit(cpu, 31) ? 8 : 4; }

static inline Datum cpu_get_or_stack(Cpu *cpu, Role role, uint32_t size) {
    return datum_bytes(cpu->terms, cpu->registers[cpu_number(cpu, role)], 0, size);
}

static inline Datum cpu_get(Cpu *cpu, Role role, uint32_t size) {
    return cpu_number(cpu, role) == STACK_POINTER ? datum_plain(0, size)
                                                  : cpu_get_or_stack(cpu, role, size);
}

// These clear the rest of the register. The stack pointer is never left open: the host reads it.
static inline void cpu_put_or_stack(Cpu *cpu, Role role, Datum datum) {
    if (cpu_number(cpu, role) == STACK_POINTER)
        datum = datum_plain(shadow_settle(cpu->shadow, datum), datum.size);
    cpu->registers[cpu_number(cpu, role)] = datum_zero_extend(cpu->terms, datum, WORD_SIZE);
}

static inline void cpu_put(Cpu *cpu, Role role, Datum datum) {
    if (cpu_number(cpu, role) != STACK_POINTER) cpu_put_or_stack(cpu, role, datum);
}

static inline void cpu_put_scalar(Cpu *cpu, Role role, Datum datum) {
    Datum *halves = cpu->vectors[cpu_number(cpu, role)];
    halves[0] = datum_zero_extend(cpu->terms, datum, WORD_SIZE);
    halves[1] = datum_plain(0, WORD_SIZE);
}

static inline Datum cpu_get_lane(Cpu *cpu, Role role, uint32_t lane, uint32_t size) {
    const Datum half = cpu->vectors[cpu_number(cpu, role)][lane * size / WORD_SIZE];
    return datum_bytes(cpu->terms, half, lane * size % WORD_SIZE, size);
}

// A byte that is 1 or 0, for the condition that the instruction has from this bit on.
Datum cpu_test(Cpu *cpu, uint32_t first);

// Between the flags and the register NZCV.
Datum cpu_save_flags(Cpu *cpu);
void cpu_restore_flags(Cpu *cpu, Datum word);

// For a comparison that has a condition. If that is false, this sets the flags as the instruction
// says instead.
bool cpu_is_to_compare(Cpu *cpu);

// The second operand of a sum or an address: some bytes of a register, extended and shifted.
Datum cpu_get_extended(Cpu *cpu, uint32_t size, uint32_t shift);

#endif
