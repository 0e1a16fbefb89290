// Rewrites an x86-64 function for a frame with gaps in it.
#include "frontend/instrument/syntax_x86_64.h"

#include <stdlib.h>

// A number in an instruction that is to change.
typedef struct Edit {
    size_t statement;
    const char *number;
    int32_t addend;
} Edit;

typedef struct Spreader {
    const Function *function;
    const Partings *partings;
    ARRAY(Edit) edits;
    const char *base; // the register
    bool saves_registers;
} Spreader;

// The nearest instruction in that direction. It has no operands if there is none.
static Split step(const Function *function, size_t *index, int direction) {
    Split split = {0};
    do *index += (size_t)direction;
    while (*index < function->statements.count &&
           function->statements.items[*index].instruction.kind == INSTRUCTION_NONE);
    if (*index < function->statements.count)
        x86_split(function->statements.items[*index].text, &split);
    return split;
}

static bool adds_constant(const Split *split, Span target) {
    return split->count == 2 && mnemonic_is(split, "addq subq") &&
           split->operands[0].start[0] == '$' && spans_are_alike(split->operands[1], target);
}

static int32_t sign_of(const Split *split) { return mnemonic_is(split, "addq") ? 1 : -1; }

static void add_to_sum(Spreader *spreader, size_t index, const Split *split, int32_t addend) {
    ARRAY_PUSH(&spreader->edits,
               (Edit){index, split->operands[0].start + 1, sign_of(split) * addend});
}

static const Local *local_at(const Function *function, int32_t offset) {
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++)
        if (local_holds(local, offset)) return local;
    return NULL;
}

static bool move_prologue(Spreader *spreader) {
    for (size_t index = SIZE_MAX;;) {
        const Split split = step(spreader->function, &index, 1);
        if (adds_constant(&split, span_of("%rsp"))) {
            add_to_sum(spreader, index, &split, -spacing_growth(spreader->partings));
            return true;
        }
        if (split.count == 0 || !mnemonic_is(&split, "pushq movq andq") ||
            x86_is_memory(split.operands[split.count - 1]))
            return false;
        spreader->saves_registers |=
            mnemonic_is(&split, "pushq") && !span_is(split.operands[0], "%rbp");
    }
}

static bool move_epilogue(Spreader *spreader, size_t index) {
    Split split;
    do split = step(spreader->function, &index, -1);
    while (mnemonic_is(&split, "popq"));
    if (adds_constant(&split, span_of("%rsp"))) {
        add_to_sum(spreader, index, &split, spacing_growth(spreader->partings));
        return true;
    }
    return mnemonic_is(&split, "leave") ||
           (split.count == 2 && mnemonic_is(&split, "movq leaq") &&
            span_has(split.operands[0], "%rbp") && span_is(split.operands[1], "%rsp"));
}

// GCC reaches an element of an array of structures in three steps: it allows for the registers that
// it has saved or for a realigned frame, adds the base, and subtracts the rest of the array's
// offset.
static bool move_sum(Spreader *spreader, size_t index, const Split *sum) {
    const Function *function = spreader->function;
    size_t before = index;
    size_t after = index;
    const Split first = step(function, &before, -1);
    const Split last = step(function, &after, 1);
    if (!mnemonic_is(sum, "addq") || !adds_constant(&last, sum->operands[1])) return false;
    long offset = sign_of(&last) * strtol(last.operands[0].start + 1, NULL, 10);
    const bool is_realigned = function->anchors.counts_from_stack;
    if (spreader->saves_registers || is_realigned) {
        if (first.count != 2 || !mnemonic_is(&first, "leaq") ||
            (first.operands[0].start[0] == '-') == is_realigned ||
            !spans_are_alike(first.operands[1], sum->operands[1]))
            return false;
        offset += strtol(first.operands[0].start, NULL, 10);
    }
    const Local *array = local_at(function, (int32_t)offset);
    add_to_sum(spreader, after, &last, -spacing_shift(spreader->partings, (int32_t)offset));
    return array != NULL && array->holds_array;
}

// An index may be counted from outside its array, and an address from the top of the frame.
static bool is_sure_of_variable(const Function *function, const Instruction *taking, Span operand) {
    const Local *local = local_at(function, taking->frame_offset);
    if (local == NULL) return true; // it is among the arguments
    if (span_has(operand, ","))
        return function->is_from_clang ? local->offset == taking->frame_offset : local->holds_array;
    return local->variable != 0 || function->is_from_clang ||
           local_end(local) < function->anchors.call_frame;
}

static bool move_instruction(Spreader *spreader, size_t index) {
    const Statement *statement = &spreader->function->statements.items[index];
    const Instruction *instruction = &statement->instruction;
    Split split;
    if (instruction->kind == INSTRUCTION_RETURN) return move_epilogue(spreader, index);
    if (instruction->kind == INSTRUCTION_NONE || strstr(statement->text, spreader->base) == NULL)
        return true;
    if (!x86_split(statement->text, &split) || split.count == 0) return false;
    if (!instruction->names_slot && !instruction->points_at_slot)
        return !instruction->takes_frame_address || move_sum(spreader, index, &split);
    size_t operand = 0;
    while (!span_has(split.operands[operand], spreader->base)) operand++;
    const int32_t shift = spacing_shift(spreader->partings, instruction->frame_offset);
    if (shift != 0 && !x86_is_memory(split.operands[operand])) return false;
    if (shift != 0)
        ARRAY_PUSH(&spreader->edits, (Edit){index, split.operands[operand].start, -shift});
    return instruction->names_slot ||
           is_sure_of_variable(spreader->function, instruction, split.operands[operand]);
}

static void make_edit(Function *function, Edit edit) {
    Statement *statement = &function->statements.items[edit.statement];
    Instruction *instruction = &statement->instruction;
    const char *old = statement->text;
    char *rest = NULL;
    const long value = strtol(edit.number, &rest, 10) + edit.addend;
    char *text = string_format("%.*s%ld%s", (int)(edit.number - old), old, value, rest);
    if (instruction->kind == INSTRUCTION_ACCESS)
        instruction->operand = (Span){text + (edit.number - old),
                                      instruction->operand.length + strlen(text) - strlen(old)};
    if (instruction->names_slot || instruction->points_at_slot)
        instruction->frame_offset += edit.addend;
    statement->text = text;
    ARRAY_PUSH(&function->rewritten, text);
}

bool dialect_spread_frame(Function *function, const Partings *partings) {
    Spreader spreader = {.function = function,
                         .partings = partings,
                         .base = function->anchors.counts_from_stack ? "%rsp" : "%rbp"};
    bool can = move_prologue(&spreader);
    for (size_t index = 0; can && index < function->statements.count; index++)
        can = move_instruction(&spreader, index);
    for (size_t index = 0; can && index < spreader.edits.count; index++)
        make_edit(function, spreader.edits.items[index]);
    ARRAY_RELEASE(&spreader.edits);
    return can;
}
