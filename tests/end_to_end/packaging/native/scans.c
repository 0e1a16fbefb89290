// Compares the scans with their definitions, on arrays that touch an unreadable page at either
// end, and waits on each scan in a loop that would never end if its loads were hoisted.
//
// Without -DTHREADS it covers every size in one build: the preprocessor takes the variable below
// for 0, so the header accepts THREADS, and the scans' loops run to whatever it is at the time.
#ifndef THREADS
#define THREADS (64 - missing_threads)
enum { SIZES = 64 };
#else
enum { SIZES = 1 };
#endif
static int missing_threads;

#include <picklock.h>

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { TRIALS = 300, PAUSE_MICROSECONDS = 10000 };

// The comparisons that mix signs are the definitions.
#pragma GCC diagnostic ignored "-Wsign-compare"

static long random_value(void) {
    static const long edges[] = {INT64_MIN,
                                 INT64_MIN + 1,
                                 -(1L << 32),
                                 INT32_MIN - 1L,
                                 INT32_MIN,
                                 INT32_MIN + 1,
                                 -2,
                                 -1,
                                 0,
                                 1,
                                 2,
                                 INT32_MAX,
                                 INT32_MAX + 1L,
                                 UINT32_MAX,
                                 (1L << 32) + 1,
                                 INT64_MAX};
    static uint64_t seed = 1;
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return seed >> 63 != 0 ? edges[seed >> 32 & 15] : (long)(seed << 1);
}

#define COMPARE_MATCHES(cells, wanted)                                                             \
    do {                                                                                           \
        uint64_t less = 0;                                                                         \
        uint64_t equal = 0;                                                                        \
        for (int k = 0; k < THREADS; k++) {                                                        \
            less |= (uint64_t)((cells)[k] < (wanted)) << k;                                        \
            equal |= (uint64_t)((cells)[k] == (wanted)) << k;                                      \
        }                                                                                          \
        assert(scan_less(cells, wanted) == less);                                                  \
        assert(scan_equal(cells, wanted) == equal);                                                \
    } while (0)

// The first THREADS trials put the one largest element in each place, and the rest are random.
#define DEFINE_COMPARE(Element)                                                                    \
    static void compare_##Element##s(shared Element cells[]) {                                     \
        _Static_assert(sizeof scan_max(cells) == sizeof *(cells), "the maximum's type");           \
        for (int trial = 0; trial < THREADS + TRIALS; trial++) {                                   \
            const bool is_random = trial >= THREADS;                                               \
            long largest = INT64_MIN;                                                              \
            for (int k = 0; k < THREADS; k++) {                                                    \
                cells[k] = (Element)(is_random ? random_value() : k == trial ? -5 : -9);           \
                if (cells[k] > largest) largest = cells[k];                                        \
            }                                                                                      \
            assert(scan_max(cells) == largest);                                                    \
            const long wanted = is_random ? random_value() : -5;                                   \
            COMPARE_MATCHES(cells, (int)wanted);                                                   \
            COMPARE_MATCHES(cells, (unsigned)wanted);                                              \
            COMPARE_MATCHES(cells, wanted);                                                        \
            COMPARE_MATCHES(cells, (unsigned long)wanted);                                         \
        }                                                                                          \
    }

DEFINE_COMPARE(int)
DEFINE_COMPARE(long)

static shared int signals[64];
static shared long long_signals[64];
static shared int awaited;

static void *send_signals(void *unused) {
    static const int values[] = {1, -1, 7};
    for (int k = 0; k < 6; k++) {
        while (awaited != k + 1) spin();
        usleep(PAUSE_MICROSECONDS);
        if (k < 3)
            signals[0] = values[k];
        else
            long_signals[0] = values[k - 3];
    }
    return unused;
}

static void wait_on_each_scan(void) {
    pthread_t sender;
    const int failure = pthread_create(&sender, NULL, send_signals, NULL);
    assert(failure == 0);
    awaited = 1;
    while (scan_max(signals) == 0) continue;
    assert(signals[0] == 1);
    awaited = 2;
    while (scan_less(signals, 0) == 0) continue;
    assert(signals[0] == -1);
    awaited = 3;
    while (scan_equal(signals, 7) == 0) continue;
    assert(signals[0] == 7);
    awaited = 4;
    while (scan_max(long_signals) == 0) continue;
    assert(long_signals[0] == 1);
    awaited = 5;
    while (scan_less(long_signals, 0) == 0) continue;
    assert(long_signals[0] == -1);
    awaited = 6;
    while (scan_equal(long_signals, 7) == 0) continue;
    assert(long_signals[0] == 7);
    pthread_join(sender, NULL);
}

int main(void) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_READ | PROT_WRITE) != 0) return 1;
    wait_on_each_scan();
    for (; missing_threads < SIZES; missing_threads++) {
        compare_ints((int *)(pages + page));
        compare_ints((int *)(pages + 2 * page) - THREADS);
        compare_longs((long *)(pages + page));
        compare_longs((long *)(pages + 2 * page) - THREADS);
    }
    printf("%d sizes, %s\n", SIZES,
#if defined(PICKLOCK_SCAN_AVX512_H)
           "avx512"
#elif defined(PICKLOCK_SCAN_AVX2_H)
           "avx2"
#else
           "scalar"
#endif
    );
    return 0;
}
