// Readers and tries: who may be inside together, what a failed try is, and who starves.
//
// expect -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds livelock-freedom=holds
// expect -n 5 --property mutual-exclusion sc: mutual-exclusion=holds
// expect -n 5 -D BLIND_READER --property mutual-exclusion sc: mutual-exclusion=violated
// expect -D BLIND_READER --no-reduce sc: mutual-exclusion=violated
// expect-output -D BLIND_READER: is a writer, and thread
// expect -D BLIND_TRY sc: mutual-exclusion=violated
// expect -D LEAKY_TRY sc: deadlock-freedom=violated
// expect-output -D LEAKY_TRY: attempt() returns false
// expect -D HOPELESS_TRY sc: deadlock-freedom=holds livelock-freedom=holds
// expect -D POINTER error: picklock calls `void begin_read(int me)`
#include <picklock.h>

enum { WRITER = 1, READER = 2 };
shared int lock;

static int attempt(int me) {
#if defined(BLIND_TRY)
    return (fetch_add(&lock, 0) & WRITER) == 0 && (lock = WRITER);
#elif defined(LEAKY_TRY)
    return __sync_fetch_and_or(&lock, WRITER) == 0;
#elif defined(HOPELESS_TRY)
    return 0;
#else
    return compare_and_swap(&lock, 0, WRITER) ? 256 : 0;
#endif
}

static void begin_write(int me) {
    while (!compare_and_swap(&lock, 0, WRITER)) spin();
}

static void end_write(int me) { fetch_add(&lock, -WRITER); }

#ifdef POINTER
#pragma clang diagnostic ignored "-Wint-conversion"
static void begin_read(int *word) {
#else
static void begin_read(int me) {
#endif
    fetch_add(&lock, READER);
#ifndef BLIND_READER
    while (lock & WRITER) spin();
#endif
}

static void end_read(int me) { fetch_add(&lock, -READER); }

CHECK_LOCK(begin_write, end_write);
CHECK_TRY_LOCK(attempt);
CHECK_READ_LOCK(begin_read, end_read);
