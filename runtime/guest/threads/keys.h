// Thread-specific data: pthread keys, and C11's tss_t.
#ifndef PICKLOCK_GUEST_THREADS_KEYS_H
#define PICKLOCK_GUEST_THREADS_KEYS_H

// Runs the destructors of a thread that is ending.
void keys_destroy_values(void);

#endif
