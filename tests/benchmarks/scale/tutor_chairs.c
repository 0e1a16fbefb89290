// Ten students, one tutor and three chairs. sem_wait is used as if it were a try, so more than four
// stay. With -D FIXED it uses sem_trywait, and holds.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#ifndef STUDENTS
#define STUDENTS 10
#endif
sem_t tutor, chairs;
_Atomic int staying;
void stay(void) { assert(++staying <= 4); }
void lesson(int minutes) {
    printf("a lesson of %d minutes\n", minutes);
    sleep(minutes);
    staying--;
    sem_post(&tutor);
}
void *pupil() {
    int minutes = 1 + rand() % 10; // NOLINT(cert-msc30-c,cert-msc50-cpp)
#ifdef FIXED
    if (sem_trywait(&tutor) == 0) {
        stay();
        lesson(minutes);
    } else if (sem_trywait(&chairs) != 0)
        puts("no room");
    else {
        stay();
        sem_wait(&tutor);
        sem_post(&chairs);
        lesson(minutes);
    }
#else
    stay();
    if (sem_wait(&tutor) == 0)
        lesson(minutes);
    else if (sem_wait(&chairs) > 2)
        puts("no room");
    else {
        sem_wait(&tutor);
        sem_post(&chairs);
        lesson(minutes);
    }
#endif
    return NULL;
}
void *office() {
    pthread_t t[STUDENTS];
    for (int i = 0; i < STUDENTS; i++) pthread_create(&t[i], NULL, &pupil, NULL);
    for (int i = 0; i < STUDENTS; i++) pthread_join(t[i], NULL);
    return NULL;
}
int main() {
    pthread_t t;
    srand(time(NULL)); // NOLINT(cert-msc32-c,cert-msc51-cpp)
    sem_init(&tutor, 0, 1);
    sem_init(&chairs, 1, 3);
    pthread_create(&t, NULL, &office, NULL);
    pthread_join(t, NULL);
}
