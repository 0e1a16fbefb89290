// Work that is too long or too large ends soon, and the report says what to shrink.
//
// expect-output --memory sc -D CASE=long_race: shrink the loop at endless_work.c:17
// expect-output --memory sc -D CASE=spin_counter: the loop at endless_work.c:23 keeps making
// expect-output --memory sc -D CASE=local_loop: the loop at endless_work.c:40 ran out of fuel
// expect -D CASE=recursion error: past the limit of 256 KiB
// expect -D CASE=huge_array error: the limit of 8192 shared words
// expect -D CASE=many_threads error: the limit of 64 threads
#include "pair.h"

#include <string.h>

volatile int counter;
int huge[1000000];

static void *count(void *argument) {
    for (int done = 0; done < 300000; done++) counter++;
    return argument;
}

static void *count_spins(void *is_second) {
    unsigned long spins = 0;
    while (!is_second && counter == 0) spins++;
    counter = spins * spins == 2 ? 1 : 2;
    return NULL;
}

static int descend(int depth) { return depth < 0 ? 0 : descend(depth + 1) + 1; }

static void *do_nothing(void *argument) { return argument; }

void long_race(void) {
    run_pair(count, count);
    assert(counter > 0);
}

void spin_counter(void) { run_pair(count_spins, count_spins); }

void local_loop(void) {
    for (unsigned long odd = 1; odd != 0;) odd += 2;
}

void recursion(void) { counter = descend(0); }

void huge_array(void) { memset(huge, 1, sizeof huge); }

void many_threads(void) {
    for (int pair = 0; pair < 50; pair++) run_pair(do_nothing, do_nothing);
}
