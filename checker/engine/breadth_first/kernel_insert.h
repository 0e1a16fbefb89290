// The loop that every kernel's insert() is, around its own way of looking at a bucket.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_INSERT_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_KERNEL_INSERT_H

#include "engine/breadth_first/kernel.h"

#define ALWAYS_INLINE inline __attribute__((always_inline))

typedef struct Probe {
    bool is_found;
    uint32_t filled; // the slots in use; it may be anything less than all if the value is found
} Probe;

typedef Probe Prober(const void *bucket, uint64_t value);

// Looks for each hash `push` buckets on from its own. Those that find that one full are copied to
// `pushed`, which may be `hashes`, and counted. Whether a hash is new is a toss-up, so nothing
// branches on it: the slot is written either way, and an old hash's goes to a dummy.
static ALWAYS_INLINE size_t insert_at(const Visited *visited, uint32_t push, const uint64_t *hashes,
                                      size_t count, uint64_t **fresh, uint64_t *pushed,
                                      Prober *prober, bool is_narrow) {
    Visited set = *visited;
    set.buckets += (size_t)push * BUCKET_SIZE;
    const uint32_t slots = is_narrow ? NARROW_SLOTS : WIDE_SLOTS;
    const uint32_t push_bits = is_narrow ? NARROW_PUSH_BITS : WIDE_PUSH_BITS;
    uint64_t *out = *fresh;
    uint64_t *pushed_end = pushed;
    union {
        uint32_t narrow;
        uint64_t wide;
    } dummy;
    for (size_t ahead = 0; ahead < KERNEL_LOOKAHEAD && ahead < count; ahead++)
        __builtin_prefetch(visited_bucket(&set, hashes[ahead]));
    for (size_t index = 0; index < count; index++) {
        __builtin_prefetch(visited_bucket(&set, hashes[index + KERNEL_LOOKAHEAD]));
        // The hashes themselves may be in another core's cache.
        __builtin_prefetch((const void *)((uintptr_t)&hashes[index] + KERNEL_FAR_AHEAD));
        const uint64_t hash = hashes[index];
        uint8_t *bucket = visited_bucket(&set, hash);
        const uint64_t value = visited_slot(&set, hash, push_bits) + push;
        const Probe probe = prober(bucket, value);
        const bool is_pushed = !probe.is_found & (probe.filled == slots);
        const bool is_new = !probe.is_found & (probe.filled != slots);
        const uintptr_t free_slot = (uintptr_t)bucket + probe.filled * (BUCKET_SIZE / slots);
        const uintptr_t slot =
            free_slot ^ ((free_slot ^ (uintptr_t)&dummy) & ((uintptr_t)is_new - 1));
        if (is_narrow)
            *(uint32_t *)slot = (uint32_t)value;
        else
            *(uint64_t *)slot = value;
        *out = hash;
        out += is_new;
        *pushed_end = hash;
        pushed_end += is_pushed;
    }
    *fresh = out;
    return (size_t)(pushed_end - pushed);
}

// A hash whose bucket is full waits for the next pass, so that its next bucket is fetched ahead
// too.
static ALWAYS_INLINE bool insert_with(Visited *visited, const uint64_t *hashes, size_t count,
                                      uint64_t **fresh, Prober *prober, bool is_narrow) {
    const uint32_t pushes = (1U << (is_narrow ? NARROW_PUSH_BITS : WIDE_PUSH_BITS)) - 1;
    const uint64_t *first_fresh = *fresh;
    uint64_t pushed[KERNEL_MOST_HASHES + KERNEL_LOOKAHEAD];
    for (uint32_t push = 0; count > 0 && push < pushes; push++, hashes = pushed) {
        count = insert_at(visited, push, hashes, count, fresh, pushed, prober, is_narrow);
        for (size_t ahead = 0; ahead < KERNEL_LOOKAHEAD; ahead++) pushed[count + ahead] = 0;
    }
    visited->count += (uint64_t)(*fresh - first_fresh);
    return count == 0;
}

#endif
