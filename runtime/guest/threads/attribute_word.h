// The first word of an attribute object, which holds its small settings or says that it has been
// destroyed. The real calls use plain accesses, so these can race.
#ifndef PICKLOCK_GUEST_THREADS_ATTRIBUTE_WORD_H
#define PICKLOCK_GUEST_THREADS_ATTRIBUTE_WORD_H

#include "guest/memory/access.h"

// The kind of a lock, the clock of a condition and the detach state of a thread lie in the lowest
// bits.
enum { ATTRIBUTE_KIND_MASK = 3, ATTRIBUTES_DESTROYED = INT32_MAX - 1 };

static inline uint64_t attribute_word(uint64_t attributes) {
    const uint64_t word = access_use(attributes, sizeof(int), on_behalf_of_call());
    if (word == ATTRIBUTES_DESTROYED) guest_fail(FAILURE_DESTROYED, attributes);
    return word;
}

// Each small setting takes two bits. These are the places of two of a thread's.
enum { INHERITANCE_PLACE = 1, POLICY_PLACE = 2 };

static inline uint64_t attribute_at(uint64_t word, uint32_t place) {
    return word >> 2 * place & ATTRIBUTE_KIND_MASK;
}

// For a call that takes a null pointer for the defaults.
static inline uint64_t attribute_kind(uint64_t attributes) {
    return attributes != 0 ? attribute_word(attributes) & ATTRIBUTE_KIND_MASK : 0;
}

#endif
