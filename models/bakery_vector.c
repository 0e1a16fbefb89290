// A fenced bakery whose scans are vector operations.
// After Lamport, "A New Solution of Dijkstra's Concurrent Programming Problem" (1974).
//
// A label carries its owner's number, so no two tie and one comparison orders them. Labels only
// grow, so they have 64 bits.
//
// expect -n 2 sc: mutual-exclusion=holds starvation-freedom=holds fcfs=holds
// expect -n 2 tso: mutual-exclusion=holds starvation-freedom=holds fcfs=holds
#include <picklock.h>

shared int flag[THREADS];
shared long label[THREADS];

static bool someone_ahead(long mine) {
    uint64_t waiting = scan_equal(flag, 1);
    return waiting & scan_less(label, mine);
}

void lock(int me) {
    flag[me] = 1;
    fence();
    long mine = (scan_max(label) / THREADS + 1) * THREADS + me;
    label[me] = mine;
    fence();
    doorway();
    while (someone_ahead(mine)) spin();
}

void unlock(int me) { flag[me] = 0; }
