// What runs when a process or a thread exits, in which order, and beside which threads.
//
// expect sc,tso: assertions=holds deadlock-freedom=holds data-races=holds
// expect -D ENDING=pthread_exit(0) c11: assertions=holds data-races=holds
// expect -D ENDING=pthread_exit(0) -D LAST_FAILS sc: assertions=violated
// expect -D LAST_FAILS sc: assertions=violated
// expect -D ENDING=_Exit(0) -D LAST_FAILS sc: assertions=holds
// expect -D NEVER_JOINS sc: assertions=violated
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

#ifndef ENDING
#define ENDING return 0
#endif

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
int __cxa_atexit(void (*function)(void *), void *argument, void *library);
int __cxa_thread_atexit_impl(void (*function)(void *), void *argument, void *library);
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static pthread_t worker;
static int turn;
static int *buffer;

static void take_turn(void *own) { assert(turn++ == (long)own); }

static void *work(void *argument) {
    __cxa_thread_atexit_impl(take_turn, (void *)1, NULL);
    __cxa_thread_atexit_impl(take_turn, (void *)0, NULL);
    *buffer = 1;
    return argument;
}

static void release(void) {
    free(buffer);
    take_turn((void *)2);
    __cxa_atexit(take_turn, (void *)3, NULL);
}

__attribute__((constructor)) static void begin(void) { __cxa_atexit(take_turn, (void *)4, NULL); }

__attribute__((destructor)) static void end(void) { take_turn((void *)5); }

__attribute__((destructor(200))) static void end_last(void) {
    take_turn((void *)6);
#ifdef LAST_FAILS
    abort();
#endif
}

int main(void) {
    buffer = malloc(sizeof *buffer);
    atexit(release);
    pthread_create(&worker, NULL, work, NULL);
#ifndef NEVER_JOINS
    pthread_join(worker, NULL);
#endif
    ENDING;
}
