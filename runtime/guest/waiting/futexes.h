#ifndef PICKLOCK_GUEST_WAITING_FUTEXES_H
#define PICKLOCK_GUEST_WAITING_FUTEXES_H

#include <stdint.h>

// The system call. As the kernel does, it gives a count or a negated error number. `extra` is a
// time or a second count, and `detail` a set of bits, a value to compare or an encoded operation.
int32_t futexes_call(uint64_t word, uint32_t command, int32_t value, uint64_t extra,
                     uint64_t second_word, uint32_t detail);

#endif
