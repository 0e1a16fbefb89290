// The condition flags, which every processor has. They are worked out only when they are asked for,
// so that a comparison stays one term.
#ifndef PICKLOCK_FRONTEND_SHADOW_FLAGS_H
#define PICKLOCK_FRONTEND_SHADOW_FLAGS_H

#include "frontend/shadow/datum.h"

// In the order of x86's encoding. A difference carries if it borrows.
typedef enum Condition {
    CONDITION_OVERFLOW,
    CONDITION_CARRY,
    CONDITION_ZERO,
    CONDITION_CARRY_OR_ZERO,
    CONDITION_SIGN,
    CONDITION_PARITY,
    CONDITION_LESS,
    CONDITION_LESS_OR_ZERO,
    CONDITION_HALF_CARRY, // out of the lowest four bits; no jump tests it, but it is saved
    CONDITION_COUNT,
} Condition;

typedef enum FlagsKind {
    FLAGS_GIVEN,
    FLAGS_OF_LOGIC, // `left` is the result
    FLAGS_OF_SUM,
    FLAGS_OF_DIFFERENCE,
    FLAGS_OF_PRODUCT,
    FLAGS_OF_SIGNED_PRODUCT,
    FLAGS_OF_SHIFT_LEFT, // by a plain count, which is neither zero nor too large
    FLAGS_OF_SHIFT_RIGHT,
    FLAGS_OF_SIGNED_SHIFT_RIGHT,
} FlagsKind;

typedef struct Flags {
    FlagsKind kind;
    // Whether the carry is the opposite of what it would be, unless it is of a difference.
    // AArch64's own is set if there is no borrow, so it is always the opposite of this one.
    bool is_carry_reversed;
    Datum left;
    Datum right;
    Datum given[CONDITION_COUNT]; // of the conditions that are flags
} Flags;

static inline void flags_note(Flags *flags, FlagsKind kind, Datum left, Datum right) {
    flags->kind = kind;
    flags->left = left;
    flags->right = right;
}

// A number differs from itself by nothing, whatever it is.
static inline void flags_compare(Flags *flags, Datum left, Datum right) {
    if (left.term != NO_TERM && left.term == right.term) left = right = datum_plain(0, left.size);
    flags_note(flags, FLAGS_OF_DIFFERENCE, left, right);
}

// A byte that is 1 or 0.
Datum flags_condition(Terms *terms, const Flags *flags, Condition condition);

// Changes one flag, and keeps the others.
void flags_set(Terms *terms, Flags *flags, Condition flag, Datum datum);

// Adds or subtracts `right` and the carry, sets the flags, and gives the result.
Datum flags_compute_with_carry(Terms *terms, Flags *flags, bool subtracts, Datum left, Datum right);

// Where a processor keeps its flags: in two bytes of a register, from `first_byte` on.
typedef struct FlagsLayout {
    uint32_t first_byte;
    uint64_t usual; // the register, if no flag is set
    uint64_t bits[CONDITION_COUNT];
} FlagsLayout;

typedef struct SavedFlags {
    Term term;
    Flags flags;
} SavedFlags;

typedef ARRAY(SavedFlags) OpenFlags;

// To and from the register. Open flags are one opaque term there, by which they are known again for
// as long as `saved` lasts.
Datum flags_save(Terms *terms, const Flags *flags, const FlagsLayout *layout, OpenFlags *saved);
void flags_restore(Terms *terms, Flags *flags, const FlagsLayout *layout, const OpenFlags *saved,
                   Datum word);

#endif
