// A program fails if its exit status is 0 in one run and not in another. No run can tell that by
// itself, so each of the two outcomes is a trait. Once both are known, a status other than 0 is a
// failure like any other, which every search then looks for. A program that only ever exits with 0
// needs neither trait. Nondeterministic input may be the cause as well, so there it is only a
// bound.
#ifndef PICKLOCK_GUEST_THREADS_EXIT_STATUS_H
#define PICKLOCK_GUEST_THREADS_EXIT_STATUS_H

#include <stdint.h>

// The process is about to end with this status.
void exit_status_note(uint8_t status);

// The thread has ended. If it was the last, so has the process, with 0.
void exit_status_note_end_of_thread(void);

#endif
