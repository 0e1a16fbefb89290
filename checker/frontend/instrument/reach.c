// A pointer into a frame starts from an instruction that takes an address, and in a correct program
// it stays within its variable. A guard fails any access through a pointer that has left it. So a
// variable whose address no instruction takes is touched only by instructions that name its slot.
//
// Compilers split the offset of an array's element over several instructions, so every variable
// that holds an array counts as within reach.
#include "frontend/instrument/reach.h"

static void fill_holes(Function *function) {
    Locals all = {0};
    int32_t end = -STACK_SIZE;
    for (size_t index = 0; index <= function->locals.count; index++) {
        const bool is_last = index == function->locals.count;
        const int32_t start =
            is_last ? function->anchors.call_frame : function->locals.items[index].offset;
        if (start > end) ARRAY_PUSH(&all, (Local){.offset = end, .size = (uint32_t)(start - end)});
        if (is_last) break;
        ARRAY_PUSH(&all, function->locals.items[index]);
        end = local_end(&function->locals.items[index]);
    }
    ARRAY_RELEASE(&function->locals);
    function->locals = all;
}

// Whether an address may be computed from several instructions, of which none tells where it leads.
static bool has_untold_address(const Function *function) {
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        if (instruction->takes_frame_address && !instruction->points_at_slot) return true;
    }
    return false;
}

static void note_address(Function *function, const Instruction *taking) {
    for (Local *local = function->locals.items; local != ARRAY_END(&function->locals); local++)
        local->is_in_reach |= local_is_pointed_at(local, taking);
}

// What the compiler keeps between the variables may be an array too.
static void note_access(Function *function, const Instruction *access) {
    for (Local *local = function->locals.items; local != ARRAY_END(&function->locals); local++)
        local->is_in_reach |=
            local->variable == 0 && local_holds(local, access->frame_offset) && !access->is_spill;
}

static bool is_in_reach(const Function *function, const Instruction *access) {
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++)
        if (local->is_in_reach && local_is_touched(local, access)) return true;
    return false;
}

void reach_find(Function *function) {
    fill_holes(function);
    const bool has_untold = has_untold_address(function);
    Statement *statements = function->statements.items;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *instruction = &statements[index].instruction;
        if (instruction->points_at_slot) note_address(function, instruction);
        if (instruction->names_slot && has_untold) note_access(function, instruction);
    }
    for (Local *local = function->locals.items; local != ARRAY_END(&function->locals); local++)
        local->is_in_reach |=
            function->takes_frame_address && (local->holds_array || function->anchors.is_obscure);
    for (size_t index = 0; index < function->statements.count; index++) {
        Instruction *access = &statements[index].instruction;
        access->is_out_of_reach = access->is_local && !is_in_reach(function, access);
    }
}
