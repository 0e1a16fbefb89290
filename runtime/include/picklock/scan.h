// The scans over THREADS ints or longs, in the widest form that the compiler's target has.
//
// Every form reads each element exactly once and nothing past the array. The barriers keep a
// vector load, which is not volatile, inside the wait loop that asks for it.
#ifndef PICKLOCK_SCAN_H
#define PICKLOCK_SCAN_H

#include "scan_types.h"

// A form gives PICKLOCK_VECTOR_INTS and PICKLOCK_VECTOR_LONGS, the numbers of leading elements that
// it covers, and the picklock_vector_ functions over them. The scalar loops below take the rest.
//
// `flip` is XORed into both sides of a signed comparison. The sign bit makes it an unsigned one.
#if defined(__AVX512F__) && defined(__LP64__)
#include "scan_avx512.h"
#elif defined(__AVX2__) && defined(__LP64__)
#include "scan_avx2.h"
#else
#define PICKLOCK_VECTOR_INTS 0
#define PICKLOCK_VECTOR_LONGS 0
#define picklock_vector_max_int(cells) INT32_MIN
#define picklock_vector_max_long(cells) (-__LONG_MAX__ - 1)
#define picklock_vector_less_int(cells, wanted, flip) 0
#define picklock_vector_less_long(cells, wanted, flip) 0
#define picklock_vector_equal_int(cells, wanted) 0
#define picklock_vector_equal_long(cells, wanted) 0
#endif

#define scan_max(a) PICKLOCK_SCAN_FOR(picklock_scan_max, a)(a)
#define scan_less(a, v)                                                                            \
    PICKLOCK_SCAN_FOR(picklock_scan_less, a)                                                       \
    (a, PICKLOCK_SCAN_LIMIT(a, v), PICKLOCK_SCAN_IS_UNSIGNED(a, v))
#define scan_equal(a, v) PICKLOCK_SCAN_FOR(picklock_scan_equal, a)(a, PICKLOCK_SCAN_LIMIT(a, v))

static inline int picklock_scan_max(const volatile int *cells) {
    picklock_barrier();
    int largest = picklock_vector_max_int((const int *)cells);
    for (int at = PICKLOCK_VECTOR_INTS; at < THREADS; at++) {
        int cell = cells[at];
        if (cell > largest) largest = cell;
    }
    picklock_barrier();
    return largest;
}

static inline long picklock_scan_max_long(const volatile long *cells) {
    picklock_barrier();
    long largest = picklock_vector_max_long((const long *)cells);
    for (int at = PICKLOCK_VECTOR_LONGS; at < THREADS; at++) {
        long cell = cells[at];
        if (cell > largest) largest = cell;
    }
    picklock_barrier();
    return largest;
}

static inline uint64_t picklock_scan_less(const volatile int *cells, int64_t limit,
                                          bool is_unsigned) {
    // Of the limits that no int equals, a signed one lies above or below them all. An unsigned one
    // lies between the positive ints and the negative ones, and so divides them as INT32_MIN does.
    const int wanted = limit == (int)limit ? (int)limit : INT32_MIN;
    const int flip = is_unsigned ? INT32_MIN : 0;
    picklock_barrier();
    uint64_t matches = picklock_vector_less_int((const int *)cells, wanted, flip);
    for (int at = PICKLOCK_VECTOR_INTS; at < THREADS; at++)
        matches |= (uint64_t)((cells[at] ^ flip) < (wanted ^ flip)) << at;
    picklock_barrier();
    return !is_unsigned && limit > INT32_MAX ? UINT64_MAX >> (64 - THREADS) : matches;
}

static inline uint64_t picklock_scan_less_long(const volatile long *cells, int64_t wanted,
                                               bool is_unsigned) {
    const int64_t flip = is_unsigned ? INT64_MIN : 0;
    picklock_barrier();
    uint64_t matches = picklock_vector_less_long((const long *)cells, wanted, flip);
    for (int at = PICKLOCK_VECTOR_LONGS; at < THREADS; at++)
        matches |= (uint64_t)((cells[at] ^ flip) < (wanted ^ flip)) << at;
    picklock_barrier();
    return matches;
}

static inline uint64_t picklock_scan_equal(const volatile int *cells, int64_t limit) {
    const int wanted = (int)limit;
    picklock_barrier();
    uint64_t matches = picklock_vector_equal_int((const int *)cells, wanted);
    for (int at = PICKLOCK_VECTOR_INTS; at < THREADS; at++)
        matches |= (uint64_t)(cells[at] == wanted) << at;
    picklock_barrier();
    return wanted == limit ? matches : 0;
}

static inline uint64_t picklock_scan_equal_long(const volatile long *cells, int64_t wanted) {
    picklock_barrier();
    uint64_t matches = picklock_vector_equal_long((const long *)cells, wanted);
    for (int at = PICKLOCK_VECTOR_LONGS; at < THREADS; at++)
        matches |= (uint64_t)(cells[at] == wanted) << at;
    picklock_barrier();
    return matches;
}

#endif
