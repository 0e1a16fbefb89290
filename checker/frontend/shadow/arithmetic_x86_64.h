// The instructions that compute with integers.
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

// Sets the flags, and gives the result. It is not for a comparison, which has none.
Datum arithmetic_compute(Cpu *cpu, Arithmetic arithmetic, Datum left, Datum right);

// The three forms of those.
Executor arithmetic_into_other;
Executor arithmetic_from_other;
Executor arithmetic_with_constant;

Executor arithmetic_test;
Executor arithmetic_multiply;
Executor arithmetic_of_one_operand; // test with a constant, not, neg, mul, imul, div, idiv
Executor arithmetic_step;           // inc, dec
Executor arithmetic_shift;
Executor arithmetic_shift_pair; // shld, shrd
Executor arithmetic_on_bit;     // bt, bts, btr, btc
Executor arithmetic_on_carry;   // cmc, clc, stc
Executor arithmetic_find_bit;   // bsf, bsr, tzcnt
Executor arithmetic_count_bits;

#endif
