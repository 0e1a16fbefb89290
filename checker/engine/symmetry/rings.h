// Sets of numbers that can be merged. Each is kept as a ring, so that all of it can be walked from
// any of its members.
#ifndef PICKLOCK_ENGINE_SYMMETRY_RINGS_H
#define PICKLOCK_ENGINE_SYMMETRY_RINGS_H

#include <stddef.h>
#include <stdint.h>

typedef struct Rings {
    uint32_t *next;
    uint32_t *roots;
} Rings;

// Each number below the count starts alone.
void rings_start(Rings *rings, size_t count);
void rings_join(Rings *rings, uint32_t one, uint32_t other);
void rings_release(Rings *rings);

#endif
