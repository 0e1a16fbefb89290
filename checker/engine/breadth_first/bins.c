#include "engine/breadth_first/bins.h"

#include "engine/breadth_first/kernel.h"

enum { WORDS_IN_A_LINE = 8 };

// An odd number of cache lines apart, the ends of the bins do not crowd into one set of the cache.
bool bins_open(Bins *bins, size_t size, uint32_t hash_bits) {
    *bins = (Bins){.size = (size / WORDS_IN_A_LINE | 1) * WORDS_IN_A_LINE,
                   .shift = hash_bits - BIN_BITS};
    bins->memory = try_allocate(BIN_COUNT * bins->size + KERNEL_LOOKAHEAD, sizeof *bins->memory);
    return bins->memory != NULL;
}

void bins_release(Bins *bins) { release(bins->memory); }

size_t bins_add(Bins *bins, const uint64_t *hashes, size_t count) {
    uint64_t *memory = bins->memory;
    const size_t size = bins->size;
    size_t index = 0;
    for (; index < count; index++) {
        const uint64_t hash = hashes[index];
        const uint32_t number = bins_number(bins, hash);
        if (bins->counts[number] == size) break;
        uint64_t *end = memory + number * size + bins->counts[number]++;
        __builtin_prefetch(end + WORDS_IN_A_LINE, 1);
        // The hashes themselves may be in another core's cache.
        __builtin_prefetch((const void *)((uintptr_t)&hashes[index] + KERNEL_FAR_AHEAD));
        *end = hash;
    }
    return index;
}

Words bins_take(Bins *bins, uint32_t number) {
    const Words bin = {bins->memory + number * bins->size, bins->counts[number], 0};
    bins->counts[number] = 0;
    return bin;
}
