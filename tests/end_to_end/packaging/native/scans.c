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

enum { TRIALS = 300, PAUSE_MICROSECONDS = 20000 };

static int random_value(void) {
    static const int edges[] = {INT32_MIN, INT32_MIN + 1, -2, -1, 0, 1, 2, INT32_MAX};
    static uint32_t seed = 1;
    seed = seed * 1664525U + 1013904223U;
    return seed >> 31 != 0 ? edges[seed >> 16 & 7] : (int)(seed << 1);
}

static void compare(shared int *cells, int wanted) {
    int largest = INT32_MIN;
    uint64_t less = 0;
    uint64_t equal = 0;
    for (int k = 0; k < THREADS; k++) {
        if (cells[k] > largest) largest = cells[k];
        if (cells[k] < wanted) less |= UINT64_C(1) << k;
        if (cells[k] == wanted) equal |= UINT64_C(1) << k;
    }
    assert(scan_max(cells) == largest);
    assert(scan_less(cells, wanted) == less);
    assert(scan_equal(cells, wanted) == equal);
}

static void compare_many(shared int *cells) {
    for (int trial = 0; trial < TRIALS; trial++) {
        for (int k = 0; k < THREADS; k++) cells[k] = random_value();
        compare(cells, random_value());
    }
    for (int peak = 0; peak < THREADS; peak++) {
        for (int k = 0; k < THREADS; k++) cells[k] = k == peak ? -5 : -9;
        compare(cells, -5);
    }
}

static shared int signals[64];
static shared int awaited;

static void *send_signals(void *unused) {
    static const int values[] = {1, -1, 7};
    for (int k = 0; k < 3; k++) {
        while (awaited != k + 1) spin();
        usleep(PAUSE_MICROSECONDS);
        signals[0] = values[k];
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
    pthread_join(sender, NULL);
}

int main(void) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 3 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + page, page, PROT_READ | PROT_WRITE) != 0) return 1;
    wait_on_each_scan();
    for (; missing_threads < SIZES; missing_threads++) {
        compare_many((int *)(pages + page));
        compare_many((int *)(pages + 2 * page) - THREADS);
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
