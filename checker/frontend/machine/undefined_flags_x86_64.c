#include "frontend/machine/undefined_flags.h"

// A division leaves every flag of arithmetic undefined.
static bool may_be_flags(uint64_t word) {
    enum { ALWAYS_SET = 0x202, ARITHMETIC = 0x8d5 };
    return (word & ~(uint64_t)ARITHMETIC) == ALWAYS_SET;
}

bool may_differ_in_undefined_flags(uint64_t word, uint64_t other_word) {
    return may_be_flags(word) && may_be_flags(other_word);
}
