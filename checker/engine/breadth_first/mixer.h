// A hash that loses nothing: it permutes the states of a given width, and can be undone. So the
// visited set may keep part of a hash in place of the state, and still be exact.
// Any bits above that width come through as they are. It is three rounds of a Feistel network, on
// 32-bit multiplications that vector units have.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_MIXER_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_MIXER_H

#include <stdint.h>

typedef struct Mixer {
    uint32_t low_bits;
    uint32_t high_bits; // each at most 32
    uint32_t multipliers[3];
} Mixer;

static inline Mixer mixer_for(uint32_t bits) {
    return (Mixer){bits / 2, bits - bits / 2, {0x9e3779b1, 0x85ebca77, 0xc2b2ae3d}};
}

// The same rounds in the other order undo them.
static inline Mixer mixer_inverse(Mixer mixer) {
    const uint32_t *multipliers = mixer.multipliers;
    return (Mixer){
        mixer.low_bits, mixer.high_bits, {multipliers[2], multipliers[1], multipliers[0]}};
}

static inline uint64_t mixer_mask(Mixer mixer) {
    return UINT64_MAX >> (64 - mixer.low_bits - mixer.high_bits);
}

static inline uint64_t mixer_round(uint64_t half, uint32_t multiplier, uint32_t bits) {
    const uint64_t product = half * multiplier;
    return (uint32_t)(product ^ product >> 32) >> (32 - bits);
}

static inline uint64_t mixer_hash(Mixer mixer, uint64_t state) {
    uint64_t low = state & ((UINT64_C(1) << mixer.low_bits) - 1);
    uint64_t high = state >> mixer.low_bits;
    high ^= mixer_round(low, mixer.multipliers[0], mixer.high_bits);
    low ^= mixer_round(high & mixer_mask(mixer) >> mixer.low_bits, mixer.multipliers[1],
                       mixer.low_bits);
    high ^= mixer_round(low, mixer.multipliers[2], mixer.high_bits);
    return high << mixer.low_bits | low;
}

#endif
