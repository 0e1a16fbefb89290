// The inner loops of the search, once for each kind of vector unit. All give the same results.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_H

#include "base/error.h"
#include "engine/breadth_first/mixer.h"
#include "engine/breadth_first/visited.h"

// So many words past the end of a kernel's input may be read, though not used.
enum { KERNEL_LOOKAHEAD = 16 };

typedef struct Kernel {
    const char *name;
    bool (*is_available)(void);
    void (*hash)(Mixer mixer, uint64_t *states, size_t count);

    // Adds hashes to the set, and appends those that are new at `*fresh`, which it advances. Gives
    // how many it dealt with: fewer than all if the set must grow first.
    size_t (*insert)(Visited *visited, const uint64_t *hashes, size_t count, uint64_t **fresh);
} Kernel;

extern const Kernel kernel_scalar;
extern const Kernel kernel_avx2;
extern const Kernel kernel_avx512;

// By name, or the quickest that this processor has for NULL. NULL, with an error, if it lacks that
// one.
const Kernel *kernel_choose(const char *name, Error *error);

#endif
