// The parts of an x86-64 instruction in AT&T syntax.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SYNTAX_X86_64_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SYNTAX_X86_64_H

#include "frontend/instrument/dialect.h"

enum { MAX_OPERANDS = 4, MAX_MNEMONIC = 24 };

typedef struct Split {
    char mnemonic[MAX_MNEMONIC];
    Span operands[MAX_OPERANDS];
    size_t count;
} Split;

typedef struct Register {
    const char *whole; // the name of all its 64 bits; NULL if the operand is no general register
    uint32_t size;
    bool is_high_byte; // as %ah is
} Register;

bool x86_split(const char *line, Split *split);

// In bytes; zero for any letter but b, w, l and q.
uint32_t x86_suffix_size(char suffix);
Register x86_register(Span operand);

static inline bool x86_is_memory(Span operand) {
    return operand.start[0] != '$' && (operand.start[0] != '%' || span_has(operand, ":"));
}

// What an instruction with no prefix reads, writes and jumps to, whoever wrote it.
Instruction x86_decode(const char *line);

#endif
