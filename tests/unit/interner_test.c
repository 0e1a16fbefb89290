// Keys are numbered in order of arrival, and keep their numbers and bytes as the interner grows.
#include "base/interner.h"

#include <assert.h>
#include <string.h>

enum { LONGEST = 40, KEYS = 200000 };

// Padding is zeros too, so only their sizes tell these apart.
static void test_runs_of_zeros(void) {
    static const uint8_t zeros[LONGEST] = {0};
    Interner interner = {0};
    for (uint32_t size = 0; size <= LONGEST; size++) {
        assert(interner_find(&interner, zeros, size) == NOT_INTERNED);
        assert(interner_add(&interner, zeros, size) == size);
    }
    for (uint32_t size = 0; size <= LONGEST; size++) {
        assert(interner_find(&interner, zeros, size) == size);
        assert(interner_key_size(&interner, size) == size);
    }
    interner_release(&interner);
    assert(interner_count(&interner) == 0 && interner_find(&interner, zeros, 1) == NOT_INTERNED);
}

// The number stands last, in the bytes that may fill only part of a word.
static size_t make_key(uint32_t number, uint8_t *key) {
    const size_t lead = number % (LONGEST - sizeof number);
    memset(key, 'k', lead);
    memcpy(key + lead, &number, sizeof number);
    return lead + sizeof number;
}

// So many that some are all but sure to share a 32-bit hash.
static void test_many_keys(void) {
    Interner interner = {0};
    uint8_t key[LONGEST];
    for (uint32_t number = 0; number < KEYS; number++)
        assert(interner_add(&interner, key, make_key(number, key)) == number);
    for (uint32_t number = 0; number < KEYS; number++) {
        assert(interner_find(&interner, key, make_key(KEYS + number, key)) == NOT_INTERNED);
        const size_t size = make_key(number, key);
        assert(interner_add(&interner, key, size) == number);
        const void *kept = interner_key(&interner, number);
        assert((uintptr_t)kept % sizeof(uint64_t) == 0);
        assert(interner_key_size(&interner, number) == size && memcmp(kept, key, size) == 0);
    }
    assert(interner_count(&interner) == KEYS);
    interner_release(&interner);
}

static void test_interned_strings(void) {
    char name[] = "flag[0]";
    const char *first = intern(name);
    for (name[5] = '1'; name[5] <= 'z'; name[5]++) assert(strcmp(intern(name), name) == 0);
    assert(strcmp(first, "flag[0]") == 0 && intern_owned(duplicate_string("flag[0]")) == first);
    assert(intern(NULL) == NULL && intern_owned(NULL) == NULL && *intern("") == '\0');
}

int main(void) {
    test_interned_strings();
    test_runs_of_zeros();
    test_many_keys();
    return 0;
}
