// An exact set of hashes, owned by one job. A bucket is one cache line. The top bits of a hash pick
// its bucket, so a slot holds only the rest, and how many buckets it was pushed on by. That often
// fits 32 bits. Buckets fill from the front, and a zero slot is free.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_VISITED_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_VISITED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BUCKET_SIZE = 64,
    NARROW_SLOTS = 16,
    WIDE_SLOTS = 8,
    NARROW_PUSH_BITS = 4,
    WIDE_PUSH_BITS = 8,
    MOST_BUCKET_BITS = 28, // that a set of narrow hashes is expected to need
};

typedef struct Visited {
    uint8_t *buckets;
    size_t bytes;
    uint32_t hash_bits;
    uint32_t rest_bits; // those of a hash that its bucket does not imply
    bool is_narrow;
    uint64_t count;
    uint64_t capacity; // it is to grow before it holds more
} Visited;

// These two are false, with the run stopped, if memory or time ran out. The set is then only fit to
// be released.
bool visited_start(Visited *visited, uint32_t hash_bits);
bool visited_grow(Visited *visited, bool expects_many);
void visited_release(Visited *visited);

// Any bits above those of a hash are no part of it.
static inline uint8_t *visited_bucket(const Visited *visited, uint64_t hash) {
    const uint64_t mask = UINT64_MAX >> (64 - visited->hash_bits);
    return visited->buckets + ((hash & mask) >> visited->rest_bits) * BUCKET_SIZE;
}

// What a slot in the hash's own bucket holds. Each bucket further on adds one.
static inline uint64_t visited_slot(const Visited *visited, uint64_t hash, uint32_t push_bits) {
    return (hash & ((UINT64_C(1) << visited->rest_bits) - 1)) << push_bits | 1;
}

#endif
