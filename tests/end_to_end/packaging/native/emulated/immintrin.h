// Stands in for the compiler's header, so that the AVX-512 scans run on any processor. The test
// defines __AVX512F__ to select them; SIMDe must not believe it.
#ifndef PICKLOCK_TEST_IMMINTRIN_H
#define PICKLOCK_TEST_IMMINTRIN_H

#undef __AVX512F__
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define __mmask8 simde__mmask8
#define __mmask16 simde__mmask16

// SIMDe 0.7.4 lacks these.
#ifndef _mm512_mask_loadu_epi32
static inline __m512i _mm512_mask_loadu_epi32(__m512i others, __mmask16 mask, const int *cells) {
    int lanes[16];
    _mm512_storeu_si512(lanes, others);
    for (int k = 0; k < 16; k++)
        if ((mask >> k & 1) != 0) lanes[k] = cells[k];
    return _mm512_loadu_si512(lanes);
}
#endif

#ifndef _mm512_reduce_max_epi32
static inline int _mm512_reduce_max_epi32(__m512i vector) {
    int lanes[16];
    _mm512_storeu_si512(lanes, vector);
    int largest = lanes[0];
    for (int k = 1; k < 16; k++)
        if (lanes[k] > largest) largest = lanes[k];
    return largest;
}
#endif

#ifndef _mm512_mask_loadu_epi64
static inline __m512i _mm512_mask_loadu_epi64(__m512i others, __mmask8 mask, const long *cells) {
    long lanes[8];
    _mm512_storeu_si512(lanes, others);
    for (int k = 0; k < 8; k++)
        if ((mask >> k & 1) != 0) lanes[k] = cells[k];
    return _mm512_loadu_si512(lanes);
}
#endif

#ifndef _mm512_reduce_max_epi64
static inline long _mm512_reduce_max_epi64(__m512i vector) {
    long lanes[8];
    _mm512_storeu_si512(lanes, vector);
    long largest = lanes[0];
    for (int k = 1; k < 8; k++)
        if (lanes[k] > largest) largest = lanes[k];
    return largest;
}
#endif

#endif
