// The part of x86 that a test may use: its names, its meaning and its machine code.
#ifndef PICKLOCK_COMMANDS_LITMUS_INSTRUCTION_SET_H
#define PICKLOCK_COMMANDS_LITMUS_INSTRUCTION_SET_H

#include "base/text.h"
#include "guest/operation.h"

// The general registers but the stack pointer, numbered in the order in which outcomes list them.
enum { ACCUMULATOR = 0, REGISTER_COUNT = 15 };

typedef struct Register {
    uint8_t number;
    uint8_t size; // zero for no register
} Register;

// The register of that name, in any case, or none. X86 has only those of 32-bit processors.
Register register_find(const char *name, bool is_intel);
void register_spell(Text *text, Register named, bool is_intel);

// Its number in machine code.
uint8_t register_encoding(uint8_t number);

typedef enum Opcode {
    OPCODE_MOVE,
    OPCODE_COMPUTE,
    OPCODE_EXCHANGE,
    OPCODE_EXCHANGE_ADD,
    OPCODE_COMPARE_EXCHANGE,
    OPCODE_FULL_FENCE,
    OPCODE_NOTHING,
} Opcode;

typedef struct Mnemonic {
    const char *name;
    Opcode opcode;
    uint32_t term_count; // with one, the source is the constant 1
    UpdateKind update;   // what it does to its target
    // The machine code of its forms for bytes, with a register as the source and with a constant.
    // With no terms, the first is the whole instruction.
    uint32_t with_register;
    uint8_t with_constant;
    uint8_t extension; // stands in ModRM where there is no register
} Mnemonic;

// In any case; NULL if there is none. Sets the size if the name has a suffix.
const Mnemonic *mnemonic_find(const char *name, uint8_t *size);

#endif
