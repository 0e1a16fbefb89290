// Under C's model a run is fair if no thread misses one and the same write for ever.
//
// A reader that stays one round behind never sees the newest value, and yet each arrives:
// expect -DCASE=ONE_BEHIND sc,tso: livelock-freedom=holds
// expect -DCASE=ONE_BEHIND c11: livelock-freedom=violated
// expect -DCASE=ONE_BEHIND -DORDERED c11: livelock-freedom=holds
//
// A waiter cannot keep reading a value that is no longer written, however busy the variable is:
// expect -DCASE=OLD_VALUE c11: livelock-freedom=holds
//
// Nor can a thread keep writing behind one write:
// expect -DCASE=WRITES_BEHIND c11: livelock-freedom=holds
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

enum Case { ONE_BEHIND, OLD_VALUE, WRITES_BEHIND };

#ifndef CASE
#define CASE 0
#endif
#ifdef ORDERED
#define RELEASE memory_order_release
#else
#define RELEASE memory_order_relaxed
#endif

static atomic_int value, announced, answered, is_done;

static int load(atomic_int *variable) {
    return atomic_load_explicit(variable, memory_order_acquire);
}

static void store(atomic_int *variable, int number) {
    atomic_store_explicit(variable, number, RELEASE);
}

static void announce_each_round(void) {
    for (int round = 1; !load(&is_done); round = 1 - round) {
        store(&value, round);
        store(&announced, round);
        while (load(&answered) != round && !load(&is_done)) continue;
    }
}

static void answer_until_up_to_date(void) {
    for (int round = 1;; round = 1 - round) {
        while (load(&announced) != round) continue;
        if (load(&value) == round) return;
        store(&answered, round);
    }
}

static void *write_values(void *unused) {
    if (CASE == ONE_BEHIND) announce_each_round();
    if (CASE == WRITES_BEHIND) {
        store(&value, 1);
        while (load(&value) == 1) continue;
        store(&answered, 1);
    }
    while (CASE == OLD_VALUE && !load(&is_done)) {
        store(&value, 1);
        store(&value, 2);
    }
    return unused;
}

int main(void) {
    pthread_t writer;
    pthread_create(&writer, NULL, write_values, NULL);
    if (CASE == ONE_BEHIND) answer_until_up_to_date();
    while (CASE == OLD_VALUE && load(&value) == 0) continue;
    while (CASE == WRITES_BEHIND && !load(&answered)) store(&value, 2);
    store(&is_done, 1);
    return pthread_join(writer, NULL);
}
