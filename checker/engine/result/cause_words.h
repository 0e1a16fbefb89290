// The phrases from which the cause of a violation is put together.
#ifndef PICKLOCK_ENGINE_RESULT_CAUSE_WORDS_H
#define PICKLOCK_ENGINE_RESULT_CAUSE_WORDS_H

#include "base/text.h"
#include "engine/result/trace.h"

// Bit t stands for thread t. Threads past the 64th go unmentioned.
typedef uint64_t ThreadMask;
enum { MASK_THREADS = 64 };

ThreadMask thread_mask_of(uint32_t thread);
bool thread_mask_has_several(ThreadMask threads);

// "thread 1", "threads 0, 2 and 3" or "threads 0 to 7".
void words_append_threads(Text *text, ThreadMask threads);

// " at line 9", " at lock.h:9" where the trace spans files, or nothing for an unknown place.
void words_append_place(Text *text, const Trace *trace, const Position *position);

// "pthread_mutex_lock(m)". A note may go on to name a part of the call, as in
// "pthread_cond_wait (unlocks)": this gives that rest, or "".
const char *words_append_call(Text *text, const char *note, const char *location);

// What a thread would do next, after a space: " in pthread_join(thread 1)", " on x", or nothing.
void words_append_next(Text *text, const ThreadEnd *end);

// "thread 1 read flag[0] as 0 (step 6)".
void words_append_read(Text *text, const Trace *trace, size_t index);

// "flag[0] = 1 (step 1)".
void words_append_store(Text *text, const Trace *trace, size_t index);

#endif
