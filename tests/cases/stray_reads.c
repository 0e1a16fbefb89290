// What the compiler reads beyond the source's wishes is no data race, and true races beside it
// stay.
//
// expect -D CASE=index_is_atomic sc: assertions=holds data-races=holds
// expect -D CASE=index_is_atomic c11: assertions=holds data-races=holds
// expect -D CASE=pointers_are_atomic c11: assertions=holds data-races=holds
// expect -D CASE=pointers_follow_casts sc: assertions=holds data-races=holds
// expect -D CASE=index_is_cast --property data-races sc: data-races=violated
// expect -D CASE=index_is_too_large sc: assertions=violated
// expect -D CASE=member_beside_fields sc,tso: assertions=holds data-races=holds
// expect -D CASE=member_beside_fields c11: assertions=holds data-races=holds
// expect -D CASE=field_beside_field --property data-races sc: data-races=violated
// expect -D CASE=whole_structure --property data-races sc: data-races=violated
// expect -D CASE=member_beside_argument sc: assertions=holds data-races=holds
// expect -D CASE=argument --property data-races sc: data-races=violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#define AT(array, index) ((array)[(index)])

typedef struct Colour {
    char red, green, blue;
} Colour;

typedef struct Job {
    unsigned kind : 4, size : 20;
    char is_done;
} Job;

typedef struct Store {
    atomic_int head;
    int slots[2];
    int *_Atomic table;
    int (*_Atomic handlers[1])(void);
    Job job;
    Colour colour;
    char is_drawn;
} Store;

static struct { unsigned mark : 8, size : 24; } fields;

static Store *store;
static pthread_t writer;

static int zero(void) { return 0; }

static int seven(void) { return store->slots[1]; }

static int blue_of(Colour colour) { return colour.blue; }

static int size_of(Job job) { return job.size; }

static void *publish(void *unused) {
    store->slots[1] = 7;
    store->head = 1;
    store->table = &store->slots[1];
    store->handlers[0] = seven;
    return unused;
}

static void *write_neighbours(void *unused) {
    store->job.is_done = store->is_drawn = 1;
    fields.mark = 1;
    return unused;
}

static void *paint(void *unused) {
    store->colour.blue = 0;
    return unused;
}

static void start(void *(*routine)(void *)) { pthread_create(&writer, NULL, routine, NULL); }

void index_is_atomic(void) {
    start(publish);
    assert(store->slots[store->head] % 7 == 0 && AT(store->slots, store->head) % 7 == 0);
}

void pointers_are_atomic(void) {
    start(publish);
    assert(AT(store->table, 0) % 7 == 0 && store->handlers[0]() % 7 == 0);
}

void pointers_follow_casts(void) {
    start(publish);
    assert((long)(store)->table[0] % 7 == 0);
    assert((size_t)(store)->table[0] % 7 == 0);
    assert((long)(size_t)(store->table)[0] % 7 == 0);
}

void index_is_cast(void) {
    start(publish);
    assert(store->slots[0] == store->slots[*(int *)&store->head / 2]);
}

void index_is_too_large(void) {
    start(write_neighbours);
    store->head = 2;
    store->slots[store->head] = 0;
}

void member_beside_fields(void) {
    start(write_neighbours);
    store->job.size += 70000;
    store->job.kind++;
    assert(store->job.size == 70000 && store->job.kind == 1);
}

// The two are one memory location, though they share no byte.
void field_beside_field(void) {
    start(write_neighbours);
    assert(fields.size == 0);
}

void whole_structure(void) {
    start(write_neighbours);
    assert(store->job.size == size_of(store->job));
}

void member_beside_argument(void) {
    start(write_neighbours);
    assert(blue_of(store->colour) == 0);
}

void argument(void) {
    start(paint);
    assert(blue_of(store->colour) == 0);
}

int main(void) {
    store = calloc(1, sizeof *store);
    store->table = store->slots;
    store->handlers[0] = zero;
#ifdef CASE
    CASE();
#endif
    pthread_join(writer, NULL);
    assert(store->job.is_done == store->is_drawn);
}
