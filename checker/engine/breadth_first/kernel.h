// The inner loops of the search, once for each kind of vector unit. All give the same results.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_H

#include "base/error.h"
#include "engine/breadth_first/lanes.h"
#include "engine/breadth_first/mixer.h"
#include "engine/breadth_first/visited.h"

enum {
    // So many words past the end of a kernel's input may be read, and past the end of its output
    // written, though not used.
    KERNEL_LOOKAHEAD = 32,
    KERNEL_MOST_HASHES = 2048, // that are inserted in one call
    KERNEL_FAR_AHEAD = 2048,   // bytes, by which a list of hashes is fetched ahead
    BATCH_STATES = 256,        // with their successors, they stay in the first-level cache
    BATCH_MULTIPLE = 4,        // of which a batch's count is one
};

// States that are expanded together.
typedef struct Batch {
    uint64_t states[BATCH_STATES];
    uint64_t tags[BATCH_STATES];   // of the moves that led to them, in the place that a delta has
    uint64_t crowds[BATCH_STATES]; // the weights of the threads inside
    size_t count;
    uint64_t cell_bits; // those of a tag that tell its cell
} Batch;

// The hashes whose bits under the mask are at least `first`, and less than `end`.
typedef struct Share {
    uint32_t mask;
    uint32_t first;
    uint32_t end;
} Share;

typedef struct Kernel {
    const char *name;
    bool (*is_available)(void);
    void (*hash)(Mixer mixer, uint64_t *states, size_t count);

    // Appends at `*successors`, which it advances, where the lane's move leads from each state in
    // which it is awake, and adds its weight to the crowds. True if it met a notable delta.
    bool (*follow)(const Lane *lane, const uint64_t *deltas, Batch *batch, uint64_t **successors);

    // Copies the hashes of one share to `out`, and gives the end of what it wrote.
    uint64_t *(*select)(Share share, const uint64_t *hashes, size_t count, uint64_t *out);

    // Adds hashes to the set, and appends those that are new at `*fresh`, which it advances. False
    // if some found no room: the set must then grow, and all be added again.
    bool (*insert)(Visited *visited, const uint64_t *hashes, size_t count, uint64_t **fresh);
} Kernel;

extern const Kernel kernel_scalar;
extern const Kernel kernel_avx2;
extern const Kernel kernel_avx512;

// The widest kernel has these from the narrower one, since they only wait for their tables.
bool kernel_avx2_follow(const Lane *lane, const uint64_t *deltas, Batch *batch,
                        uint64_t **successors);
uint64_t *kernel_avx2_select(Share share, const uint64_t *hashes, size_t count, uint64_t *out);

// By name, or the quickest that this processor has for NULL. NULL, with an error, if it lacks that
// one.
const Kernel *kernel_choose(const char *name, Error *error);

#endif
