#include "frontend/instrument/control_flow.h"

#include "frontend/instrument/hooks.h"

// Checks and hints do not count, so that a call and an assert() on its result are one thing.
static bool does_something(const Statement *statement) {
    const Instruction *instruction = &statement->instruction;
    if (instruction->kind == INSTRUCTION_CALL)
        return hooks_kind(instruction) == HOOK_NONE && !calls_prefix(instruction, "__assert") &&
               !calls_prefix(instruction, "__ubsan");
    return instruction->kind == INSTRUCTION_ACCESS && !instruction->is_local;
}

bool control_flow_is_wrapper(const Function *function) {
    uint32_t line = 0;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Statement *statement = &function->statements.items[index];
        if (!does_something(statement)) continue;
        if (line != 0 && line != statement->site.line) return false;
        line = statement->site.line;
    }
    return !function->has_loop;
}

// A crash is a way out of the frame too.
static bool stays_in_frame(const Statement *statement) {
    const Instruction *instruction = &statement->instruction;
    if (instruction->may_trap) return false;
    switch (instruction->kind) {
    case INSTRUCTION_NONE:
    case INSTRUCTION_PLAIN: return true;
    case INSTRUCTION_JUMP:
    case INSTRUCTION_BRANCH: return !jumps_to_unknown(statement);
    case INSTRUCTION_ACCESS: return instruction->is_local && instruction->action == ACTION_NONE;
    default: return false;
    }
}

static bool stays_private(const Function *function, const Statement *statement) {
    return stays_in_frame(statement) &&
           !(statement->instruction.kind == INSTRUCTION_ACCESS && function->takes_frame_address);
}

bool control_flow_is_closed(const Function *function, size_t start) {
    bool *is_met = allocate(function->statements.count, sizeof *is_met);
    ARRAY(size_t) pending = {0};
    ARRAY_PUSH(&pending, start);
    bool is_closed = true;
    while (is_closed && pending.count > 0) {
        const size_t index = pending.items[--pending.count];
        size_t next[2];
        const size_t count = statement_successors(function, index, next);
        is_closed = count > 0 && stays_private(function, &function->statements.items[index]);
        for (size_t each = 0; each < count; each++) {
            if (!is_met[next[each]]) ARRAY_PUSH(&pending, next[each]);
            is_met[next[each]] = true;
        }
    }
    ARRAY_RELEASE(&pending);
    release(is_met);
    return is_closed;
}

static bool is_written_in(const Statement *first, const Statement *last, const Instruction *read) {
    for (const Statement *statement = first; statement <= last; statement++) {
        const Instruction *write = &statement->instruction;
        if (write->kind == INSTRUCTION_ACCESS && write->access != GUARD_READ &&
            slots_overlap(write, read))
            return true;
    }
    return false;
}

// Clang has these on AArch64.
static bool jumps_to_next(const Function *function, size_t jump) {
    return function->statements.items[jump].target == jump + 1;
}

// Only a test of one variable against a constant is understood, since a register may hold anything.
bool control_flow_is_steady(const Function *function, size_t jump) {
    const Statement *statements = function->statements.items;
    const size_t start = statements[jump].target;
    size_t test = NO_STATEMENT;
    for (size_t index = start; index <= jump; index++) {
        const Instruction *instruction = &statements[index].instruction;
        if (!stays_in_frame(&statements[index]) || statements[index].site.is_inline ||
            (instruction->kind == INSTRUCTION_JUMP && index != jump &&
             !jumps_to_next(function, index)) ||
            (instruction->kind == INSTRUCTION_BRANCH && test != NO_STATEMENT))
            return false;
        if (instruction->kind == INSTRUCTION_BRANCH) test = index;
    }
    if (test == NO_STATEMENT) return false;
    while (!statements[test].is_jumped_to &&
           statements[--test].instruction.kind == INSTRUCTION_NONE)
        continue;
    const Instruction *comparison = &statements[test].instruction;
    return comparison->is_compared_with_constant &&
           !is_written_in(&statements[start], &statements[jump], comparison);
}
