#include "engine/result/cause_words.h"

#include "engine/result/trace_facts.h"

#include <string.h>

ThreadMask thread_mask_of(uint32_t thread) {
    return thread < MASK_THREADS ? (ThreadMask)1 << thread : 0;
}

bool thread_mask_has_several(ThreadMask threads) { return (threads & (threads - 1)) != 0; }

void words_append_threads(Text *text, ThreadMask threads) {
    const size_t count = (size_t)__builtin_popcountll(threads);
    text_append(text, count == 1 ? "thread " : "threads ");
    if (count > 3) {
        const int first = __builtin_ctzll(threads);
        const int last = MASK_THREADS - 1 - __builtin_clzll(threads);
        if (last - first + 1 == (int)count) {
            text_format(text, "%d to %d", first, last);
            return;
        }
    }
    for (size_t index = 0; index < count; index++, threads &= threads - 1)
        text_format(text, "%s%d", list_separator(index, count), __builtin_ctzll(threads));
}

void words_append_place(Text *text, const Trace *trace, const Position *position) {
    if (position->line == 0) return;
    if (trace_is_in_one_file(trace))
        text_format(text, " at line %u", position->line);
    else
        text_format(text, " at %s:%u", position_file_name(position), position->line);
}

const char *words_append_call(Text *text, const char *note, const char *location) {
    const char *part = strstr(note, " (");
    const size_t length = part == NULL ? strlen(note) : (size_t)(part - note);
    const bool is_member = length > 0 && note[length - 1] == ')';
    // An offset into something that has no name is no object.
    if (is_member && location != NULL && strchr(location, '+') == NULL)
        text_format(text, "%s.", location);
    text_append_bytes(text, note, length);
    const bool is_function = !is_member && strcspn(note, " ") == length;
    if (is_function && location != NULL) text_format(text, "(%s)", location);
    return note + length;
}

void words_append_next(Text *text, const ThreadEnd *end) {
    if (end->note != NULL) {
        text_append(text, " in ");
        words_append_call(text, end->note, end->location);
    } else if (end->location != NULL) {
        text_format(text, " on %s", end->location);
    }
}

void words_append_read(Text *text, const Trace *trace, size_t index) {
    const Step *step = &trace->steps.items[index];
    const Value *seen = step->kind == STEP_UPDATE ? &step->old : &step->value;
    text_format(text, "thread %u read %s as %s (step %zu)", step->thread,
                or_unknown(step->location), or_unknown(value_words(seen)),
                trace_step_number(trace, index));
}

void words_append_store(Text *text, const Trace *trace, size_t index) {
    const Step *step = &trace->steps.items[index];
    text_format(text, "%s = %s (step %zu)", or_unknown(step->location),
                or_unknown(value_words(&step->value)), trace_step_number(trace, index));
}
