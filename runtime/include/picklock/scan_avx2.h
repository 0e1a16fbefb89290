// The scans, eight ints or four longs at a time. What does not fill a vector is left to scan.h.
#ifndef PICKLOCK_SCAN_AVX2_H
#define PICKLOCK_SCAN_AVX2_H

#include <immintrin.h>

#define PICKLOCK_VECTOR_INTS (THREADS / 8 * 8)
#define PICKLOCK_VECTOR_LONGS (THREADS / 4 * 4)

static inline __m256i picklock_load_lanes(const void *cells) {
    return _mm256_loadu_si256((const __m256i *)cells);
}

// One bit for each lane of a comparison's result.
static inline uint64_t picklock_int_bits(__m256i lanes) {
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(lanes));
}

static inline uint64_t picklock_long_bits(__m256i lanes) {
    return (unsigned)_mm256_movemask_pd(_mm256_castsi256_pd(lanes));
}

static inline int picklock_vector_max_int(const int *cells) {
    __m256i lanes = _mm256_set1_epi32(INT32_MIN);
#pragma GCC unroll 8
    for (int at = 0; at < PICKLOCK_VECTOR_INTS; at += 8)
        lanes = _mm256_max_epi32(lanes, picklock_load_lanes(cells + at));
    __m128i half = _mm_max_epi32(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
    half = _mm_max_epi32(half, _mm_shuffle_epi32(half, _MM_SHUFFLE(1, 0, 3, 2)));
    half = _mm_max_epi32(half, _mm_shuffle_epi32(half, _MM_SHUFFLE(2, 3, 0, 1)));
    return _mm_cvtsi128_si32(half);
}

// AVX2 has no maximum of 64-bit lanes.
static inline __m256i picklock_larger_longs(__m256i some, __m256i others) {
    return _mm256_blendv_epi8(some, others, _mm256_cmpgt_epi64(others, some));
}

static inline long picklock_vector_max_long(const long *cells) {
    __m256i lanes = _mm256_set1_epi64x(INT64_MIN);
#pragma GCC unroll 16
    for (int at = 0; at < PICKLOCK_VECTOR_LONGS; at += 4) {
        __m256i loaded = picklock_load_lanes(cells + at);
        // The lanes are used twice, and the compiler must not read memory again for the second use.
        __asm__("" : "+x"(loaded));
        lanes = picklock_larger_longs(lanes, loaded);
    }
    lanes = picklock_larger_longs(lanes, _mm256_permute4x64_epi64(lanes, _MM_SHUFFLE(1, 0, 3, 2)));
    lanes = picklock_larger_longs(lanes, _mm256_permute4x64_epi64(lanes, _MM_SHUFFLE(2, 3, 0, 1)));
    return _mm_cvtsi128_si64(_mm256_castsi256_si128(lanes));
}

static inline uint64_t picklock_vector_less_int(const int *cells, int wanted, int flip) {
    __m256i lanes = _mm256_set1_epi32(wanted ^ flip);
    uint64_t matches = 0;
#pragma GCC unroll 8
    for (int at = 0; at < PICKLOCK_VECTOR_INTS; at += 8) {
        __m256i loaded = _mm256_xor_si256(picklock_load_lanes(cells + at), _mm256_set1_epi32(flip));
        matches |= picklock_int_bits(_mm256_cmpgt_epi32(lanes, loaded)) << at;
    }
    return matches;
}

static inline uint64_t picklock_vector_less_long(const long *cells, long wanted, long flip) {
    __m256i lanes = _mm256_set1_epi64x(wanted ^ flip);
    uint64_t matches = 0;
#pragma GCC unroll 16
    for (int at = 0; at < PICKLOCK_VECTOR_LONGS; at += 4) {
        __m256i loaded =
            _mm256_xor_si256(picklock_load_lanes(cells + at), _mm256_set1_epi64x(flip));
        matches |= picklock_long_bits(_mm256_cmpgt_epi64(lanes, loaded)) << at;
    }
    return matches;
}

static inline uint64_t picklock_vector_equal_int(const int *cells, int wanted) {
    __m256i lanes = _mm256_set1_epi32(wanted);
    uint64_t matches = 0;
#pragma GCC unroll 8
    for (int at = 0; at < PICKLOCK_VECTOR_INTS; at += 8)
        matches |= picklock_int_bits(_mm256_cmpeq_epi32(lanes, picklock_load_lanes(cells + at)))
                   << at;
    return matches;
}

static inline uint64_t picklock_vector_equal_long(const long *cells, long wanted) {
    __m256i lanes = _mm256_set1_epi64x(wanted);
    uint64_t matches = 0;
#pragma GCC unroll 16
    for (int at = 0; at < PICKLOCK_VECTOR_LONGS; at += 4)
        matches |= picklock_long_bits(_mm256_cmpeq_epi64(lanes, picklock_load_lanes(cells + at)))
                   << at;
    return matches;
}

#endif
