// The visited set is exact: the mixer loses nothing at any width, and every kernel tells a new hash
// from an old one while the set grows.
#include "base/random.h"
#include "unit/every_kernel.h"

#include "base/array.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 1001, BATCH = 500, HASHES = 120000 };

static uint64_t random_bits(Random *random, uint32_t bits) {
    const uint64_t high = random_below(random, UINT32_MAX);
    return (high << 32 | random_below(random, UINT32_MAX)) >> (64 - bits);
}

// A map of a finite set into itself that can be undone is a bijection.
static void test_mixer(const Kernel *kernel, uint32_t bits) {
    const Mixer mixer = mixer_for(bits);
    const uint64_t largest = UINT64_MAX >> (64 - bits);
    Random random = {bits};
    uint64_t states[SAMPLES + KERNEL_LOOKAHEAD] = {0, largest};
    for (size_t index = 2; index < SAMPLES; index++) states[index] = random_bits(&random, bits);
    uint64_t hashes[COUNT_OF(states)];
    memcpy(hashes, states, sizeof states);
    kernel->hash(mixer, hashes, SAMPLES);
    for (size_t index = 0; index < SAMPLES; index++) {
        assert(hashes[index] <= largest);
        assert(hashes[index] == mixer_hash(mixer, states[index]));
        assert(mixer_hash(mixer_inverse(mixer), hashes[index]) == states[index]);
    }
}

static int compare_hashes(const void *first, const void *second) {
    const uint64_t one = *(const uint64_t *)first;
    const uint64_t other = *(const uint64_t *)second;
    return (one > other) - (one < other);
}

// Adds a batch, and asserts that the new ones are just those from `first_new` on.
static void insert_batch(const Kernel *kernel, Visited *visited, const uint64_t *hashes,
                         size_t first_new) {
    uint64_t fresh[BATCH + 1];
    uint64_t *end = fresh;
    while (!kernel->insert(visited, hashes, BATCH, &end)) assert(visited_grow(visited, false));
    if (visited->count > visited->capacity) assert(visited_grow(visited, visited->count % 2 == 0));
    assert((size_t)(end - fresh) == BATCH - first_new);
    uint64_t wanted[BATCH];
    memcpy(wanted, hashes, sizeof wanted);
    qsort(wanted + first_new, BATCH - first_new, sizeof *wanted, compare_hashes);
    qsort(fresh, BATCH - first_new, sizeof *fresh, compare_hashes);
    assert(memcmp(fresh, wanted + first_new, (BATCH - first_new) * sizeof *fresh) == 0);
}

static void test_growth(const Kernel *kernel, uint32_t bits, bool starts_narrow, bool ends_narrow) {
    uint64_t *hashes = allocate(HASHES + KERNEL_LOOKAHEAD, sizeof *hashes);
    for (size_t index = 0; index < HASHES; index++)
        hashes[index] = mixer_hash(mixer_for(bits), index);
    Visited visited;
    assert(visited_start(&visited, bits));
    assert(visited.is_narrow == starts_narrow);
    for (size_t start = 0; start + BATCH <= HASHES; start += BATCH / 2)
        insert_batch(kernel, &visited, hashes + start, start == 0 ? 0 : BATCH / 2);
    for (size_t start = 0; start < HASHES; start += BATCH)
        insert_batch(kernel, &visited, hashes + start, BATCH);
    assert(visited.count == HASHES && visited.is_narrow == ends_narrow);
    visited_release(&visited);
    release(hashes);
}

// Hashes that differ in one bit are told apart, whether a slot or a bucket's number holds that bit.
static void test_neighbours(const Kernel *kernel, uint32_t bits) {
    Visited visited;
    assert(visited_start(&visited, bits));
    uint64_t hashes[65 + KERNEL_LOOKAHEAD] = {0};
    for (uint32_t bit = 0; bit < bits; bit++) hashes[bit + 1] = UINT64_C(1) << bit;
    for (uint32_t pass = 0; pass < 2; pass++) {
        uint64_t fresh[COUNT_OF(hashes)];
        uint64_t *end = fresh;
        assert(kernel->insert(&visited, hashes, bits + 1, &end));
        assert(visited.count == bits + 1);
        assert(visited_grow(&visited, false));
    }
    visited_release(&visited);
}

enum { MIN_HASH_BITS = MOST_BUCKET_BITS + 8 }; // with those that pick a job

int main(void) {
    const Kernels kernels = every_kernel();
    for (size_t index = 0; index < kernels.count; index++) {
        const Kernel *kernel = kernels.items[index];
        for (uint32_t bits = 2; bits <= 64; bits++) test_mixer(kernel, bits);
        for (uint32_t bits = MIN_HASH_BITS; bits < 64; bits++) test_neighbours(kernel, bits);
        test_growth(kernel, MIN_HASH_BITS, true, true);
        test_growth(kernel, 38, true, true);
        test_growth(kernel, 39, false, true);
        test_growth(kernel, 42, false, true);
        test_growth(kernel, 63, false, false);
    }
    return 0;
}
