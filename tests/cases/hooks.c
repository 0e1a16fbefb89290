// The compiler's hooks must be taken for the very instructions that they are for. GCC has none for
// a struct that is passed or returned, and Clang none for a large one.
// expect -D CASE=second_read sc: assertions=violated
// expect -D CASE=large_argument sc: assertions=violated
// expect -D CASE=whole_argument sc: assertions=holds
//
// A volatile access vouches for no other, not even of the same bytes.
// expect -D CASE=after_other_volatile sc: data-races=violated
// expect -D CASE=after_same_volatile sc: data-races=violated
// expect-output -D CASE=volatile_bit_field: `volatile` does not make the read and the write
//
// The last element may be incremented, and the one after it not.
// expect -D CASE=last_element sc: assertions=holds
// expect-output -D CASE=past_the_end: an array index is out of bounds
//
// The time matters to a seed only if the program keeps it.
// expect -D CASE=seed sc: assertions=holds
// expect -D CASE=seed -D OWN_GENERATOR sc: assertions=bounded
#include <assert.h>
#include <pthread.h>
#include <time.h>

#ifndef CASE
#define CASE second_read
#endif

enum { LENGTH = 40 };

typedef struct Word {
    long value;
} Word;

typedef struct Large {
    long values[LENGTH];
} Large;

Word word;
Large large;
volatile int other;
struct {
    int counts[2];
    volatile struct { unsigned low : 4, high : 12; } bits;
} record;

#ifdef OWN_GENERATOR
unsigned kept_seed;
void srand(unsigned seed) {
    if (seed != 0) kept_seed = seed;
}
#else
void srand(unsigned seed);
#endif

void same(Word copy, long seen) { assert(copy.value == seen); }

void take(Word copy, long seen) {}

void second_read(void) {
    const long seen = __atomic_load_n(&word.value, __ATOMIC_SEQ_CST);
    same(word, seen);
}

void same_ends(Large copy) { assert(copy.values[0] == copy.values[LENGTH - 1]); }

void large_argument(void) { same_ends(large); }

void counts_up(int first, Large copy, int last) {
    for (int index = 0; index < LENGTH; index++) assert(copy.values[index] == first + index);
    assert(last == LENGTH);
}

void whole_argument(void) {
    Large own;
    for (int index = 0; index < LENGTH; index++) own.values[index] = 1 + index;
    counts_up(1, own, LENGTH);
}

void after_other_volatile(void) {
    const long seen = other;
    take(word, seen);
}

void after_same_volatile(void) {
    const long seen = *(volatile long *)&word.value;
    take(word, seen);
}

void volatile_bit_field(void) { record.bits.high = 1; }

void last_element(void) {
    int last = 1;
    const int old = record.counts[last]++;
    assert(old == 0);
    last++;
    (record.counts + last)[-1]++;
}

void past_the_end(void) {
    int index = 2;
    record.counts[index]--;
}

void seed(void) { srand((unsigned)time(NULL)); } // NOLINT(cert-msc32-c,cert-msc51-cpp)

static void *write_all(void *unused) {
    __atomic_store_n(&word.value, 1, __ATOMIC_SEQ_CST);
    large.values[0] = 1;
    large.values[LENGTH - 1] = 1;
    record.bits.low = 1;
    return unused;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, write_all, NULL);
    CASE();
    pthread_join(thread, NULL);
}
