#include "base/array.h"

enum { FIRST_CAPACITY = 8 };

static size_t next_capacity(size_t capacity, size_t wanted) {
    const size_t grown = capacity + capacity / 2 + FIRST_CAPACITY;
    return grown > wanted ? grown : wanted;
}

void *array_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
    *capacity = next_capacity(*capacity, wanted);
    return reallocate(items, *capacity, size);
}

void *array_try_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
    const size_t grown = next_capacity(*capacity, wanted);
    void *moved = try_reallocate(items, grown, size);
    if (moved == NULL) return items;
    *capacity = grown;
    return moved;
}

void owned_strings_release(OwnedStrings *strings) {
    for (size_t index = 0; index < strings->count; index++) release(strings->items[index]);
    ARRAY_RELEASE(strings);
}
