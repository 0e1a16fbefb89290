// Inserts into an open-addressing table. Few keys collide.
#include "workers.h"

enum { SIZE = 128 };
atomic_int table[SIZE];

static void work(long me) {
    for (int round = 1; round <= 3; round++) {
        int key = 100 * round + (int)me, at = (round * 12 + (int)me) * 5 % SIZE, empty = 0;
        while (!atomic_compare_exchange_strong(&table[at], &empty, key))
            at = (at + 1) % SIZE, empty = 0;
    }
}

int main(void) {
    run_workers();
    int count = 0;
    for (int k = 0; k < SIZE; k++) count += table[k] != 0;
    assert(count == 3 * N);
}
