// Rewrites an AArch64 function of GCC's for a frame with gaps in it. The frame record and the saved
// registers lie below the variables, so both registers keep their distance from those. Clang's
// frames stay as they are: an address that it takes may be the end of the variable below.
#include "frontend/instrument/syntax_aarch64.h"

#include <stdlib.h>

// An instruction whose constant is to change.
typedef struct Move {
    size_t statement;
    int32_t addend;
} Move;

typedef ARRAY(Move) Moves;

static bool is_frame_register(Span operand) {
    const uint32_t number = syntax_register(operand).number;
    return number == REGISTER_STACK || number == REGISTER_FRAME;
}

// Offsets have a short reach, and the shortest where they are not aligned or are for a pair.
static bool reaches(const Split *split, int32_t offset) {
    enum { MOST_UNALIGNED = 255, MOST_OF_A_PAIR = 63, MOST = 4095 };
    if (!split->has_address) return offset >= 0 && offset <= MOST;
    const int32_t size = (int32_t)syntax_register(split->operands[0]).size;
    if (split->count > 1)
        return abs(offset) <= MOST_OF_A_PAIR * (mnemonic_is(split, "ldpsw") ? 4 : size);
    return offset >= 0 && size != 0 && offset <= (offset % size == 0 ? MOST : MOST_UNALIGNED);
}

// GCC may reach an element from the top of the frame.
static bool is_sure_of_variable(const Function *function, int32_t offset) {
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++)
        if (local_holds(local, offset))
            return local->variable != 0 || local_end(local) < function->anchors.call_frame;
    return false;
}

// What is to be added to the constant, which is also given. False if that is in doubt.
static bool find_addend(const Function *function, const Partings *partings,
                        const Instruction *instruction, const Split *split, int32_t *constant,
                        int32_t *addend) {
    const Anchors *anchors = &function->anchors;
    const Address *address = &split->address;
    *constant = address->step != 0 ? address->step : address->offset;
    if (!split->has_address) syntax_constant(split->operands[2], constant);
    if (split->has_address ? address->step != 0 && is_frame_register(address->base)
                           : span_is(split->operands[0], "sp")) {
        *addend = *constant < 0 ? -spacing_growth(partings) : spacing_growth(partings);
        return split->count <= 3 && abs(*constant) == anchors->call_frame - anchors->stack;
    }
    if (instruction->points_at_slot) {
        *addend = -spacing_shift(partings, instruction->frame_offset);
        return mnemonic_is(split, "add") &&
               is_sure_of_variable(function, instruction->frame_offset);
    }
    if (split->has_address && is_frame_register(address->base))
        *addend = -spacing_shift(partings,
                                 *constant + (span_is(address->base, "sp") ? anchors->stack : 0));
    return true;
}

// The constant is the last number of the line, before any comment.
static void make_move(Function *function, Move move) {
    Statement *statement = &function->statements.items[move.statement];
    const char *old = statement->text;
    const char *comment = strstr(old, "//");
    const char *number = comment != NULL ? comment : old + strlen(old);
    while (*--number != ',') continue;
    number += strspn(number, ", #");
    char *rest = NULL;
    const long value = strtol(number, &rest, 0) + move.addend;
    char *text = string_format("%.*s%ld%s", (int)(number - old), old, value, rest);
    ARRAY_PUSH(&function->rewritten, text);
    statement->text = text;
    Instruction *instruction = &statement->instruction;
    if (instruction->kind == INSTRUCTION_ACCESS)
        instruction->operand = dialect_decode(text).operand;
    if (instruction->names_slot || instruction->points_at_slot)
        instruction->frame_offset += move.addend;
}

static bool plan_move(const Function *function, const Partings *partings, size_t index,
                      Moves *moves) {
    const Statement *statement = &function->statements.items[index];
    if (string_starts_with(statement->text, ".cfi_offset"))
        ARRAY_PUSH(moves, (Move){index, -spacing_growth(partings)});
    if (statement->instruction.kind == INSTRUCTION_NONE) return true;
    Split split;
    int32_t constant = 0;
    int32_t addend = 0;
    if (!syntax_split(statement->text, &split) ||
        !find_addend(function, partings, &statement->instruction, &split, &constant, &addend))
        return false;
    if (addend == 0) return true;
    ARRAY_PUSH(moves, (Move){index, addend});
    return constant != 0 && reaches(&split, constant + addend);
}

bool dialect_spread_frame(Function *function, const Partings *partings) {
    Moves moves = {0};
    bool can = function->anchors.base_is_below;
    for (size_t index = 0; can && index < function->statements.count; index++)
        can = plan_move(function, partings, index, &moves);
    for (size_t index = 0; can && index < moves.count; index++)
        make_move(function, moves.items[index]);
    // A test of a variable stands for its load.
    for (Statement *test = function->statements.items;
         can && test != ARRAY_END(&function->statements); test++)
        if (test->instruction.is_compared_with_constant && !test->instruction.names_slot)
            test->instruction.frame_offset -=
                spacing_shift(partings, test->instruction.frame_offset);
    ARRAY_RELEASE(&moves);
    return can;
}
