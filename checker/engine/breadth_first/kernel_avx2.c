// The kernel for AVX2: four hashes at a time, and a bucket in two comparisons.
#include "engine/breadth_first/kernel_insert.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,bmi,bmi2")))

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
        high = _mm256_xor_si256(high, round_of(low, MIXER_FIRST, to_high));
        low = _mm256_xor_si256(low,
                               round_of(_mm256_and_si256(high, high_mask), MIXER_SECOND, to_low));
        high = _mm256_xor_si256(high, round_of(low, MIXER_THIRD, to_high));
        _mm256_storeu_si256(place, _mm256_or_si256(_mm256_sllv_epi64(high, low_bits), low));
    }
    for (; index < count; index++) states[index] = mixer_hash(mixer, states[index]);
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

AVX2 static size_t insert(Visited *visited, const uint64_t *hashes, size_t count,
                          uint64_t **fresh) {
    return visited->is_narrow ? insert_with(visited, hashes, count, fresh, probe_narrow, true)
                              : insert_with(visited, hashes, count, fresh, probe_wide, false);
}

const Kernel kernel_avx2 = {"avx2", is_available, hash, insert};

#endif
