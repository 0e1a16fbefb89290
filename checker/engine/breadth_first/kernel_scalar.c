// The kernel for any processor.
#include "engine/breadth_first/kernel_insert.h"

static bool is_available(void) { return true; }

static void hash(Mixer mixer, uint64_t *states, size_t count) {
    for (size_t index = 0; index < count; index++) states[index] = mixer_hash(mixer, states[index]);
}

// Two moves are dependent if they touch one cell and one of them changes it. Cells whose numbers
// end in the same bits count as one, which only costs a look-up. No branch is made, since none
// could be predicted.
static inline bool are_dependent(uint64_t tag, uint64_t other_tag, uint64_t cell_bits) {
    const bool share_a_cell = ((tag ^ other_tag) & cell_bits) == 0;
    const bool one_writes = ((tag | other_tag) & TAG_WRITES) != 0;
    return share_a_cell & one_writes;
}

// Every successor is written, and only a real one is kept.
static bool follow(const Lane *lane, const uint64_t *deltas, Batch *batch, uint64_t **successors) {
    const Lane fixed = *lane;
    const size_t count = batch->count;
    const uint64_t cell_bits = batch->cell_bits;
    const uint64_t end_of_thread = (uint64_t)(fixed.thread + 1) << TAG_THREAD_SHIFT;
    uint64_t *out = *successors;
    uint64_t all_deltas = 0;
    for (size_t index = 0; index < count; index++) {
        const uint64_t state = batch->states[index];
        const LaneMove move = *lane_move(&fixed, state);
        const uint64_t delta = deltas[lane_delta_index(&move, state)];
        const uint64_t last_tag = batch->tags[index];
        batch->crowds[index] += move.weight;
        all_deltas |= delta;
        *out = state ^ delta;
        const bool is_move = (int64_t)delta > 0;
        const bool follows_no_higher_thread = last_tag < end_of_thread;
        const bool is_awake = follows_no_higher_thread | are_dependent(delta, last_tag, cell_bits);
        out += is_move & is_awake;
    }
    *successors = out;
    return (all_deltas & DELTA_NOTABLE) != 0;
}

static uint64_t *select_share(Share share, const uint64_t *hashes, size_t count, uint64_t *out) {
    for (size_t index = 0; index < count; index++) {
        const uint64_t hash = hashes[index];
        *out = hash;
        out += (hash & share.mask) - share.first < share.end - share.first;
    }
    return out;
}

static ALWAYS_INLINE Probe probe_narrow(const void *bucket, uint64_t value) {
    const uint32_t *slots = bucket;
    uint32_t filled = 0;
    while (filled < NARROW_SLOTS && slots[filled] != value && slots[filled] != 0) filled++;
    return (Probe){filled < NARROW_SLOTS && slots[filled] != 0, filled};
}

static ALWAYS_INLINE Probe probe_wide(const void *bucket, uint64_t value) {
    const uint64_t *slots = bucket;
    uint32_t filled = 0;
    while (filled < WIDE_SLOTS && slots[filled] != value && slots[filled] != 0) filled++;
    return (Probe){filled < WIDE_SLOTS && slots[filled] != 0, filled};
}

static bool insert(Visited *visited, const uint64_t *hashes, size_t count, uint64_t **fresh) {
    return visited->is_narrow ? insert_with(visited, hashes, count, fresh, probe_narrow, true)
                              : insert_with(visited, hashes, count, fresh, probe_wide, false);
}

const Kernel kernel_scalar = {"scalar", is_available, hash, follow, select_share, insert};
