// The kernel for AVX2: four hashes at a time, and a bucket in two comparisons.
#include "engine/breadth_first/kernel_insert.h"

#if defined(__x86_64__)

#include <immintrin.h>
#include <limits.h>
#include <string.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

static bool is_available(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
}

AVX2 static ALWAYS_INLINE __m256i round_of(__m256i half, uint32_t multiplier, __m256i drop) {
    const __m256i product = _mm256_mul_epu32(half, _mm256_set1_epi64x(multiplier));
    return _mm256_srlv_epi32(_mm256_xor_si256(product, _mm256_srli_epi64(product, 32)), drop);
}

// Shifts the even 32-bit lanes down to so many bits, and the odd ones away.
AVX2 static ALWAYS_INLINE __m256i drop_to(uint32_t bits) {
    return _mm256_set1_epi64x((INT64_C(32) << 32) + 32 - bits);
}

AVX2 static void hash(Mixer mixer, uint64_t *states, size_t count) {
    const __m256i low_mask = _mm256_set1_epi64x((1LL << mixer.low_bits) - 1);
    const __m256i high_mask = _mm256_set1_epi64x((1LL << mixer.high_bits) - 1);
    const __m256i low_bits = _mm256_set1_epi64x(mixer.low_bits);
    const __m256i to_low = drop_to(mixer.low_bits);
    const __m256i to_high = drop_to(mixer.high_bits);
    size_t index = 0;
    for (; index + 4 <= count; index += 4) {
        void *place = &states[index];
        const __m256i state = _mm256_loadu_si256(place);
        __m256i low = _mm256_and_si256(state, low_mask);
        __m256i high = _mm256_srlv_epi64(state, low_bits);
        high = _mm256_xor_si256(high, round_of(low, mixer.multipliers[0], to_high));
        low = _mm256_xor_si256(
            low, round_of(_mm256_and_si256(high, high_mask), mixer.multipliers[1], to_low));
        high = _mm256_xor_si256(high, round_of(low, mixer.multipliers[2], to_high));
        _mm256_storeu_si256(place, _mm256_or_si256(_mm256_sllv_epi64(high, low_bits), low));
    }
    for (; index < count; index++) states[index] = mixer_hash(mixer, states[index]);
}

// For each set of the four words of a vector, the order of halves that brings those to the front.
static const _Alignas(32) uint32_t to_front[16][8] = {{0},
                                                      {0, 1},
                                                      {2, 3},
                                                      {0, 1, 2, 3},
                                                      {4, 5},
                                                      {0, 1, 4, 5},
                                                      {2, 3, 4, 5},
                                                      {0, 1, 2, 3, 4, 5},
                                                      {6, 7},
                                                      {0, 1, 6, 7},
                                                      {2, 3, 6, 7},
                                                      {0, 1, 2, 3, 6, 7},
                                                      {4, 5, 6, 7},
                                                      {0, 1, 4, 5, 6, 7},
                                                      {2, 3, 4, 5, 6, 7},
                                                      {0, 1, 2, 3, 4, 5, 6, 7}};

AVX2 static ALWAYS_INLINE uint32_t top_bits(__m256i words) {
    return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(words));
}

// Writes all four words, those of the set first, and gives the end of those.
AVX2 static ALWAYS_INLINE uint64_t *keep(__m256i words, uint32_t set, uint64_t *out) {
    const __m256i order = _mm256_load_si256((const void *)to_front[set]);
    _mm256_storeu_si256((void *)out, _mm256_permutevar8x32_epi32(words, order));
    return out + _mm_popcnt_u32(set);
}

// All ones for each move that is awake, by the rule that the scalar kernel spells out.
AVX2 static ALWAYS_INLINE __m256i are_awake(__m256i deltas, __m256i last_tags,
                                            __m256i end_of_thread, __m256i cell_bits) {
    const __m256i write_bit = _mm256_set1_epi64x((int64_t)TAG_WRITES);
    const __m256i differences = _mm256_and_si256(_mm256_xor_si256(deltas, last_tags), cell_bits);
    const __m256i writes = _mm256_and_si256(_mm256_or_si256(deltas, last_tags), write_bit);
    return _mm256_or_si256(_mm256_cmpgt_epi64(end_of_thread, last_tags),
                           _mm256_cmpeq_epi64(_mm256_or_si256(differences, writes), write_bit));
}

// The look-ups are plain loads, since a gather is slower than those on many processors.
AVX2 bool kernel_avx2_follow(const Lane *lane, const uint64_t *deltas, Batch *batch,
                             uint64_t **successors) {
    const Lane fixed = *lane;
    const size_t count = batch->count;
    uint64_t found[BATCH_STATES];
    uint64_t moves[BATCH_STATES];
#pragma GCC unroll 4
    for (size_t index = 0; index < count; index++) {
        const uint64_t state = batch->states[index];
        const LaneMove *move = lane_move(&fixed, state);
        found[index] = deltas[lane_delta_index(move, state)];
        memcpy(&moves[index], move, sizeof *move);
    }
    const __m256i end_of_thread =
        _mm256_set1_epi64x((int64_t)(((uint64_t)(fixed.thread + 1) << TAG_THREAD_SHIFT) - 1));
    const __m256i cell_bits = _mm256_set1_epi64x((int64_t)batch->cell_bits);
    __m256i all_deltas = _mm256_setzero_si256();
    uint64_t *out = *successors;
    for (size_t index = 0; index < count; index += 4) {
        const __m256i delta = _mm256_loadu_si256((const void *)&found[index]);
        const __m256i weights = _mm256_srli_epi64(_mm256_loadu_si256((const void *)&moves[index]),
                                                  CHAR_BIT * offsetof(LaneMove, weight));
        void *crowds = &batch->crowds[index];
        _mm256_storeu_si256(crowds, _mm256_add_epi64(_mm256_loadu_si256(crowds), weights));
        all_deltas = _mm256_or_si256(all_deltas, delta);
        const __m256i are_moves = _mm256_cmpgt_epi64(delta, _mm256_setzero_si256());
        const __m256i last_tags = _mm256_loadu_si256((const void *)&batch->tags[index]);
        out = keep(_mm256_xor_si256(_mm256_loadu_si256((const void *)&batch->states[index]), delta),
                   top_bits(_mm256_and_si256(
                       are_moves, are_awake(delta, last_tags, end_of_thread, cell_bits))),
                   out);
    }
    *successors = out;
    return top_bits(all_deltas) != 0;
}

AVX2 uint64_t *kernel_avx2_select(Share share, const uint64_t *hashes, size_t count,
                                  uint64_t *out) {
    const __m256i mask = _mm256_set1_epi64x(share.mask);
    const __m256i first = _mm256_set1_epi64x(share.first);
    const __m256i end = _mm256_set1_epi64x(share.end);
    for (size_t index = 0; index < count; index += 4) {
        const __m256i four = _mm256_loadu_si256((const void *)&hashes[index]);
        const __m256i bits = _mm256_and_si256(four, mask);
        const uint32_t inside = top_bits(
            _mm256_andnot_si256(_mm256_cmpgt_epi64(first, bits), _mm256_cmpgt_epi64(end, bits)));
        out = keep(four, count - index < 4 ? _bzhi_u32(inside, (uint32_t)(count - index)) : inside,
                   out);
    }
    return out;
}

// The comparisons are of the bucket's two halves, and a slot has `lanes` 32-bit lanes in them.
AVX2 static ALWAYS_INLINE Probe summarise(__m256i first_equal, __m256i second_equal,
                                          __m256i first_free, __m256i second_free, uint32_t lanes) {
    const uint32_t free_lanes = (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(first_free)) |
                                (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(second_free)) << 8;
    return (Probe){_mm256_movemask_epi8(_mm256_or_si256(first_equal, second_equal)) != 0,
                   _tzcnt_u32(free_lanes | 1U << 16) / lanes};
}

AVX2 static ALWAYS_INLINE Probe probe_narrow(const void *bucket, uint64_t value) {
    const __m256i *halves = bucket;
    const __m256i wanted = _mm256_set1_epi32((int)(uint32_t)value);
    const __m256i zero = _mm256_setzero_si256();
    return summarise(_mm256_cmpeq_epi32(halves[0], wanted), _mm256_cmpeq_epi32(halves[1], wanted),
                     _mm256_cmpeq_epi32(halves[0], zero), _mm256_cmpeq_epi32(halves[1], zero), 1);
}

AVX2 static ALWAYS_INLINE Probe probe_wide(const void *bucket, uint64_t value) {
    const __m256i *halves = bucket;
    const __m256i wanted = _mm256_set1_epi64x((int64_t)value);
    const __m256i zero = _mm256_setzero_si256();
    return summarise(_mm256_cmpeq_epi64(halves[0], wanted), _mm256_cmpeq_epi64(halves[1], wanted),
                     _mm256_cmpeq_epi64(halves[0], zero), _mm256_cmpeq_epi64(halves[1], zero), 2);
}

AVX2 static bool insert(Visited *visited, const uint64_t *hashes, size_t count, uint64_t **fresh) {
    return visited->is_narrow ? insert_with(visited, hashes, count, fresh, probe_narrow, true)
                              : insert_with(visited, hashes, count, fresh, probe_wide, false);
}

const Kernel kernel_avx2 = {"avx2", is_available, hash, kernel_avx2_follow, kernel_avx2_select,
                            insert};

#endif
