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
    Span target;    // the label or function; empty for a call through a register
    bool is_served; // it is no call, but the guest library has a stub of that name to stand for it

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
    bool is_out_of_reach;           // it is local, and no pointer can lead to its slot
    bool names_slot;                // it touches the bytes at `frame_offset` from the frame's base
    bool points_at_slot;            // it takes the address of those, or indexes from there
    bool may_point_past;            // and that may be meant as the end of the variable below
    int32_t frame_offset;

    bool unwinds;  // a branch that stands for an exception from the call before it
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
    bool is_landing_pad;
    bool is_redirected;            // a call of the instruction's target, whatever the text says
    size_t target;                 // the statement that a jump leads to, or NO_STATEMENT
    const struct Function *callee; // of a call, if some source file defines it
} Statement;

typedef ARRAY(Statement) Statements;

// Which of several functions of one name a call from another file reaches: the last kind.
typedef enum Linkage { LINKAGE_STATIC, LINKAGE_WEAK, LINKAGE_GLOBAL } Linkage;

// What a call may do instead of returning.
typedef struct Fate {
    bool ends_process; // and can do nothing else
    bool may_end_thread;
    bool may_throw;
    uint8_t powers; // Powers
} Fate;

// How the slots of a frame are counted. Its *base* is the frame pointer, unless it is realigned.
typedef struct Anchors {
    bool are_known;
    bool counts_from_stack;
    bool base_is_below;     // the variables, so that it moves down when the frame grows
    bool is_obscure;        // an address in it may be computed from that of another variable
    int32_t alignment;      // of a frame that is realigned
    uint32_t base_register; // as DWARF numbers them
    uint32_t stack_register;
    int32_t stack;      // where that points, from the base
    int32_t call_frame; // and where the frame ends
} Anchors;

// Statements, with both ends.
typedef struct Stretch {
    size_t first;
    size_t last;
} Stretch;

// A variable in a frame, or what lies between two.
typedef struct Local {
    int32_t offset;
    uint32_t size;
    uint32_t variable;     // its number in Sites, or zero
    ARRAY(Stretch) block;  // empty if it lasts as long as the function
    uint32_t element_size; // of an array; else zero
    bool is_parameter;     // of the function itself
    bool may_be_result;    // of an inlined function, whose caller then goes on using the slot
    bool is_temporary;     // its block is then just the calls of its destructor
    bool holds_array;
    bool is_gap;      // that has been put in
    bool is_in_reach; // of a pointer
} Local;

typedef ARRAY(Local) Locals;

// A variable whose size is a constant, and that lies at no fixed place in the frame.
typedef struct Unplaced {
    uint32_t line;
    uint32_t size;
} Unplaced;

// A gap that goes into a frame. All that lies below the offset moves down.
typedef struct Parting {
    int32_t offset;
    int32_t size;
} Parting;

typedef ARRAY(Parting) Partings;

static inline int32_t spacing_shift(const Partings *partings, int32_t offset) {
    int32_t shift = 0;
    for (size_t index = 0; index < partings->count; index++)
        shift += offset < partings->items[index].offset ? partings->items[index].size : 0;
    return shift;
}

// By how much the frame grows.
static inline int32_t spacing_growth(const Partings *partings) {
    int32_t growth = 0;
    for (size_t index = 0; index < partings->count; index++)
        growth += partings->items[index].size > 0 ? partings->items[index].size : 0;
    return growth;
}

typedef struct Function {
    Span name;
    Linkage linkage;
    Text preface; // the directives and data between the function before and this one
    Statements statements;
    OwnedStrings rewritten; // the texts of the statements that have changed
    Anchors anchors;
    Locals locals; // by offset; empty if they are not known
    bool is_from_clang;
    ARRAY(Unplaced) unplaced;
    bool is_of_library; // as in SourceFile
    bool takes_frame_address;
    bool has_loop;
    bool has_unknown_jump;
    Fate fate; // as far as endless_loops.c has learnt it
} Function;

static inline Instruction instruction_served_by(const char *stub) {
    return (Instruction){.kind = INSTRUCTION_CALL, .target = span_of(stub), .is_served = true};
}

static inline bool calls_prefix(const Instruction *instruction, const char *prefix) {
    return instruction->kind == INSTRUCTION_CALL && span_starts_with(instruction->target, prefix);
}

static inline bool slots_overlap(const Instruction *one, const Instruction *other) {
    return one->frame_offset < other->frame_offset + (int32_t)other->size &&
           other->frame_offset < one->frame_offset + (int32_t)one->size;
}

static inline int32_t local_end(const Local *local) { return local->offset + (int32_t)local->size; }

static inline bool local_holds(const Local *local, int32_t offset) {
    return offset >= local->offset && offset < local_end(local);
}

static inline bool local_is_touched(const Local *local, const Instruction *access) {
    return access->names_slot && access->frame_offset < local_end(local) &&
           local->offset < access->frame_offset + (int32_t)access->size;
}

static inline bool local_is_pointed_at(const Local *local, const Instruction *taking) {
    return taking->points_at_slot &&
           (local_holds(local, taking->frame_offset) ||
            (taking->may_point_past && taking->frame_offset == local_end(local)));
}

// No pointer can reach a spill, nor any slot of a frame whose address is never taken.
static inline bool needs_guard(const Function *function, const Instruction *access) {
    return !access->is_local ||
           (!access->is_spill && !access->is_out_of_reach && function->takes_frame_address);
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
