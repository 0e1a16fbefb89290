// What the machine of views keeps track of while engine/load_buffering watches one read. In all
// other searches nothing is marked and no thread lacks these bits.
//
// A *mark* says that a write or a thread follows from a write which may have passed the read. It
// travels along every read and every later write, whatever their orders. BIT_OF_THE_READ travels
// with the views, and says that the read happens before this point. Whatever has that bit is really
// after the read, and so loses its mark.
#ifndef PICKLOCK_ENGINE_VIEWS_MARKS_H
#define PICKLOCK_ENGINE_VIEWS_MARKS_H

#include "engine/views/store.h"

// The edits that the search makes between steps. The first comes just before the read.
void marks_open_read(const Store *store, uint32_t thread);
void marks_close_read(const Store *store, uint32_t thread);
void marks_mark_next_write(const Store *store, uint32_t thread);
void marks_unmark(const Store *store, uint32_t thread);

// The thread's last update may have come ahead of the one that is watched. From then on
// marks say nothing more, and are dropped.
void marks_note_swap(const Store *store, uint32_t thread);

// The parts of a step.
void marks_note_read(const Store *store, uint32_t thread, const Message *message);
void marks_note_write(const Store *store, uint32_t thread, MemoryOrder order, Message *message);
void marks_end_step(const Store *store, uint32_t thread, bool is_fence);

// Whether any thread or message has a mark.
bool marks_remain(const Store *store);

static inline bool marks_thread_has(const Store *store, uint32_t thread, ThreadFlag flag) {
    return (*store_thread_flags(store, thread) & flag) != 0;
}

static inline bool marks_thread_knows(const Store *store, uint32_t thread, uint32_t bit) {
    return !store_lacks(store, store_current(store, thread), bit);
}

#endif
