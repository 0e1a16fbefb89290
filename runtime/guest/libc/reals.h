// The wide numbers in which floating results are worked out, before they are rounded.
#ifndef PICKLOCK_GUEST_LIBC_REALS_H
#define PICKLOCK_GUEST_LIBC_REALS_H

#include <stdint.h>

typedef long double Real;

static inline Real whole_power(Real x, int64_t power) {
    Real result = 1;
    for (uint64_t rest = (uint64_t)(power < 0 ? -power : power); rest != 0; rest /= 2) {
        if (rest % 2 != 0) result *= x;
        x *= x;
    }
    return power < 0 ? 1 / result : result;
}

#endif
