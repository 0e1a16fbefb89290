// Follows the address of an array's element through registers and spills, from the addition of its
// index to an access. Here a global too is reached through a register, so an operand says little.
#include "frontend/instrument/syntax_aarch64.h"

// Where the address is held.
typedef struct Holders {
    bool is_computed;
    uint32_t registers; // a bit for each of x0 to x30
    Span slot;          // empty until it is spilled
} Holders;

static uint32_t bit_of(Span operand) {
    const uint32_t number = syntax_register(operand).number;
    return number <= REGISTER_LINK ? 1U << number : 0;
}

static void follow(Holders *holders, const Instruction *instruction, const Split *split) {
    const uint32_t first = bit_of(split->operands[0]);
    if (instruction->kind == INSTRUCTION_CALL) {
        holders->registers = 0;
    } else if (instruction->access == GUARD_WRITE) {
        if ((holders->registers & first) != 0) holders->slot = split->address.inside;
    } else if (!holders->is_computed) {
        holders->is_computed = mnemonic_is(split, "add madd") && bit_of(split->operands[2]) != 0;
        holders->registers = holders->is_computed ? first : 0;
    } else {
        const bool copies =
            split->has_address
                ? instruction->is_spill && spans_are_alike(split->address.inside, holders->slot)
                : mnemonic_is(split, "mov") &&
                      (holders->registers & bit_of(split->operands[1])) != 0;
        holders->registers = copies ? holders->registers | first : holders->registers & ~first;
    }
}

bool dialect_reaches_element(const Statement *from, const Statement *access) {
    Holders holders = {0};
    Split split;
    for (const Statement *statement = from; statement < access; statement++)
        if (statement->instruction.kind != INSTRUCTION_NONE &&
            syntax_split(statement->text, &split))
            follow(&holders, &statement->instruction, &split);
    return syntax_split(access->text, &split) && split.address.is_fixed &&
           split.address.offset == 0 && (holders.registers & bit_of(split.address.base)) != 0;
}
