// Equal seeds give equal numbers, and no result fails for the sake of the samples of rand(). A
// fault that needs some draw and some schedule is still found.
//
// expect -D CASE=numbers_of_glibc sc: assertions=bounded
// expect -D CASE=reseeds sc: assertions=bounded
// expect -D CASE=replays_in_two_threads sc: assertions=bounded deadlock-freedom=bounded
// expect -D CASE=agrees_on_a_count sc: assertions=bounded deadlock-freedom=bounded
// expect -D CASE=tosses_coins sc: assertions=bounded
// expect -D CASE=tests_shared_seed sc: assertions=bounded
// expect -D CASE=naps_by_shared_seed sc: assertions=holds
// expect -D CASE=different_seeds sc: assertions=violated
// expect -D CASE=loses_update_by_chance sc: assertions=violated
// expect -D CASE=loses_tosses sc: assertions=violated
// expect -D CASE=loses_random_amounts sc,tso: assertions=violated
// expect -D CASE=overruns_by_chance sc: assertions=violated
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

// NOLINTBEGIN(cert-msc*): rand() and its seeds are what is tested

static atomic_int total, results[2];
static sem_t items;

static void run_two(void *(*function)(void *)) {
    pthread_t threads[2];
    for (long me = 0; me < 2; me++) pthread_create(&threads[me], NULL, function, (void *)me);
    for (int me = 0; me < 2; me++) pthread_join(threads[me], NULL);
}

void numbers_of_glibc(void) {
    assert(rand() == 1804289383 && lrand48() == 0);
    srand(42);
    for (int draw = 0; draw < 40; draw++) rand();
    assert(rand() == 1961870665);
    srand((unsigned)-5);
    assert(random() == 1469203335);
    unsigned seed = 7;
    rand_r(&seed);
    assert(rand_r(&seed) == 153898277);
    srand48(9);
    drand48();
    drand48();
    assert(drand48() == 0x1.7c1974e45446p-1);
}

void reseeds(void) {
    srand(3);
    const int first = rand();
    srand(3);
    assert(rand() == first);
}

static void *draw_with_one_seed(void *me) {
    unsigned seed = 5;
    results[(long)me] = rand_r(&seed) % 100;
    return NULL;
}

void replays_in_two_threads(void) {
    run_two(draw_with_one_seed);
    assert(results[0] == results[1]);
}

static void *pass_items(void *me) {
    unsigned seed = 5;
    for (int left = rand_r(&seed) % 3; left > 0; left--) me ? sem_post(&items) : sem_wait(&items);
    return NULL;
}

void agrees_on_a_count(void) {
    sem_init(&items, 0, 0);
    run_two(pass_items);
}

static void *toss(void *me) {
    unsigned seed = (unsigned)(long)me;
    int heads = 0;
    for (int coin = 0; coin < 14; coin++) heads += rand_r(&seed) % 2;
    results[(long)me] = heads;
    total = total + heads;
    return NULL;
}

void tosses_coins(void) {
    run_two(toss);
    assert(results[0] + results[1] > 11 && results[0] + results[1] < 19);
}

void loses_tosses(void) {
    run_two(toss);
    assert(total == results[0] + results[1]);
}

static void *draw_with_own_seed(void *me) {
    unsigned seed = (unsigned)(long)me;
    results[(long)me] = rand_r(&seed);
    return NULL;
}

void different_seeds(void) {
    run_two(draw_with_own_seed);
    assert(results[0] == results[1]);
}

static void *add_carelessly_at_times(void *unused) {
    if (rand() % 1000 == 0)
        total = total + 1;
    else
        total++;
    return unused;
}

void loses_update_by_chance(void) {
    run_two(add_carelessly_at_times);
    assert(total == 2);
}

void overruns_by_chance(void) {
    static int counts[2];
    counts[(int)(rand() / (double)RAND_MAX * 2)]++;
}

static unsigned seeds[2] = {1, 2};

static void *nap(void *me) {
    usleep((unsigned)rand_r(&seeds[(long)me]) % 100);
    return NULL;
}

void naps_by_shared_seed(void) { run_two(nap); }

void tests_shared_seed(void) {
    run_two(nap);
    assert(seeds[0] != 1 && seeds[0] != seeds[1]);
}

static volatile int tickets[2];
static int books, own_books[2];

// Both threads can draw the first ticket. Afterwards they queue, and so form a convoy.
static void *book_amounts(void *argument) {
    const long me = (long)argument;
    for (int round = 0; round < 10000; round++) {
        const int amount = rand() % 100;
        const int ticket = tickets[me] = tickets[1 - me] + 1;
        for (int other; (other = tickets[1 - me]) != 0 && other + 1 - me <= ticket;) continue;
        books += amount;
        tickets[me] = 0;
        own_books[me] += amount;
    }
    return NULL;
}

void loses_random_amounts(void) {
    run_two(book_amounts);
    assert(books == own_books[0] + own_books[1]);
}

int main(void) { CASE(); }
// NOLINTEND(cert-msc*)
