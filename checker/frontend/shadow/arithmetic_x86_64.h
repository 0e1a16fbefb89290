// The instructions that compute with integers. Their operands have been fetched.
#ifndef PICKLOCK_FRONTEND_SHADOW_ARITHMETIC_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_ARITHMETIC_X86_64_H

#include "frontend/shadow/cpu_x86_64.h"

// In the order of their encoding.
typedef enum Arithmetic {
    ARITHMETIC_ADD,
    ARITHMETIC_OR,
    ARITHMETIC_ADD_WITH_CARRY,
    ARITHMETIC_SUBTRACT_WITH_BORROW,
    ARITHMETIC_AND,
    ARITHMETIC_SUBTRACT,
    ARITHMETIC_XOR,
    ARITHMETIC_COMPARE,
} Arithmetic;

// Sets the flags, and gives the result.
Datum arithmetic_compute(Cpu *cpu, Arithmetic arithmetic, Datum left, Datum right);
Datum arithmetic_multiply(Cpu *cpu, Datum left, Datum right);

// Each of the rest works on `cpu->other`. In the first three, `cpu->reg` says which instruction of
// a group it is.
void arithmetic_shift(Cpu *cpu, uint32_t size, Datum count);
void arithmetic_of_one_operand(Cpu *cpu, uint32_t size);
void arithmetic_step(Cpu *cpu, uint32_t size);

// shld and shrd, which fill it from `cpu->reg`.
void arithmetic_shift_pair(Cpu *cpu, bool goes_left, Datum count);

// `action` is 0 to test the bit, and 1 to 3 to set, clear or flip it too.
void arithmetic_on_bit(Cpu *cpu, uint32_t action, uint64_t bit);

// bsf, bsr, tzcnt and lzcnt, by the last byte of their opcodes.
void arithmetic_find_bit(Cpu *cpu, uint32_t opcode);
void arithmetic_count_bits(Cpu *cpu);

#endif
