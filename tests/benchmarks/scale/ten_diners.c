/* Ten philosophers with a semaphore for each fork, endless loops and random sleeps; each takes the
 * left fork first. All can hold one fork: deadlock under SC. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define SEATS 10
sem_t stick[SEATS];

// NOLINTBEGIN(cert-msc30-c,cert-msc50-cpp): as a course writes it
void *diner(void *arg) {
    long seat = (long)arg;
    long first = seat, second = (seat + 1) % SEATS;
    while (1) {
        sleep(rand() % 3);
        printf("%ld wants food\n", seat);
        sem_wait(&stick[first]);
        sem_wait(&stick[second]);
        sleep(rand() % 4);
        sem_post(&stick[first]);
        sem_post(&stick[second]);
        printf("%ld has eaten\n", seat);
    }
}
// NOLINTEND(cert-msc30-c,cert-msc50-cpp)

int main(int argc, char **argv) {
    pthread_t t[SEATS];
    for (long i = 0; i < SEATS; i++) sem_init(&stick[i], 0, 1);
    for (long i = 0; i < SEATS; i++)
        if (pthread_create(&t[i], NULL, diner, (void *)i)) {
            printf("no thread\n");
            exit(-1);
        }
    for (long i = 0; i < SEATS; i++) pthread_join(t[i], NULL);
    pthread_exit(NULL);
}
