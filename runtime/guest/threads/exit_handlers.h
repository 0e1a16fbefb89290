// The functions that run when the process exits, and those that run when one thread does.
#ifndef PICKLOCK_GUEST_THREADS_EXIT_HANDLERS_H
#define PICKLOCK_GUEST_THREADS_EXIT_HANDLERS_H

// Each runs the latest first, those that are added meanwhile included.
void exit_handlers_run_for_process(void);
void exit_handlers_run_for_thread(void);

// The running thread is about to create another; or to end, and if it is the last, so does the
// process.
void exit_handlers_note_creation(void);
void exit_handlers_note_end_of_thread(void);

#endif
