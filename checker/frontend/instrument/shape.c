#include "frontend/instrument/shape.h"

#include "frontend/instrument/hooks.h"

// Checks and hints do not count, so that a call and an assert() on its result are one thing.
static bool does_something(const Statement *statement) {
    const Instruction *instruction = &statement->instruction;
    if (instruction->kind == INSTRUCTION_CALL)
        return instruction->target.length == 0 ||
               (hooks_kind(instruction) == HOOK_NONE &&
                !string_starts_with(instruction->target.start, "__assert") &&
                !string_starts_with(instruction->target.start, "__ubsan"));
    return instruction->kind == INSTRUCTION_ACCESS && !instruction->is_local;
}

bool shape_is_wrapper(const Function *function) {
    uint32_t line = 0;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Statement *statement = &function->statements.items[index];
        if (statement->target <= index) return false;
        if (!does_something(statement)) continue;
        if (line != 0 && line != statement->line) return false;
        line = statement->line;
    }
    return true;
}

static bool stays_private(const Function *function, const Statement *statement) {
    const Instruction *instruction = &statement->instruction;
    switch (instruction->kind) {
    case INSTRUCTION_NONE:
    case INSTRUCTION_PLAIN: return true;
    case INSTRUCTION_JUMP:
    case INSTRUCTION_BRANCH: return !jumps_to_unknown(statement);
    case INSTRUCTION_ACCESS:
        return instruction->is_local && instruction->action == ACTION_NONE &&
               !function->takes_frame_address;
    default: return false;
    }
}

bool shape_is_closed(const Function *function, size_t start) {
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
