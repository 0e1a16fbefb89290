// The scans, sixteen ints or eight longs at a time. A masked load takes the last few: it does not
// touch the memory of lanes that are masked off, so nothing is left to the scalar loops.
#ifndef PICKLOCK_SCAN_AVX512_H
#define PICKLOCK_SCAN_AVX512_H

#include <immintrin.h>

#define PICKLOCK_VECTOR_INTS THREADS
#define PICKLOCK_VECTOR_LONGS THREADS

// The lanes, of a vector that starts at element `at`, which lie inside the array.
static inline __mmask16 picklock_ints_inside(int at) {
    return (__mmask16)(THREADS - at >= 16 ? 0xFFFFU : (1U << (THREADS - at)) - 1);
}

static inline __mmask8 picklock_longs_inside(int at) { return (__mmask8)picklock_ints_inside(at); }

// Lanes past the array hold the least value, which cannot raise a maximum.
static inline __m512i picklock_load_ints(const int *cells, int at) {
    return _mm512_mask_loadu_epi32(_mm512_set1_epi32(INT32_MIN), picklock_ints_inside(at),
                                   cells + at);
}

static inline __m512i picklock_load_longs(const long *cells, int at) {
    return _mm512_mask_loadu_epi64(_mm512_set1_epi64(INT64_MIN), picklock_longs_inside(at),
                                   cells + at);
}

static inline int picklock_vector_max_int(const int *cells) {
    __m512i lanes = picklock_load_ints(cells, 0);
#pragma GCC unroll 4
    for (int at = 16; at < THREADS; at += 16)
        lanes = _mm512_max_epi32(lanes, picklock_load_ints(cells, at));
    return _mm512_reduce_max_epi32(lanes);
}

static inline long picklock_vector_max_long(const long *cells) {
    __m512i lanes = picklock_load_longs(cells, 0);
#pragma GCC unroll 8
    for (int at = 8; at < THREADS; at += 8)
        lanes = _mm512_max_epi64(lanes, picklock_load_longs(cells, at));
    return _mm512_reduce_max_epi64(lanes);
}

static inline uint64_t picklock_vector_less_int(const int *cells, int wanted, int flip) {
    __m512i lanes = _mm512_set1_epi32(wanted ^ flip);
    uint64_t matches = 0;
#pragma GCC unroll 4
    for (int at = 0; at < THREADS; at += 16) {
        __m512i loaded = _mm512_xor_si512(picklock_load_ints(cells, at), _mm512_set1_epi32(flip));
        matches |= (uint64_t)_mm512_mask_cmpgt_epi32_mask(picklock_ints_inside(at), lanes, loaded)
                   << at;
    }
    return matches;
}

static inline uint64_t picklock_vector_less_long(const long *cells, long wanted, long flip) {
    __m512i lanes = _mm512_set1_epi64(wanted ^ flip);
    uint64_t matches = 0;
#pragma GCC unroll 8
    for (int at = 0; at < THREADS; at += 8) {
        __m512i loaded = _mm512_xor_si512(picklock_load_longs(cells, at), _mm512_set1_epi64(flip));
        matches |= (uint64_t)_mm512_mask_cmpgt_epi64_mask(picklock_longs_inside(at), lanes, loaded)
                   << at;
    }
    return matches;
}

static inline uint64_t picklock_vector_equal_int(const int *cells, int wanted) {
    __m512i lanes = _mm512_set1_epi32(wanted);
    uint64_t matches = 0;
#pragma GCC unroll 4
    for (int at = 0; at < THREADS; at += 16)
        matches |= (uint64_t)_mm512_mask_cmpeq_epi32_mask(picklock_ints_inside(at), lanes,
                                                          picklock_load_ints(cells, at))
                   << at;
    return matches;
}

static inline uint64_t picklock_vector_equal_long(const long *cells, long wanted) {
    __m512i lanes = _mm512_set1_epi64(wanted);
    uint64_t matches = 0;
#pragma GCC unroll 8
    for (int at = 0; at < THREADS; at += 8)
        matches |= (uint64_t)_mm512_mask_cmpeq_epi64_mask(picklock_longs_inside(at), lanes,
                                                          picklock_load_longs(cells, at))
                   << at;
    return matches;
}

#endif
