// Each instruction that mentions the frame is moved along with the variable that it is for. Where
// that is in any doubt, the frame stays as the compiler made it.
#include "frontend/instrument/spacing.h"

#include "frontend/instrument/dialect.h"

static bool is_ambiguous(const Function *function, int32_t offset) {
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        if (instruction->points_at_slot && instruction->may_point_past &&
            instruction->frame_offset == offset)
            return true;
    }
    return false;
}

static void find_partings(const Function *function, Partings *partings) {
    const Local *below = NULL;
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++) {
        if (!local->is_in_reach) continue;
        if (below != NULL && local->offset - local_end(below) < GAP_SIZE / 2 &&
            !is_ambiguous(function, local->offset))
            ARRAY_PUSH(partings, local->offset);
        below = local;
    }
}

static void move_locals(Function *function, const Partings *partings) {
    Locals moved = {0};
    for (size_t index = 0; index < function->locals.count; index++) {
        Local local = function->locals.items[index];
        local.offset -= spacing_shift(partings, local.offset);
        if (index > 0 && local.offset > local_end(&moved.items[moved.count - 1]))
            ARRAY_PUSH(
                &moved,
                (Local){.offset = local.offset - GAP_SIZE, .size = GAP_SIZE, .is_gap = true});
        ARRAY_PUSH(&moved, local);
    }
    ARRAY_RELEASE(&function->locals);
    function->locals = moved;
}

void spacing_insert(Function *function, Partings *partings) {
    if (function->anchors.is_obscure) return;
    find_partings(function, partings);
    if (partings->count > 0 && dialect_spread_frame(function, partings))
        move_locals(function, partings);
    else
        partings->count = 0;
}
