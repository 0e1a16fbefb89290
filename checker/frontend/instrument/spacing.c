// Each instruction that mentions the frame is moved along with the variable that it is for. Where
// that is in any doubt, the frame stays as the compiler made it.
#include "frontend/instrument/spacing.h"

#include "frontend/instrument/dialect.h"

enum { GAP_UNIT = 16, LARGEST_GAP = 1024 };

// A whole element past the end of an array must still be in the gap.
static int32_t gap_after(const Local *local, int32_t unit) {
    const int32_t size =
        local->element_size < LARGEST_GAP ? (int32_t)local->element_size : LARGEST_GAP;
    return size < unit ? unit : (size + unit - 1) / unit * unit;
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

// Gaps keep every alignment. Where the base moves down too, a last parting makes up for that.
static void find_partings(const Function *function, Partings *partings) {
    const int32_t unit =
        function->anchors.counts_from_stack ? function->anchors.alignment : GAP_UNIT;
    const Local *below = NULL;
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++) {
        if (!local->is_in_reach) continue;
        if (below != NULL && local->offset - local_end(below) < gap_after(below, GAP_UNIT) &&
            !is_ambiguous(function, local->offset))
            ARRAY_PUSH(partings, (Parting){local->offset, gap_after(below, unit)});
        below = local;
    }
    const int32_t growth = spacing_growth(partings);
    if (growth > 0 && function->anchors.base_is_below)
        ARRAY_PUSH(partings, (Parting){INT32_MAX, -growth});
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
    function->anchors.call_frame -= spacing_shift(partings, function->anchors.call_frame);
}

void spacing_insert(Function *function, Partings *partings) {
    if (function->anchors.is_obscure) return;
    find_partings(function, partings);
    if (partings->count > 0 && dialect_spread_frame(function, partings))
        move_locals(function, partings);
    else
        partings->count = 0;
}
