// The parts of an AArch64 instruction, as GCC and Clang spell them.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SYNTAX_AARCH64_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SYNTAX_AARCH64_H

#include "frontend/instrument/dialect.h"

enum { MAX_OPERANDS = 5 };

// x0 to x30 have their own numbers.
enum {
    REGISTER_FIRST_PRESERVED = 19,
    REGISTER_FRAME = 29,
    REGISTER_LINK = 30,
    REGISTER_STACK,
    REGISTER_ZERO,
    REGISTER_FIRST_VECTOR,
    REGISTER_NONE = REGISTER_FIRST_VECTOR + 32,
};

// The bits of x19 to x28 come first, then those of d8 to d15.
enum { PRESERVED_INTEGERS = 10, PRESERVED_VECTORS = 8, FIRST_PRESERVED_VECTOR = 8 };

// In a set, a general register has the bit of its number, and the vector registers follow.
enum { FIRST_VECTOR_BIT = 32 };

typedef struct Register {
    uint32_t number;
    uint32_t size; // zero for a vector that is named by its lanes
} Register;

typedef struct Address {
    Span text;   // from the bracket to the end of the instruction
    Span inside; // the brackets
    Span base;
    bool is_fixed; // it is the base plus `offset`, with no index or symbol
    int32_t offset;
    int32_t step; // what the instruction adds to the base
} Address;

typedef struct Split {
    Span mnemonic;
    Span operands[MAX_OPERANDS]; // those before the address
    size_t count;
    bool has_address;
    Address address;
} Split;

// Each is false if the text has another form.
bool syntax_split(const char *line, Split *split);
bool syntax_address(Span text, Address *address);
bool syntax_constant(Span text, int32_t *value);

// REGISTER_NONE if the operand is anything else.
Register syntax_register(Span operand);

// The register's bit in dialect_preserved_registers, or zero.
uint32_t syntax_preserved_bit(uint32_t number);

static inline bool mnemonic_is(const Split *split, const char *words) {
    return span_is_among(split->mnemonic, words);
}

#endif
