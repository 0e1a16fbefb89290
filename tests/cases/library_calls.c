// Harmless calls do nothing, pure ones run, chance and time give `bounded`, and the rest is
// refused.
//
// expect -D CASE=harmless sc,tso: assertions=holds
// expect -D CASE=pure sc,tso: assertions=holds
// expect -D CASE=odd_random sc,tso: assertions=violated
// expect -D CASE=high_random sc,tso: assertions=violated
// expect -D CASE=any_random sc,tso: assertions=bounded
// expect -D CASE=await_clock sc: deadlock-freedom=bounded
// The clock moves on through a sleep.
// expect -D CASE=rate sc,tso: assertions=bounded
// expect -D CASE=timed_failure sc,tso: assertions=violated
// expect -D CASE=unknown_call error: library_calls.c:34: `getchar` reads input
// expect -D CASE=assembly error: library_calls.c:36: the inline assembly `cpuid` is not modelled
// Leaving a call out is advised only if it is known to be harmless.
// expect -D CASE=raise_signal error: `raise` is not modelled; define it in this file, from the
// expect -D CASE=set_locale error: leave it out under #ifndef PICKLOCK_CHECK
// expect -D CASE=odd_format error: this format is not modelled
#include "pair.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

char text[32];

void unknown_call(void) { text[0] = (char)getchar(); }

void assembly(void) { __asm__ volatile("cpuid"); }

void raise_signal(void) { raise(SIGUSR1); }

void set_locale(void) { setlocale(LC_ALL, ""); }

void odd_format(void) { snprintf(text, sizeof text, (char[]){"%y"}, 0); }

// NOLINTBEGIN(cert-*,clang-analyzer-security.*): these calls are what is tested
void harmless(void) {
    srand((unsigned)time(NULL));
    assert(printf("%s %f\n", strerror(EBUSY), 0.5) > 0);
    assert(fwrite("to stderr\n", 1, 10, stderr) == 10);
    sleep(100);
    usleep(100);
    nanosleep(&(struct timespec){.tv_sec = 100}, NULL);
    sched_yield();
}

void pure(void) {
    char own[32];
    volatile int six = 6;
    assert(snprintf(own, sizeof own, "%03d|%4x|%2s|%%", -six, 255U, "a") == 13);
    assert(strcmp(own, "-06|  ff| a|%") == 0 && strlen(strchr(strcat(own, "!"), 'f')) == 8);
    assert(abs(-six) == 6 && __builtin_popcount((unsigned)six) == 2 && ffs(six) == 2);

    char *end = NULL;
    assert(strtol(" -0x1fz", &end, 0) == -31 && *end == 'z' && strtoul("017", NULL, 0) == 15);
    assert(strtol(" z", &end, 10) == 0 && *end == ' ' && errno == 0);
    assert(strtol("-9223372036854775809", NULL, 10) == LONG_MIN && errno == ERANGE);
    assert(atoi("+12 ") == 12);
}

void odd_random(void) { assert(rand() % 2 == 0); }

void high_random(void) { assert(rand() < RAND_MAX / 4 * 3); }

void any_random(void) { assert(rand() >= 0); }
// NOLINTEND(cert-*,clang-analyzer-security.*)

void await_clock(void) {
    const time_t start = time(NULL);
    while (time(NULL) == start) continue;
}

static long time_a_sleep(void) {
    struct timespec start;
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    text[0] = (char)sleep(2);
    clock_gettime(CLOCK_MONOTONIC, &end);
    return end.tv_sec - start.tv_sec;
}

void rate(void) { printf("%ld a second\n", 1000 / time_a_sleep()); }

void timed_failure(void) {
    printf("%ld s\n", time_a_sleep());
    assert(text[0] != 0);
}
