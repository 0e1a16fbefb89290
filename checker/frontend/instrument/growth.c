// Both compilers add 15 to the size, round it down to a multiple of 16, and take that from the
// stack pointer. Clang does so in another register, which is then the array's address. GCC goes on
// to work out the address, above the room for the arguments of calls.
#include "frontend/instrument/growth.h"

#include "frontend/instrument/dialect.h"

#include <stdlib.h>

enum { ROUNDING = 15 };

static Calculation calculation_at(const Function *function, size_t index) {
    return index < function->statements.count && !function->statements.items[index].site.is_inline
               ? dialect_calculation(&function->statements.items[index])
               : (Calculation){0};
}

// Moves back to the statement that last wrote the register, on the straight way here.
static Calculation go_to_writer(const Function *function, size_t *index, uint32_t bit) {
    const Statement *statements = function->statements.items;
    while (bit != NO_REGISTER && *index > 0 && !statements[*index].is_jumped_to &&
           runs_straight_on(&statements[--*index].instruction)) {
        if (statements[*index].instruction.kind == INSTRUCTION_NONE) continue;
        const Calculation calculation = calculation_at(function, *index);
        if (calculation.kind != OPERATOR_NONE
                ? calculation.target == bit
                : (dialect_traffic(&statements[*index]).written >> bit & 1) != 0)
            return calculation;
    }
    return (Calculation){0};
}

static Calculation go_to_next(const Function *function, size_t *index) {
    do ++*index;
    while (*index < function->statements.count &&
           function->statements.items[*index].instruction.kind == INSTRUCTION_NONE);
    return calculation_at(function, *index);
}

// Clang leaves the rounding out where it can tell that there is no need. The source may have one of
// its own, but not at the place of the declaration.
static void find_rounding(const Function *function, Growth *growth) {
    size_t at = growth->subtraction;
    Calculation rounding = go_to_writer(function, &at, growth->amount);
    if (rounding.kind == OPERATOR_SCALE && !function->is_from_clang)
        rounding = go_to_writer(function, &at, rounding.left);
    size_t before = at;
    const Calculation sum = go_to_writer(function, &before, rounding.left);
    const Site *place = &function->statements.items[before].site;
    const Site *declaration = &function->statements.items[growth->subtraction].site;
    const bool adds = rounding.kind == OPERATOR_ROUND && sum.kind == OPERATOR_ADD &&
                      sum.constant == ROUNDING && place->line == declaration->line &&
                      place->column == declaration->column;
    if (!adds && rounding.kind != OPERATOR_DIVIDE) return;
    growth->rounding = at;
    growth->amount = rounding.left;
    growth->excess = ROUNDING;
}

static void find_address(const Function *function, Growth *growth) {
    size_t at = growth->arrival;
    const Calculation start = go_to_next(function, &at);
    const Calculation sum = go_to_next(function, &at);
    const uint32_t alignment = (uint32_t)sum.constant + 1;
    if ((start.kind != OPERATOR_MOVE && start.kind != OPERATOR_ADD) ||
        start.left != dialect_stack_register || sum.kind != OPERATOR_ADD ||
        sum.left != start.target || sum.right != NO_REGISTER || (alignment & (alignment - 1)) != 0)
        return;
    growth->birth = (Birth){.offset = (uint32_t)start.constant, .alignment = alignment};
    if (growth->excess != 0 && alignment > dialect_alignment_of_growth)
        growth->excess += (int32_t)(alignment - dialect_alignment_of_growth);
}

// Of a constant size only the debug information tells what it was before the rounding.
static uint32_t declared_size(const Function *function, size_t index, uint32_t rounded) {
    uint32_t size = 0;
    for (const Unplaced *array = function->unplaced.items; array != ARRAY_END(&function->unplaced);
         array++)
        if (array->line == function->statements.items[index].site.line &&
            rounded - array->size <= ROUNDING && array->size > size)
            size = array->size;
    return size != 0 ? size : rounded;
}

// False if the statement does not lower the stack by a register.
static bool find_growth(const Function *function, size_t index, Growth *growth) {
    Calculation step = calculation_at(function, index);
    if (step.kind == OPERATOR_NONE || step.target != dialect_stack_register) return false;
    size_t at = index;
    if (step.kind == OPERATOR_MOVE) {
        step = go_to_writer(function, &at, step.left);
        if (step.kind == OPERATOR_ROUND) step = go_to_writer(function, &at, step.left);
        size_t before = at;
        const Calculation copy = go_to_writer(function, &before, step.left);
        if ((step.kind != OPERATOR_SUBTRACT && step.constant >= 0) || copy.kind != OPERATOR_MOVE ||
            copy.left != dialect_stack_register)
            return false;
    } else if (step.kind != OPERATOR_SUBTRACT || step.right == NO_REGISTER) {
        return false;
    }
    *growth = (Growth){at, step.right, 0, at, step.target, index, {.alignment = at != index}};
    if (step.right != NO_REGISTER)
        find_rounding(function, growth);
    else
        growth->birth.size = declared_size(function, at, (uint32_t)abs(step.constant));
    if (at == index) find_address(function, growth);
    return true;
}

Growths growth_find_all(const Function *function, size_t body) {
    Growths growths = {0};
    Growth growth;
    for (size_t index = body; function->takes_frame_address && index < function->statements.count;
         index++)
        if (find_growth(function, index, &growth)) ARRAY_PUSH(&growths, growth);
    return growths;
}
