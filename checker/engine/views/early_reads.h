// Makes each read of a program as early as it can be made. A thread that has lagged for long would
// otherwise read from the middle of a summary, and so learn too little: a sequence lock's reader
// would see its version twice with any data between.
//
// A *movable* step changes nothing but its own thread, and nothing can block it: an atomic read, a
// weak fence, or a step that memory does not see. Take any run, and move each such step back to
// just after the later of two steps: its thread's last, and the write that it reads. Each thread
// then does and learns the same, so the run has the same failures and races, and is as fair. In
// that run, only movable steps lie between a read of an old message and one of those two.
//
// So any other step makes all other threads *late*, and a late thread may read only last messages.
// It is late no more once it has made such a step itself, or has read what the latest one wrote.
#ifndef PICKLOCK_ENGINE_VIEWS_EARLY_READS_H
#define PICKLOCK_ENGINE_VIEWS_EARLY_READS_H

#include "engine/views/store.h"

// Before a step that is not movable, and after each write of it.
void early_reads_pass_others(const Store *store, uint32_t thread);
void early_reads_note_write(const Store *store, Message *message, bool is_last);

// Whether a movable step may read the message.
bool early_reads_admit(const Store *store, uint32_t thread, const Message *message, bool is_last);

#endif
