#ifndef PICKLOCK_GUEST_LIBC_SCHEDULING_H
#define PICKLOCK_GUEST_LIBC_SCHEDULING_H

int scheduling_count_processors(void);

// Any that the running thread may be on. The stub for rdtscp calls it too.
int guest_current_processor(void);

#endif
