#include "frontend/instrument/temporaries.h"

#include "frontend/instrument/dialect.h"

// NO_STATEMENT unless just one statement stores to the slot that is reloaded.
static size_t find_spill(const Function *function, const Instruction *reload) {
    size_t spill = NO_STATEMENT;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *store = &function->statements.items[index].instruction;
        if (!store->is_spill || store->access != GUARD_WRITE || !slots_overlap(store, reload))
            continue;
        if (spill != NO_STATEMENT) return NO_STATEMENT;
        spill = index;
    }
    return spill;
}

const Instruction *temporaries_trace_argument(const Function *function, size_t index) {
    const Statement *statements = function->statements.items;
    for (uint64_t wanted = dialect_registers.arguments;
         index > 0 && !statements[index].is_jumped_to;) {
        const Instruction *instruction = &statements[--index].instruction;
        if (!runs_straight_on(instruction)) return NULL;
        if (instruction->kind == INSTRUCTION_NONE ||
            (dialect_traffic(&statements[index]).written & wanted) == 0)
            continue;
        const Calculation calculation = dialect_calculation(&statements[index]);
        const bool has_one_source = calculation.kind != OPERATOR_NONE &&
                                    calculation.left != NO_REGISTER &&
                                    calculation.right == NO_REGISTER;
        if (has_one_source && instruction->points_at_slot) return instruction;
        if (instruction->is_spill) {
            const size_t spill = find_spill(function, instruction);
            if (spill >= index) return NULL;
            index = spill;
        } else if (!has_one_source || calculation.kind != OPERATOR_MOVE) {
            return NULL;
        }
        wanted = dialect_traffic(&statements[index]).moved;
    }
    return NULL;
}

// A landing pad may destroy just those members of an object that have been made, so none is
// entered.
void temporaries_find_destructions(const Function *function, Destructions *destructions) {
    bool *is_seen = allocate(function->statements.count, sizeof *is_seen);
    ARRAY(size_t) pending = {0};
    ARRAY_PUSH(&pending, 0);
    while (pending.count > 0) {
        const size_t index = pending.items[--pending.count];
        if (is_seen[index]) continue;
        is_seen[index] = true;
        const Instruction *instruction = &function->statements.items[index].instruction;
        const Instruction *taking =
            calls_destructor(instruction) ? temporaries_trace_argument(function, index) : NULL;
        if (taking != NULL) ARRAY_PUSH(destructions, (Destruction){index, taking->frame_offset});
        size_t next[2];
        for (size_t count = statement_successors(function, index, next); count-- > 0;)
            if (!instruction->unwinds || next[count] == index + 1)
                ARRAY_PUSH(&pending, next[count]);
    }
    ARRAY_RELEASE(&pending);
    release(is_seen);
}
