// A scan reads its elements one by one and in any order, so it can miss a mark that moves either
// way, though some element holds the mark at every moment. It cannot miss one that stays.
//
// expect -D FROM=0 -D TO=1 sc: assertions=violated
// expect -D FROM=1 -D TO=0 sc: assertions=violated
// expect -D FROM=0 -D TO=1 -D MATCH sc: assertions=violated
// expect -D FROM=1 -D TO=0 -D MATCH sc: assertions=violated
// expect sc,tso: assertions=holds
// expect -D MATCH sc,tso: assertions=holds
#include <assert.h>
#include <picklock.h>
#include <pthread.h>

#ifndef FROM
#define FROM 1
#define TO 1
#endif

#define MARK (1L << 40)
shared long cells[THREADS] = {[FROM] = MARK};

static void *move_mark(void *unused) {
    cells[TO] = MARK;
    if (FROM != TO) cells[FROM] = 0;
    return unused;
}

int main(void) {
    pthread_t mover;
    pthread_create(&mover, NULL, move_mark, NULL);
#ifdef MATCH
    assert(scan_equal(cells, MARK) != 0);
#else
    assert(scan_max(cells) == MARK);
#endif
    pthread_join(mover, NULL);
}
