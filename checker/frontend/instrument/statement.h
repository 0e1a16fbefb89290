// A line of a function's assembly, decoded.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_STATEMENT_H
#define PICKLOCK_FRONTEND_INSTRUMENT_STATEMENT_H

#include "base/text.h"
#include "frontend/instrument/sites.h"
#include "guest/guest.h"

#define NO_STATEMENT SIZE_MAX

// A piece of a line.
typedef struct Span {
    const char *start;
    size_t length;
} Span;

static inline Span span_of(const char *text) { return (Span){text, strlen(text)}; }

static inline bool spans_are_alike(Span one, Span other) {
    return one.length == other.length &&
           (one.length == 0 || memcmp(one.start, other.start, one.length) == 0);
}

static inline bool span_is(Span span, const char *text) {
    return spans_are_alike(span, span_of(text));
}

static inline bool span_starts_with(Span span, const char *prefix) {
    return span.length >= strlen(prefix) && string_starts_with(span.start, prefix);
}

static inline bool span_has(Span span, const char *text) {
    return memmem(span.start, span.length, text, strlen(text)) != NULL;
}

// `words` are separated by spaces.
static inline bool span_is_among(Span span, const char *words) {
    return is_among(span.start, span.length, words);
}

typedef enum InstructionKind {
    INSTRUCTION_NONE,  // a directive, a label or a comment
    INSTRUCTION_PLAIN, // touches no memory but to save or restore registers
    INSTRUCTION_ACCESS,
    INSTRUCTION_CALL,
    INSTRUCTION_JUMP,
    INSTRUCTION_BRANCH,
    INSTRUCTION_COMPUTED_JUMP,
    INSTRUCTION_RETURN,
    INSTRUCTION_FENCE,
    INSTRUCTION_TRAP, // it crashes, so nothing follows it
    INSTRUCTION_UNSUPPORTED,
} InstructionKind;

typedef struct Instruction {
    InstructionKind kind;
    Span target; // the label or function; empty for a call through a register

    Span operand; // of an access
    GuardEvent access;
    uint32_t size;
    // Of inline assembly whose guard must know more than the address: what it does, whether as one
    // update, and its other operand, which may be empty.
    Action action;
    bool is_locked;
    Span source;
    bool is_local;                  // the operand is a fixed slot of the function's own frame
    bool is_spill;                  // and the compiler says that no variable lives there
    bool is_compared_with_constant; // so the flags depend on the operand and on no register
    int32_t frame_offset;

    bool may_trap; // for some values, as a division does
    bool takes_frame_address;
    bool uses_vectors;
    uint32_t registers_read; // a bit for each register that calls preserve
    uint32_t registers_overwritten;
} Instruction;

typedef struct Statement {
    const char *text;
    Instruction instruction;
    Site site; // with no text
    bool is_jumped_to;
    bool is_redirected;            // a call of the instruction's target, whatever the text says
    size_t target;                 // the statement that a jump leads to, or NO_STATEMENT
    const struct Function *callee; // of a call, if some source file defines it
} Statement;

// Which of several functions of one name a call from another file reaches: the last kind.
typedef enum Linkage { LINKAGE_STATIC, LINKAGE_WEAK, LINKAGE_GLOBAL } Linkage;

// What a call may do instead of returning.
typedef struct Fate {
    bool ends_process; // and can do nothing else
    bool may_end_thread;
    uint8_t powers; // Powers
} Fate;

typedef struct Function {
    Span name;
    Linkage linkage;
    Text preface; // the directives and data between the function before and this one
    ARRAY(Statement) statements;
    bool takes_frame_address;
    bool has_loop;
    bool has_unknown_jump;
    Fate fate; // as far as endless_loops.c has learnt it
} Function;

static inline bool calls_prefix(const Instruction *instruction, const char *prefix) {
    return instruction->kind == INSTRUCTION_CALL && span_starts_with(instruction->target, prefix);
}

static inline bool slots_overlap(const Instruction *one, const Instruction *other) {
    return one->frame_offset < other->frame_offset + (int32_t)other->size &&
           other->frame_offset < one->frame_offset + (int32_t)one->size;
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
