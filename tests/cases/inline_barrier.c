// Peterson's lock with a barrier in assembly. The processor's full barrier is a fence, a hint or a
// weaker barrier is nothing, and what is not known is refused.
// expect -DBARRIER=FULL tso: mutual-exclusion=holds
// expect -DBARRIER=HINT tso: mutual-exclusion=violated
// expect -DBARRIER=WEAK tso: mutual-exclusion=violated
// expect -DBARRIER=OTHER error: not modelled
#include <picklock.h>

#ifdef __aarch64__
#define FULL "dmb ish"
#define HINT "yield; isb"
#define WEAK "dmb ishst; dmb ishld; wfe; sev"
#define OTHER "hvc 0"
#else
#define FULL "mfence"
#define HINT "pause"
#define WEAK "sfence; lfence"
#define OTHER "cpuid"
#endif

#ifndef BARRIER
#define BARRIER FULL
#endif

shared bool flag[2];
shared int victim;

void lock(int me) {
    flag[me] = true;
    victim = me;
    __asm__ volatile(BARRIER ::: "memory");
    while (flag[1 - me] && victim == me) spin();
}

void unlock(int me) { flag[me] = false; }
