// What a file may declare or define that changes the meaning of a call, and input that goes wrong.
//
// expect -D CASE=weak_names sc: assertions=holds
// expect -D CASE=own_error sc: assertions=violated
// expect -D CASE=false_starts sc: assertions=holds
// expect -D CASE=own_error -D INLINED error: cannot be made atomic
#include "pair.h"

#include <errno.h>
#include <stdio.h>

extern void hook(void) __attribute__((weak));
extern int option __attribute__((weak));
void (*saved_hook)(void) = hook;

void weak_names(void) {
    if (hook != NULL) hook();
    assert(&option == NULL && saved_hook == NULL);
}

void reach_error(void) {}

#ifdef INLINED
// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl*): the competition has chosen the name
static inline __attribute__((always_inline)) void __VERIFIER_atomic_nothing(void) { option++; }
#endif

void own_error(void) {
#ifdef INLINED
    __VERIFIER_atomic_nothing();
#endif
    reach_error();
}

// NOLINTBEGIN(cert-err34-c): the conversions are what is tested
void false_starts(void) {
    int whole = 0;
    double fraction = 0;
    char next = 0;
    assert(sscanf("0xg", "%i%c", &whole, &next) == 2 && next == 'g');
    assert(sscanf("1e+x", "%lf%c", &fraction, &next) == 2 && next == 'x');
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    assert(pthread_attr_setschedparam(&attributes, &(struct sched_param){10}) == EINVAL);
}
// NOLINTEND(cert-err34-c)
