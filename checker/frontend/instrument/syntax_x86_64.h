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

// The first of the general registers are those that calls preserve, but for %rbp and %rsp.
enum { GENERAL_REGISTERS = 16, PRESERVED_REGISTERS = 5 };

// The names of each, from the widest to the narrowest.
extern const char *const x86_register_names[GENERAL_REGISTERS][5];

typedef struct Register {
    uint32_t number;
    uint32_t size;     // zero if the operand is no general register
    bool is_high_byte; // as %ah is
} Register;

bool x86_split(const char *line, Split *split);

// In bytes; zero for any letter but b, w, l and q.
uint32_t x86_suffix_size(char suffix);
Register x86_register(Span operand);

static inline bool mnemonic_is(const Split *split, const char *words) {
    return is_among(split->mnemonic, strlen(split->mnemonic), words);
}

// Whether the mnemonic is one of the words, with or without a suffix that gives a size.
bool x86_has_stem(const Split *split, const char *words);

static inline bool x86_is_memory(Span operand) {
    return operand.start[0] != '$' && (operand.start[0] != '%' || span_has(operand, ":"));
}

// What an instruction with no prefix reads, writes and jumps to, whoever wrote it.
Instruction x86_decode(const char *line);

#endif
