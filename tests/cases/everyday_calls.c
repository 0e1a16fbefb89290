// Calls that real libraries make beside their locking.
//
// expect -DCASE=correct sc: assertions=holds deadlock-freedom=holds stuck-at-exit=holds
// expect -DCASE=unmapped sc: assertions=violated
// expect -DCASE=freed sc: assertions=violated
// expect -DCASE=ended sc: assertions=violated
// expect -DCASE=ended c11: assertions=violated
// expect -DCASE=descriptor error: modelled only as sleeps
// expect -DCASE=part error: the whole of one mapping
// expect -DCASE=undefined error: `__pthread_platform_hook` is not modelled
#define _GNU_SOURCE
#include "pair.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <unistd.h>

static char *map(size_t size) {
    return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

// These also hold when the file is run natively.
static void results(void) {
    char *page = map(100);
    assert((size_t)page % 4096 == 0 && page[4095] == 0 && munmap(page, 4096) == 0);
    assert(map(0) == MAP_FAILED && errno == EINVAL);
    struct timeval nap = {0, 10};
    assert(select(0, NULL, NULL, NULL, &nap) == 0 && nap.tv_usec == 0 && poll(NULL, 0, 1) == 0);
    assert(sched_get_priority_max(SCHED_FIFO) == 99 && sched_get_priority_min(SCHED_OTHER) == 0);
    assert(sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){1}) == -1 && errno == EINVAL);
    assert(sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0}) == 0);
    assert(sched_getscheduler(getpid()) == SCHED_BATCH);
}

static void *stay(void *argument) {
    cpu_set_t set;
    assert(pthread_getaffinity_np(pthread_self(), sizeof set, &set) == 0);
    assert(CPU_COUNT(&set) == 1 && sched_getcpu() == 1);
    return argument;
}

static void pinned(void) {
    cpu_set_t set;
    CPU_ZERO(&set);
    assert(sched_setaffinity(0, sizeof set, &set) == -1 && errno == EINVAL);
    CPU_SET(1, &set);
    assert(sched_setaffinity(0, sizeof set, &set) == 0);
    run_pair(stay, stay);
}

static void *rest(void *argument) {
    poll(NULL, 0, -1);
    abort();
    return argument;
}

static void sleeper(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, rest, NULL);
}

static void *leave(void *argument) { return argument; }

// A thread that has ended has no priority, though it is yet to be joined.
void ended(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, leave, NULL);
    assert(pthread_setschedparam(thread, SCHED_OTHER, &(struct sched_param){0}) == 0);
}

void unmapped(void) {
    char *page = map(4096);
    munmap(page, 4096);
    page[0] = 1;
}

void freed(void) { free(map(4096)); }

static void stamps(void) {
#if defined(__x86_64__)
    unsigned low = 0;
    unsigned high = 0;
    const unsigned long long before = __builtin_ia32_rdtsc();
    __asm__ volatile("rdtscp" : "=a"(low), "=d"(high) : : "rcx");
    printf("%llu\n", ((unsigned long long)high << 32 | low) - before);
#endif
}

void correct(void) {
    results();
    pinned();
    stamps();
    sleeper();
}

void descriptor(void) { poll(&(struct pollfd){.fd = 0, .events = POLLIN}, 1, 10); }

void part(void) { munmap(map(8192), 4096); }

// NOLINTNEXTLINE(bugprone-reserved-identifier)
void __pthread_platform_hook(void);

void undefined(void) { __pthread_platform_hook(); }
