// The calls that are under way in the running thread.
#ifndef PICKLOCK_GUEST_STEPPING_CALLERS_H
#define PICKLOCK_GUEST_STEPPING_CALLERS_H

#include "guest/guest.h"

// The call that goes on at this address; zero for one that the guest library made.
uint32_t callers_site_returned_to(uint64_t code_address);

// The thread's site; but where that is in a library of checked code, the user's call that led
// there.
uint32_t callers_own_site(void);

#endif
