// The registers of an x86-64 processor under the shadow, and the operands of one instruction.
#ifndef PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_CPU_X86_64_H

#include "frontend/shadow/flags.h"
#include "frontend/shadow/shadow.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, REGISTER_COUNT = 16 };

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
    OpenFlags saved_flags;
    X87 x87;
    uint64_t next; // the address of the next byte of code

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

// A byte that is 1 or 0, for the condition in the low four bits of an opcode.
Datum cpu_test(Cpu *cpu, uint32_t opcode);

// Sets the flags by the order of two numbers. They are opaque if either origin is open.
void cpu_compare_reals(Cpu *cpu, long double one, long double other, Datum one_origin,
                       Datum other_origin);

// An integer of this size; the least one, if it does not fit.
Datum cpu_truncate(long double real, uint32_t size);

#endif
