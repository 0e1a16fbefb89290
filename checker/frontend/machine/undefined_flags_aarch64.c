#include "frontend/machine/undefined_flags.h"

// Every instruction either defines all four flags or leaves them alone.
bool may_differ_in_undefined_flags(uint64_t word, uint64_t other_word) {
    (void)word, (void)other_word;
    return false;
}
