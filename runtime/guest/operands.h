// What a guard must know of an instruction of inline assembly, beyond its address.
#ifndef PICKLOCK_GUEST_OPERANDS_H
#define PICKLOCK_GUEST_OPERANDS_H

#include <stdint.h>

// What the instruction does to memory.
typedef enum Action {
    ACTION_NONE,
    ACTION_EXCHANGE,
    ACTION_ADD,
    ACTION_SUBTRACT,
    ACTION_INCREMENT,
    ACTION_DECREMENT,
    ACTION_AND,
    ACTION_OR,
    ACTION_XOR,
    ACTION_NEGATE,
    ACTION_INVERT,
    ACTION_COMPARE,      // with `a`
    ACTION_COMPARE_PAIR, // with `d` and `a`, storing `c` and `b`
    // From here on the source is the number of a bit. One in a register may lie outside the
    // operand.
    ACTION_TEST_BIT,
    ACTION_SET_BIT,
    ACTION_CLEAR_BIT,
    ACTION_FLIP_BIT,
} Action;

// A form is an Action with these.
enum {
    FORM_ACTION_MASK = 31,
    FORM_IS_LOCKED = 32,
    FORM_HAS_REGISTER = 64,
    FORM_HAS_HIGH_BYTE = 128
};

// The processor's own stub fills this in.
typedef struct Operands {
    uint64_t form;
    uint64_t source; // the whole register, or the constant
    uint64_t a;      // %rax to %rdx
    uint64_t b;
    uint64_t c;
    uint64_t d;
} Operands;

#endif
