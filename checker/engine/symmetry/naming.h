// An arrangement of at most 16 threads: for each place, the thread that stands in it.
#ifndef PICKLOCK_ENGINE_SYMMETRY_NAMING_H
#define PICKLOCK_ENGINE_SYMMETRY_NAMING_H

#include <stdint.h>

enum { MOST_NAMED_THREADS = 16, NAME_BITS = 4 };

typedef uint64_t Naming;
#define NAMING_IDENTITY UINT64_C(0xfedcba9876543210)

static inline uint32_t naming_at(Naming naming, uint32_t place) {
    return (uint32_t)(naming >> NAME_BITS * place) % MOST_NAMED_THREADS;
}

static inline Naming naming_put(Naming naming, uint32_t place, uint32_t name) {
    return naming ^ (uint64_t)(naming_at(naming, place) ^ name) << NAME_BITS * place;
}

static inline Naming naming_swap(Naming naming, uint32_t one, uint32_t other) {
    return naming_put(naming_put(naming, one, naming_at(naming, other)), other,
                      naming_at(naming, one));
}

static inline uint32_t naming_place_of(Naming naming, uint32_t name) {
    uint32_t place = 0;
    while (naming_at(naming, place) != name) place++;
    return place;
}

// `moved` has, for each new place, the old one.
static inline Naming naming_after(Naming naming, Naming moved, uint32_t threads) {
    Naming after = naming;
    for (uint32_t place = 0; moved != NAMING_IDENTITY && place < threads; place++)
        after = naming_put(after, place, naming_at(naming, naming_at(moved, place)));
    return after;
}

static inline Naming naming_inverse(Naming naming, uint32_t threads) {
    Naming inverse = NAMING_IDENTITY;
    for (uint32_t place = 0; place < threads; place++)
        inverse = naming_put(inverse, naming_at(naming, place), place);
    return inverse;
}

// From a bit for each place to a bit for each name, and back.
static inline uint64_t naming_names(Naming naming, uint64_t places) {
    uint64_t names = 0;
    for (; places != 0; places &= places - 1)
        names |= UINT64_C(1) << naming_at(naming, (uint32_t)__builtin_ctzll(places));
    return names;
}

static inline uint64_t naming_places(Naming naming, uint64_t names, uint32_t threads) {
    uint64_t places = 0;
    for (uint32_t place = 0; place < threads; place++)
        places |= (names >> naming_at(naming, place) & 1) << place;
    return places;
}

#endif
