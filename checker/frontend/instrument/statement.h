// A line of a function's assembly, decoded.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_STATEMENT_H
#define PICKLOCK_FRONTEND_INSTRUMENT_STATEMENT_H

#include "frontend/instrument/dialect.h"

#define NO_STATEMENT SIZE_MAX

struct Statement {
    const char *text;
    Instruction instruction;
    bool is_inline;         // the user's own assembly
    bool is_redirected;     // a call of the instruction's target, whatever the text says
    bool is_unheeded;       // a call on whose value no verdict can depend
    size_t target;          // the statement that a jump leads to, or NO_STATEMENT
    const Function *callee; // of a call, if some source file defines it
    uint32_t file;
    uint32_t line;
    uint32_t column;
};

// Which of several functions of one name a call from another file reaches: the last kind.
typedef enum Linkage { LINKAGE_STATIC, LINKAGE_WEAK, LINKAGE_GLOBAL } Linkage;

struct Function {
    Span name;
    Linkage linkage;
    uint32_t number; // among those of all the files
    Text preface;    // the directives and data between the function before and this one
    ARRAY(Statement) statements;
    bool takes_frame_address;
};

static inline bool calls_prefix(const Instruction *instruction, const char *prefix) {
    return instruction->kind == INSTRUCTION_CALL && instruction->target.length >= strlen(prefix) &&
           string_starts_with(instruction->target.start, prefix);
}

// No pointer can reach a spill, nor any slot of a frame whose address is never taken.
static inline bool needs_guard(const Function *function, const Instruction *access) {
    return !access->is_local || (!access->is_spill && function->takes_frame_address);
}

static inline bool runs_straight_on(const Instruction *instruction) {
    return instruction->kind == INSTRUCTION_NONE || instruction->kind == INSTRUCTION_PLAIN ||
           instruction->kind == INSTRUCTION_ACCESS;
}

static inline bool jumps_to_unknown(const Statement *statement) {
    const InstructionKind kind = statement->instruction.kind;
    const bool jumps = kind == INSTRUCTION_JUMP || kind == INSTRUCTION_BRANCH;
    return kind == INSTRUCTION_COMPUTED_JUMP || (jumps && statement->target == NO_STATEMENT);
}

// The statements that are known to follow this one, and their count.
static inline size_t statement_successors(const Function *function, size_t index, size_t next[2]) {
    const Statement *statement = &function->statements.items[index];
    const InstructionKind kind = statement->instruction.kind;
    size_t count = 0;
    if (statement->target != NO_STATEMENT) next[count++] = statement->target;
    if (kind != INSTRUCTION_JUMP && kind != INSTRUCTION_RETURN && kind != INSTRUCTION_TRAP &&
        index + 1 < function->statements.count)
        next[count++] = index + 1;
    return count;
}

#endif
