// Right answer: livelock-freedom is violated. main can find `level` negative every time it looks,
// which it learns from errno, while the sensor waits for main.
//
// expect sc: livelock-freedom=violated
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>

volatile int level, done;

static void *sensor(void *unused) {
    while (!done) {
        level = -1;
        level = 4;
    }
    return unused;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, sensor, NULL);
    do {
        errno = 0;
        printf("%f\n", sqrt(level));
    } while (errno == EDOM);
    done = 1;
    pthread_join(thread, NULL);
    return 0;
}
