// Hashes that wait to be looked up, sorted by the region of the visited set in which they fall.
// In a set of gigabytes, finding a look-up's page costs more than fetching its bucket. Many
// look-ups in one region find their pages in the translation cache.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_BINS_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_BINS_H

#include "base/cluster.h"

enum { BIN_BITS = 9, BIN_COUNT = 1 << BIN_BITS };

typedef struct Bins {
    uint64_t *memory; // NULL until they are opened
    size_t size;      // of each, in hashes
    uint32_t shift;   // that leaves the bits of a hash which pick its bin
    uint32_t counts[BIN_COUNT];
} Bins;

// False, with the run stopped, if memory ran out.
bool bins_open(Bins *bins, size_t size, uint32_t hash_bits);
void bins_release(Bins *bins);

// Gives how many it added. It stops at one whose bin is full.
size_t bins_add(Bins *bins, const uint64_t *hashes, size_t count);

// Empties a bin. What was in it is only lent, and has room for a kernel's lookahead.
Words bins_take(Bins *bins, uint32_t number);

static inline uint32_t bins_number(const Bins *bins, uint64_t hash) {
    return hash >> bins->shift & (BIN_COUNT - 1);
}

#endif
