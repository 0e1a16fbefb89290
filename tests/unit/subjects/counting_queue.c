// A queue whose reader compares two counts with >, and so finds it empty once they wrap.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>

static unsigned sent, received;
static int letters[4];
static sem_t full, empty;

static void *send(void *unused) {
    for (;;) {
        sem_wait(&empty);
        letters[sent++ & 3] = 1;
        sem_post(&full);
    }
}

int main(void) {
    pthread_t sender;
    sem_init(&full, 0, 0);
    sem_init(&empty, 0, 1);
    pthread_create(&sender, NULL, send, NULL);
    for (;;) {
        sem_wait(&full);
        assert(sent > received);
        letters[received++ & 3] = 0;
        sem_post(&empty);
    }
}
