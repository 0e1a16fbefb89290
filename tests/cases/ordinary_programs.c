// What coursework asks of its surroundings: processors, large blocks, and naps of random length.
//
// expect -D CASE=processors -n 3 sc: assertions=holds
// expect-output -D CASE=processors: and was told 2; -n sets that
// expect -D CASE=megabyte sc,tso: assertions=holds
// expect -D CASE=past_megabyte sc: assertions=violated
// expect -D CASE=naps sc,tso: assertions=holds deadlock-freedom=holds
// expect -D CASE=rarely sc: assertions=bounded
#include "pair.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>
#include <time.h>
#include <unistd.h>

enum { MEGABYTE = 1 << 20 };

void processors(void) {
    assert(get_nprocs() == THREADS && sysconf(_SC_NPROCESSORS_ONLN) == THREADS);
}

// NOLINTBEGIN(cert-*,clang-analyzer-*): these calls are what is tested
static void *use_megabyte(void *unused) {
    char *block = malloc(MEGABYTE);
    memset(block, 0, MEGABYTE);
    block[MEGABYTE - 1] = 1;
    memset(block + MEGABYTE - 8, 0, 8);
    assert(block[MEGABYTE - 1] == 0);
    block[5] = 1;
    free(block);
    block = calloc(MEGABYTE, 1);
    assert(block[5] == 0);
    return NULL;
}

void megabyte(void) { run_pair(use_megabyte, use_megabyte); }

void past_megabyte(void) { ((char *)malloc(MEGABYTE))[MEGABYTE] = 1; }

static double now(void) {
    struct timespec moment;
    clock_gettime(CLOCK_MONOTONIC, &moment);
    return (double)moment.tv_sec + (double)moment.tv_nsec / 1e9;
}

static void *nap(void *unused) {
    const int length = rand() % 3 + 1;
    printf("%lu sleeps for %d s\n", (unsigned long)pthread_self(), length);
    sleep(length);
    return NULL;
}

void naps(void) {
    const double began = now();
    run_pair(nap, nap);
    const double elapsed = now() - began;
    printf("%f a second\n", 2 / elapsed);
}

void rarely(void) { assert(rand() % 1000 != 7); }
// NOLINTEND(cert-*,clang-analyzer-*)
