// A thread that is taken for idle hides a deadlock, so whatever is in doubt matters. Any decision
// does, and so there is only one path to follow.
#include "frontend/instrument/sequels.h"

#include "frontend/instrument/hooks.h"

#define SLEEPING_FOR_EVER "pause poll ppoll select pselect"

static const char harmless[] =
    SLEEPING_FOR_EVER " sleep usleep sched_yield pthread_testcancel printf fprintf puts fputs "
                      "putchar fputc fwrite fflush picklock_enter_loop picklock_come_round";
static const char ending_main[] = "exit _exit _Exit pthread_exit thrd_exit";

enum { DEEPEST_CALL = 3 };

static bool matters(const Function *function, const Statement *statement) {
    const Instruction *instruction = &statement->instruction;
    if (instruction->kind == INSTRUCTION_CALL)
        return hooks_kind(instruction) == HOOK_NONE &&
               !span_is_among(instruction->target, harmless);
    if (instruction->kind == INSTRUCTION_ACCESS)
        return instruction->access != GUARD_READ && needs_guard(function, instruction);
    return !runs_straight_on(instruction) && !instruction->unwinds &&
           (instruction->kind != INSTRUCTION_JUMP || jumps_to_unknown(statement));
}

// A path that is longer than its function goes round for ever.
static Sequel follow(const Function *function, size_t index, uint32_t depth) {
    const bool is_main = span_is(function->name, "main");
    for (size_t steps = 0; steps <= function->statements.count; steps++) {
        if (index == function->statements.count) return SEQUEL_MATTERS;
        const Statement *statement = &function->statements.items[index];
        const Instruction *instruction = &statement->instruction;
        if (instruction->kind == INSTRUCTION_RETURN) return is_main ? SEQUEL_NONE : SEQUEL_RETURNS;
        if (statement->callee != NULL) {
            const Sequel inside =
                depth < DEEPEST_CALL ? follow(statement->callee, 0, depth + 1) : SEQUEL_MATTERS;
            if (inside != SEQUEL_RETURNS) return inside;
        } else if (is_main && instruction->kind == INSTRUCTION_CALL &&
                   span_is_among(instruction->target, ending_main)) {
            return SEQUEL_NONE;
        } else if (matters(function, statement)) {
            return SEQUEL_MATTERS;
        }
        index = instruction->kind == INSTRUCTION_JUMP ? statement->target : index + 1;
    }
    return SEQUEL_NONE;
}

Sequel sequels_find(const Function *function, size_t index) {
    const Statement *call = &function->statements.items[index];
    const Span name = call->instruction.target;
    return call->callee != NULL || name.length == 0 || span_is_among(name, SLEEPING_FOR_EVER)
               ? follow(function, index + 1, 0)
               : SEQUEL_MATTERS;
}
