// The generators of random numbers.
#ifndef PICKLOCK_GUEST_LIBC_RANDOM_H
#define PICKLOCK_GUEST_LIBC_RANDOM_H

#include <stdint.h>

enum { RANDOM_WIDE_BITS = 48 };

// The next number of the generator behind drand48(), which has so many bits.
uint64_t random_draw_wide(void);

#endif
