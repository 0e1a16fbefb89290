// The textbook readers and writers, at the size that students hand in.
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#ifndef R
#define R 5
#endif
sem_t guard, room;
int inside, page;
void *reader(void *unused) {
    for (int i = 0; i < 3; i++) {
        sem_wait(&guard);
        if (++inside == 1) sem_wait(&room);
        sem_post(&guard);
        printf("%d\n", page);
        sem_wait(&guard);
        if (--inside == 0) sem_post(&room);
        sem_post(&guard);
    }
    return 0;
}
void *writer(void *unused) {
    for (int i = 0; i < 3; i++) {
        sem_wait(&room);
        page++;
        sem_post(&room);
    }
    return 0;
}
int main(void) {
    pthread_t t[R + 2];
    sem_init(&guard, 0, 1);
    sem_init(&room, 0, 1);
    for (int i = 0; i < R + 2; i++) pthread_create(&t[i], 0, i < R ? reader : writer, 0);
    for (int i = 0; i < R + 2; i++) pthread_join(t[i], 0);
}
