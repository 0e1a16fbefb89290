#include "base/interner.h"

#include "base/text.h"

#include <pthread.h>
#include <string.h>

enum { FIRST_SLOT_COUNT = 32 };

uint32_t interner_hash(const void *key, size_t size) {
    const uint8_t *bytes = key;
    const uint64_t multiplier = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t hash = size;
    uint64_t word = 0;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = ((hash << 27 | hash >> 37) ^ word) * multiplier;
    }
    for (word = 0; size > 0; size--) word = word << 8 | bytes[size - 1];
    return (uint32_t)(((hash ^ hash >> 32 ^ word) * multiplier) >> 32);
}

// The slot that has the key, or else the free one where it belongs.
static InternerSlot *slot_of(const Interner *interner, const void *key, size_t size,
                             uint32_t hash) {
    for (size_t index = hash;; index++) {
        InternerSlot *slot = &interner->slots[index & (interner->slot_count - 1)];
        if (slot->number == 0) return slot;
        if (slot->hash == hash && interner_key_size(interner, slot->number - 1) == size &&
            (size == 0 || memcmp(interner_key(interner, slot->number - 1), key, size) == 0))
            return slot;
    }
}

static void grow(Interner *interner) {
    const size_t count = interner->slot_count == 0 ? FIRST_SLOT_COUNT : 2 * interner->slot_count;
    InternerSlot *slots = allocate(count, sizeof *slots);
    for (size_t old = 0; old < interner->slot_count; old++) {
        if (interner->slots[old].number == 0) continue;
        size_t index = interner->slots[old].hash & (count - 1);
        while (slots[index].number != 0) index = (index + 1) & (count - 1);
        slots[index] = interner->slots[old];
    }
    release(interner->slots);
    interner->slots = slots;
    interner->slot_count = count;
}

uint32_t interner_add_hashed(Interner *interner, const void *key, size_t size, uint32_t hash) {
    if (2 * interner->starts.count >= interner->slot_count) grow(interner);
    InternerSlot *slot = slot_of(interner, key, size, hash);
    if (slot->number != 0) return slot->number - 1;

    const size_t start = interner->words.count;
    const size_t end = start + 1 + (size + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    ARRAY_RESERVE(&interner->words, end);
    interner->words.items[end - 1] = 0;
    interner->words.items[start] = size;
    if (size > 0) memcpy(&interner->words.items[start + 1], key, size);
    interner->words.count = end;
    ARRAY_PUSH(&interner->starts, start);
    *slot = (InternerSlot){hash, interner_count(interner)};
    return slot->number - 1;
}

uint32_t interner_add(Interner *interner, const void *key, size_t size) {
    return interner_add_hashed(interner, key, size, interner_hash(key, size));
}

uint32_t interner_find(const Interner *interner, const void *key, size_t size) {
    if (interner->slot_count == 0) return NOT_INTERNED;
    return slot_of(interner, key, size, interner_hash(key, size))->number - 1;
}

void interner_release(Interner *interner) {
    ARRAY_RELEASE(&interner->words);
    ARRAY_RELEASE(&interner->starts);
    release(interner->slots);
    *interner = (Interner){0};
}

const char *intern(const char *string) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    static Interner numbers;
    static OwnedStrings copies; // since an interner's own keys move
    if (string == NULL) return NULL;
    pthread_mutex_lock(&mutex);
    const uint32_t number = interner_add(&numbers, string, strlen(string));
    if (number == copies.count) ARRAY_PUSH(&copies, duplicate_string(string));
    const char *copy = copies.items[number];
    pthread_mutex_unlock(&mutex);
    return copy;
}

const char *intern_format(const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&text, format, arguments);
    va_end(arguments);
    return intern_owned(text_take(&text));
}

const char *intern_owned(char *string) {
    const char *copy = intern(string);
    release(string);
    return copy;
}
