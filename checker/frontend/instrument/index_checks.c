#include "frontend/instrument/index_checks.h"

#include "frontend/instrument/dialect.h"
#include "frontend/instrument/hooks.h"

#include <string.h>

// The next statement that does more than arithmetic and spills.
static const Statement *next_effect(const Function *function, const Statement *statement) {
    const Statement *last = &function->statements.items[function->statements.count - 1];
    while (statement < last) {
        const Instruction *instruction = &(++statement)->instruction;
        const bool is_quiet = instruction->kind == INSTRUCTION_NONE ||
                              instruction->kind == INSTRUCTION_PLAIN || instruction->is_spill ||
                              hooks_kind(instruction) != HOOK_NONE;
        if (!is_quiet) break;
    }
    return statement;
}

static bool touches_element(const Statement *from, const Statement *statement, GuardEvent access) {
    const Instruction *instruction = &statement->instruction;
    return instruction->kind == INSTRUCTION_ACCESS && instruction->access == access &&
           dialect_reaches_element(from, statement);
}

// Clang may reach the very next block by a jump.
static const Statement *if_not_taken(const Function *function, const Statement *branch) {
    const Statement *next = next_effect(function, branch);
    if (next->instruction.kind != INSTRUCTION_JUMP || next->target == NO_STATEMENT) return next;
    return next_effect(function, &function->statements.items[next->target]);
}

bool index_checks_emit_strict(const Function *function, size_t index, Text *output) {
    const Statement *branch = &function->statements.items[index];
    if (!string_starts_with(branch->text, dialect_branch_if_at_most) ||
        branch->target == NO_STATEMENT || !function->is_from_clang ||
        strstr(if_not_taken(function, branch)->text, "__ubsan_handle_out_of_bounds") == NULL)
        return false;
    const Statement *passed = &function->statements.items[branch->target];
    const Statement *read = next_effect(function, passed);
    const Statement *write = next_effect(function, read);
    if (!touches_element(passed, read, GUARD_READ) ||
        !touches_element(passed, write, GUARD_WRITE) || read->site.line != write->site.line ||
        read->site.column != write->site.column)
        return false;
    text_format(output, "%s%s\n", dialect_branch_if_below,
                branch->text + strlen(dialect_branch_if_at_most));
    return true;
}
