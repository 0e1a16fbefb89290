// A thread that has pinned itself learns that processor from rdtscp too.
//
// expect sc: data-races=holds
// expect -DFORGETS sc: data-races=violated
#define _GNU_SOURCE
#include "pair.h"

#include <sched.h>

static int counts[2];

static unsigned processor(void) {
#if defined(__x86_64__)
    unsigned number = 0;
    __asm__ volatile("rdtscp" : "=c"(number) : : "rax", "rdx");
    return number;
#else
    return (unsigned)sched_getcpu();
#endif
}

static void *count(void *is_second) {
#ifndef FORGETS
    cpu_set_t set;
    CPU_ZERO(&set);
    CPU_SET(is_second != NULL, &set);
    sched_setaffinity(0, sizeof set, &set);
#endif
    counts[processor()]++;
    return NULL;
}

int main(void) { run_pair(count, count); }
