// A ticket lock that waits with <. Exclusion fails when the tickets wrap, which 64 bits never do.
// With -D FIXED it tests the sign of the difference, and holds at every width.
//
// expect -D BITS=16 sc,tso: mutual-exclusion=violated
// expect -D BITS=16 -D FIXED -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect -D BITS=16 -D FIXED -n 3 sc,tso: starvation-freedom=holds fcfs=holds
// expect -D BITS=32 sc,tso: mutual-exclusion=violated
// expect -D BITS=32 -D FIXED -n 3 sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect -D BITS=32 -D FIXED -n 3 sc,tso: starvation-freedom=holds fcfs=holds
// expect -D BITS=64 sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -D BITS=64 sc,tso: fcfs=holds
#include <picklock.h>
#ifndef BITS
#define BITS 32
#endif
#define NAME(sign, bits) sign##int##bits##_t
#define TYPE(sign, bits) NAME(sign, bits)

typedef TYPE(u, BITS) Ticket;
shared Ticket next_ticket, now_serving;

void lock(int me) {
    Ticket mine = fetch_add(&next_ticket, 1);
    doorway();
#ifdef FIXED
    while ((TYPE(, BITS))(mine - now_serving) > 0) spin();
#else
    while (now_serving < mine) spin();
#endif
}

void unlock(int me) { now_serving = now_serving + 1; }
