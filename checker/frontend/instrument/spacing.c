// Each instruction that mentions the frame is moved along with the variable that it is for. Where
// that is in any doubt, the frame stays as the compiler made it.
#include "frontend/instrument/spacing.h"

#include "frontend/instrument/dialect.h"

// These keep every alignment that needs no realigned frame.
enum { GAP_UNIT = 16, LARGEST_GAP = 1024 };

// A whole element past the end of an array must still be in the gap.
static int32_t gap_after(const Local *local) {
    const uint32_t size = local->element_size < LARGEST_GAP ? local->element_size : LARGEST_GAP;
    return size < GAP_UNIT ? GAP_UNIT : (int32_t)(size + GAP_UNIT - 1) / GAP_UNIT * GAP_UNIT;
}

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
        if (below != NULL && local->offset - local_end(below) < gap_after(below) &&
            !is_ambiguous(function, local->offset))
            ARRAY_PUSH(partings, (Parting){local->offset, gap_after(below)});
        below = local;
    }
}

static void move_locals(Function *function, const Partings *partings) {
    Locals moved = {0};
    for (size_t index = 0; index < function->locals.count; index++) {
        Local local = function->locals.items[index];
        local.offset -= spacing_shift(partings, local.offset);
        const int32_t end = index > 0 ? local_end(&moved.items[moved.count - 1]) : local.offset;
        if (local.offset > end)
            ARRAY_PUSH(
                &moved,
                (Local){.offset = end, .size = (uint32_t)(local.offset - end), .is_gap = true});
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
