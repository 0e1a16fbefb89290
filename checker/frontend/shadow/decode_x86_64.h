// Takes an x86-64 instruction apart. Each is decoded once, and followed many times.
#ifndef PICKLOCK_FRONTEND_SHADOW_DECODE_X86_64_H
#define PICKLOCK_FRONTEND_SHADOW_DECODE_X86_64_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, REGISTER_COUNT = 16, NO_REGISTER = REGISTER_COUNT };

// A register, or the memory that the instruction names.
typedef struct Operand {
    bool is_memory;
    bool is_high; // as a byte, it is one of %ah to %bh
    uint8_t number;
} Operand;

typedef struct Cpu Cpu;
typedef struct Decoded Decoded;

// False if the instruction turns out not to be known.
typedef bool Executor(Cpu *cpu, const Decoded *instruction);

struct Decoded {
    uint64_t address;
    Executor *execute;     // NULL if it is not known
    uint64_t constant;     // with its sign extended
    uint64_t displacement; // added to the base and the index
    uint8_t base;
    uint8_t index;
    uint8_t scale; // as a shift
    uint8_t length;
    uint8_t opcode; // its last byte
    uint8_t digit;  // by which the ModRM byte picks one of a group
    uint8_t size;   // of the operands
    uint8_t repeat; // the prefix 0xf2 or 0xf3, or zero
    bool has_size_prefix;
    Operand reg; // the two that its ModRM byte names
    Operand other;
};

// What follows an opcode, and what it says itself.
typedef enum Shape {
    HAS_OPERANDS = 1,    // a ModRM byte; if not, `reg` is %rax
    NAMES_REGISTER = 2,  // `other` is in the opcode's last three bits
    HAS_ADDRESS = 4,     // `other` is at the eight bytes that follow
    ON_BYTES = 8,        //
    MAYBE_ON_BYTES = 16, // if the opcode is even
    ON_WORDS = 32,       // of eight bytes, so a prefix for another size is not known
    SHORT_CONSTANT = 64, // of one byte
    TWO_BYTE_CONSTANT = 128,
    USUAL_CONSTANT = 256,    // of the operands' size, but at most four bytes
    FULL_CONSTANT = 512,     // of the operands' size
    CONSTANT_IN_TEST = 1024, // a usual one, if the digit is that of `test`
} Shape;

// The opcodes that match `opcode` but for the bits in `free`. Those after 0x0f are 0x100 higher.
typedef struct Encoding {
    uint16_t opcode;
    uint16_t free;
    uint16_t shape; // of Shape
    Executor *execute;
} Encoding;

// By the first encoding that matches.
Decoded decode_x86(uint64_t address, const Encoding *encodings, size_t count);

#endif
