// Numbers distinct byte strings 0, 1, 2... in the order of their arrival. A zeroed one is empty.
#ifndef PICKLOCK_BASE_INTERNER_H
#define PICKLOCK_BASE_INTERNER_H

#include "base/array.h"

#include <stdint.h>

#define NOT_INTERNED UINT32_MAX

typedef struct InternerSlot {
    uint32_t hash;
    uint32_t number; // plus one; zero marks a free slot
} InternerSlot;

typedef struct Interner {
    ARRAY(uint64_t) words; // each key as its size, then its bytes padded with zeros
    ARRAY(size_t) starts;
    InternerSlot *slots;
    size_t slot_count;
} Interner;

// A new key gets the number that interner_count() gave before the call.
uint32_t interner_add(Interner *interner, const void *key, size_t size);
uint32_t interner_find(const Interner *interner, const void *key, size_t size);

// The two halves of interner_add(), for a caller that has its own use for the hash.
uint32_t interner_hash(const void *key, size_t size);
uint32_t interner_add_hashed(Interner *interner, const void *key, size_t size, uint32_t hash);

static inline uint32_t interner_count(const Interner *interner) {
    return (uint32_t)interner->starts.count;
}

// Adds the key, and tells whether it was missing.
static inline bool interner_is_new(Interner *interner, const void *key, size_t size) {
    const uint32_t count = interner_count(interner);
    return interner_add(interner, key, size) == count;
}

// Aligned to eight bytes, and valid until the next key is added.
static inline const void *interner_key(const Interner *interner, uint32_t number) {
    return &interner->words.items[interner->starts.items[number] + 1];
}

static inline size_t interner_key_size(const Interner *interner, uint32_t number) {
    return interner->words.items[interner->starts.items[number]];
}

void interner_release(Interner *interner);

// The process's one copy of a string, which nobody releases; NULL for NULL. It is for paths, the
// user's names and the words of a result, which are few and are passed around much. What grows with
// a search does not belong here.
const char *intern(const char *string);
const char *intern_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
// This one releases the string.
const char *intern_owned(char *string);

#endif
