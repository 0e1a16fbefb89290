// qsort() and bsearch() are checked as ordinary code.
//
// expect sc: assertions=holds data-races=holds
// expect -D SORTS_WHILE_READ sc: data-races=violated
// expect -D COUNT=5 sc: assertions=violated
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

#ifndef COUNT
#define COUNT 4
#endif

typedef struct Entry {
    int key;
    int tag;
} Entry;

static Entry table[4] = {{7, 0}, {3, 1}, {7, 2}, {1, 3}};
static void *(*const find)(const void *, const void *, size_t, size_t,
                           int (*)(const void *, const void *)) = bsearch;

static int by_key(const void *one, const void *other) {
    return ((const Entry *)one)->key - ((const Entry *)other)->key;
}

static void *look(void *argument) {
    assert(find(&(Entry){3, 0}, table, 4, sizeof *table, by_key) == &table[1]);
    assert(find(&(Entry){4, 0}, table, 4, sizeof *table, by_key) == NULL);
    return argument;
}

int main(void) {
    qsort(table, COUNT, sizeof *table, by_key);
    assert(table[0].tag == 3 && table[1].tag == 1 && table[2].tag == 0 && table[3].tag == 2);
    pthread_t thread;
    pthread_create(&thread, NULL, look, NULL);
#ifdef SORTS_WHILE_READ
    qsort(table, COUNT, sizeof *table, by_key);
#endif
    pthread_join(thread, NULL);
}
