// The registers of an x86-64 processor under the shadow, and the operands of one instruction.
#ifndef PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H

#include "frontend/shadow/shadow.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, REGISTER_COUNT = 16 };

typedef enum Condition {
    CONDITION_OVERFLOW,
    CONDITION_CARRY,
    CONDITION_ZERO,
    CONDITION_CARRY_OR_ZERO,
    CONDITION_SIGN,
    CONDITION_PARITY,
    CONDITION_LESS,
    CONDITION_LESS_OR_ZERO,
} Condition;

// The flags are worked out only when they are asked for, so that a comparison stays one term.
typedef enum FlagsKind { FLAGS_GIVEN, FLAGS_OF_LOGIC, FLAGS_OF_SUM, FLAGS_OF_DIFFERENCE } FlagsKind;

typedef struct Flags {
    FlagsKind kind;
    Datum left;
    Datum right;
    Datum result;
    Datum given[CONDITION_PARITY + 1]; // of the five conditions that are flags
} Flags;

typedef struct SavedFlags {
    Term term;
    Flags flags;
} SavedFlags;

// A register, or bytes of memory.
typedef struct Operand {
    bool is_memory;
    uint32_t number;
    Datum address;
} Operand;

typedef struct Cpu {
    Shadow *shadow;
    Terms *terms;
    Datum registers[REGISTER_COUNT];
    Datum vectors[REGISTER_COUNT][2];
    Flags flags;
    ARRAY(SavedFlags) saved_flags; // the open ones that have been pushed
    uint64_t next;                 // the address of the next byte of code

    // Of the present instruction.
    uint32_t rex;
    uint32_t size;   // of an operand that is not a byte
    uint32_t repeat; // its prefix 0xf2 or 0xf3, or zero
    bool has_size_prefix;
    Operand reg; // the two that its ModRM byte names
    Operand other;
} Cpu;

// The next bytes of code, with their sign extended.
uint64_t cpu_fetch(Cpu *cpu, uint32_t size);

// Reads the prefixes, and gives the first byte after them.
uint32_t cpu_fetch_opcode(Cpu *cpu);

// Reads the ModRM byte and what goes with it. A constant of `trailing` bytes comes after those.
void cpu_fetch_operands(Cpu *cpu, uint32_t trailing);

static inline Operand cpu_register(uint32_t number) { return (Operand){.number = number}; }

Datum cpu_get(Cpu *cpu, const Operand *operand, uint32_t size);
void cpu_put(Cpu *cpu, const Operand *operand, Datum datum);

void cpu_push(Cpu *cpu, Datum datum);
Datum cpu_pop(Cpu *cpu);

// A byte that is 1 or 0. The second takes the low four bits of an opcode.
Datum cpu_condition(Cpu *cpu, Condition condition);
Datum cpu_test(Cpu *cpu, uint32_t opcode);

// Changes one flag, and keeps the others.
void cpu_set_flag(Cpu *cpu, Condition flag, Datum datum);

void cpu_push_flags(Cpu *cpu);
void cpu_pop_flags(Cpu *cpu);

#endif
