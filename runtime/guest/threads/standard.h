// The calls of <threads.h> are those of POSIX, with other numbers for their errors.
#ifndef PICKLOCK_GUEST_THREADS_STANDARD_H
#define PICKLOCK_GUEST_THREADS_STANDARD_H

#include <errno.h>
#include <threads.h>

static inline int standard_status(int status) {
    if (status == 0) return thrd_success;
    return status == EBUSY ? thrd_busy : status == ETIMEDOUT ? thrd_timedout : thrd_error;
}

#endif
