// No signal ever comes. So a pause() is idle only if nothing that matters would follow it.
//
// expect -DCASE=for_a_flag sc: deadlock-freedom=violated
// expect -DCASE=joined sc: deadlock-freedom=violated
// expect -DCASE=before_work sc: deadlock-freedom=violated
// expect -DCASE=left_behind sc: stuck-at-exit=violated
// expect -DCASE=parked sc: deadlock-freedom=holds livelock-freedom=holds
// expect -DCASE=last sc: deadlock-freedom=holds livelock-freedom=holds
#include "pair.h"

#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static atomic_int flag;

static void wrapper(void) { (void)pause(); }

static pthread_t start(Job *job) {
    pthread_t thread;
    pthread_create(&thread, NULL, job, NULL);
    return thread;
}

static void *raise_flag(void *argument) {
    flag = 1;
    return argument;
}

static void *await_flag(void *argument) {
    while (!flag) wrapper();
    return argument;
}

void for_a_flag(void) {
    start(raise_flag);
    await_flag(NULL);
}

static void *return_later(void *argument) {
    poll(NULL, 0, -1);
    return argument;
}

void joined(void) { pthread_join(start(return_later), NULL); }

static void *work(void *argument) {
    for (;;) flag = !flag;
    return argument;
}

void before_work(void) {
    start(work);
    for (;;) {
        pause();
        flag = 0;
    }
}

void left_behind(void) {
    start(await_flag);
    flag = 1;
}

static void *park(void *argument) {
    for (;;) wrapper();
    return argument;
}

void parked(void) { pthread_join(start(park), NULL); }

void last(void) {
    start(work);
    pause();
    fprintf(stderr, "interrupted\n");
}
