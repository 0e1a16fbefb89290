// The kernel for AVX-512: eight hashes at a time, and a bucket in one comparison.
#include "engine/breadth_first/kernel_insert.h"

#if defined(__x86_64__)

// A test supplies the intrinsics itself, to run this where the processor lacks them.
#ifndef AVX512
#include <immintrin.h>
#define AVX512 __attribute__((target("avx512f,bmi,bmi2")))
#endif

static bool is_available(void) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("bmi2");
}

AVX512 static ALWAYS_INLINE __m512i round_of(__m512i half, uint32_t multiplier, uint32_t bits) {
    const __m512i product = _mm512_mul_epu32(half, _mm512_set1_epi64(multiplier));
    const __m512i folded = _mm512_xor_si512(product, _mm512_slli_epi64(product, 32));
    return _mm512_srlv_epi64(folded, _mm512_set1_epi64(64 - bits));
}

AVX512 static void hash(Mixer mixer, uint64_t *states, size_t count) {
    const __m512i low_mask = _mm512_set1_epi64((1LL << mixer.low_bits) - 1);
    const __m512i high_mask = _mm512_set1_epi64((1LL << mixer.high_bits) - 1);
    const __m512i low_bits = _mm512_set1_epi64(mixer.low_bits);
    size_t index = 0;
    for (; index + 8 <= count; index += 8) {
        const __m512i state = _mm512_loadu_si512(&states[index]);
        __m512i low = _mm512_and_si512(state, low_mask);
        __m512i high = _mm512_srlv_epi64(state, low_bits);
        high = _mm512_xor_si512(high, round_of(low, mixer.multipliers[0], mixer.high_bits));
        low = _mm512_xor_si512(
            low, round_of(_mm512_and_si512(high, high_mask), mixer.multipliers[1], mixer.low_bits));
        high = _mm512_xor_si512(high, round_of(low, mixer.multipliers[2], mixer.high_bits));
        _mm512_storeu_si512(&states[index],
                            _mm512_or_si512(_mm512_sllv_epi64(high, low_bits), low));
    }
    for (; index < count; index++) states[index] = mixer_hash(mixer, states[index]);
}

AVX512 static ALWAYS_INLINE Probe probe_narrow(const void *bucket, uint64_t value) {
    const __m512i slots = _mm512_load_si512(bucket);
    const uint32_t free_slots = _mm512_cmpeq_epi32_mask(slots, _mm512_setzero_si512());
    return (Probe){_mm512_cmpeq_epi32_mask(slots, _mm512_set1_epi32((int)(uint32_t)value)) != 0,
                   (uint32_t)__builtin_ctz(free_slots | 1U << NARROW_SLOTS)};
}

AVX512 static ALWAYS_INLINE Probe probe_wide(const void *bucket, uint64_t value) {
    const __m512i slots = _mm512_load_si512(bucket);
    const uint32_t free_slots = _mm512_cmpeq_epi64_mask(slots, _mm512_setzero_si512());
    return (Probe){_mm512_cmpeq_epi64_mask(slots, _mm512_set1_epi64((int64_t)value)) != 0,
                   (uint32_t)__builtin_ctz(free_slots | 1U << WIDE_SLOTS)};
}

AVX512 static bool insert(Visited *visited, const uint64_t *hashes, size_t count,
                          uint64_t **fresh) {
    return visited->is_narrow ? insert_with(visited, hashes, count, fresh, probe_narrow, true)
                              : insert_with(visited, hashes, count, fresh, probe_wide, false);
}

const Kernel kernel_avx512 = {"avx512",           is_available,       hash,
                              kernel_avx2_follow, kernel_avx2_select, insert};

#endif
