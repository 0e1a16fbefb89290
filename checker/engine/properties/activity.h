// What some run shows of a program's threads, by which they are no idle workers. Each mask has a
// bit for each thread.
#ifndef PICKLOCK_ENGINE_PROPERTIES_ACTIVITY_H
#define PICKLOCK_ENGINE_PROPERTIES_ACTIVITY_H

#include <stdbool.h>
#include <stdint.h>

typedef struct Activity {
    // It finishes or ends the process; or in a fair run it comes round an endless loop for ever, or
    // steps for ever with no sleep.
    uint64_t busy;
    uint64_t changing; // in a fair run it goes on changing memory for ever, with sleeps or without
    // Tables that are made from one late state lack what a blocked thread would go on to do. With
    // this it is taken to wake any sleeper, and the search of all runs is left to judge.
    bool is_lenient;
} Activity;

static inline Activity activity_union(Activity one, Activity other) {
    return (Activity){one.busy | other.busy, one.changing | other.changing,
                      one.is_lenient || other.is_lenient};
}

#endif
