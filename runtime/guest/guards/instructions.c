#include "guest/guards/instructions.h"

#include "guest/memory/stacks.h"

static Action action_of(const Operands *operands) {
    return (Action)(operands->form & FORM_ACTION_MASK);
}

static uint64_t source_of(const Operands *operands, uint32_t size) {
    return operands->source >> ((operands->form & FORM_HAS_HIGH_BYTE) != 0 ? 8 : 0) &
           size_mask(size);
}

uint64_t instruction_address(const Operands *operands, uint64_t operand, uint32_t size) {
    if (action_of(operands) < ACTION_TEST_BIT || (operands->form & FORM_HAS_REGISTER) == 0)
        return operand;
    const uint32_t spare_bits = 8 * (WORD_SIZE - size);
    const int64_t bit = (int64_t)(operands->source << spare_bits) >> spare_bits;
    return operand + ((uint64_t)(bit >> 3) & ~(uint64_t)(size - 1));
}

// Kernels add zero to a word near the stack pointer, whatever lies there.
bool instruction_only_fences(const Operands *operands, uint64_t address, uint32_t size) {
    const Action action = action_of(operands);
    const bool changes_nothing = source_of(operands, size) == 0 &&
                                 (operands->form & FORM_HAS_REGISTER) == 0 &&
                                 (action == ACTION_ADD || action == ACTION_SUBTRACT ||
                                  action == ACTION_OR || action == ACTION_XOR);
    uint32_t owner = 0;
    if (changes_nothing && stack_owner(address, &owner) && owner == guest.block->thread &&
        !stack_is_own(address, size))
        return true;
    return access_is_private(address, size, true);
}

static uint64_t join_halves(uint64_t high, uint64_t low) { return high << 32 | (uint32_t)low; }

// A shift by a counter is a use of it, so this is worked out only where the instruction needs it.
__attribute__((noinline)) static uint64_t bit_of(uint64_t number, uint32_t size) {
    return UINT64_C(1) << (number & (8 * size - 1));
}

Wide instruction_update(const Operands *operands, uint64_t address, uint32_t size) {
    const uint32_t flags =
        FLAG_ASSEMBLY | with_order(ORDER_SEQUENTIAL) | with_failure_order(ORDER_SEQUENTIAL);
    if (size > WORD_SIZE) {
        if (address % size != 0) guest_fail(FAILURE_CRASH, 0);
        return wide_update(address, size, UPDATE_COMPARE, wide_of(operands->c, operands->b),
                           wide_of(operands->d, operands->a), flags);
    }
    const uint64_t source = source_of(operands, size);
    UpdateKind kind = UPDATE_XOR;
    uint64_t operand = source;
    uint64_t expected = 0;
    switch (action_of(operands)) {
    case ACTION_EXCHANGE: kind = UPDATE_EXCHANGE; break;
    case ACTION_ADD: kind = UPDATE_ADD; break;
    case ACTION_SUBTRACT: kind = UPDATE_SUBTRACT; break;
    case ACTION_INCREMENT: kind = UPDATE_ADD, operand = 1; break;
    case ACTION_DECREMENT: kind = UPDATE_SUBTRACT, operand = 1; break;
    case ACTION_AND: kind = UPDATE_AND; break;
    case ACTION_OR: kind = UPDATE_OR; break;
    case ACTION_NEGATE: kind = UPDATE_NEGATE; break;
    case ACTION_INVERT: operand = UINT64_MAX; break;
    case ACTION_COMPARE: kind = UPDATE_COMPARE, expected = operands->a; break;
    case ACTION_COMPARE_PAIR:
        kind = UPDATE_COMPARE;
        operand = join_halves(operands->c, operands->b);
        expected = join_halves(operands->d, operands->a);
        break;
    case ACTION_SET_BIT: kind = UPDATE_OR, operand = bit_of(source, size); break;
    case ACTION_CLEAR_BIT: kind = UPDATE_AND, operand = ~bit_of(source, size); break;
    case ACTION_FLIP_BIT: operand = bit_of(source, size); break;
    case ACTION_XOR:
    case ACTION_TEST_BIT: // these two cannot be locked
    case ACTION_NONE: break;
    }
    return access_update(address, size, kind, operand, expected, flags);
}
