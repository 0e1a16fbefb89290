#include "engine/result/cause.h"

#include "engine/result/cause_order.h"
#include "engine/result/cause_progress.h"
#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

#include <ctype.h>

// The last step of this kind before `end`, by one of the threads; or NO_STEP.
static size_t find_last(const Trace *trace, StepKind kind, ThreadMask threads, size_t end) {
    for (size_t index = end; index-- > 0;) {
        const Step *step = &trace->steps.items[index];
        if (step->kind == kind && (threads & thread_mask_of(step->thread)) != 0) return index;
    }
    return NO_STEP;
}

static ThreadMask threads_inside(const Trace *trace, bool counts_readers) {
    ThreadMask inside = 0;
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->kind == STEP_ENTER && (counts_readers || step->way != WAY_READ))
            inside |= thread_mask_of(step->thread);
        if (step->kind == STEP_LEAVE) inside &= ~thread_mask_of(step->thread);
    }
    return inside;
}

static uint32_t last_to_enter(const Trace *trace, ThreadMask inside) {
    return trace->steps.items[find_last(trace, STEP_ENTER, inside, trace->steps.count)].thread;
}

static bool append_early_reads(Text *text, const Trace *trace, uint32_t first, uint32_t second) {
    Text reads = {0};
    if (cause_append_early_read(&reads, trace, first, second)) text_append(&reads, ", and ");
    // The first thread reading early is no fault by itself: it was the second that should have
    // waited.
    const bool is_second_early = cause_append_early_read(&reads, trace, second, first);
    if (is_second_early) text_append(text, text_string(&reads));
    text_release(&reads);
    return is_second_early;
}

static void append_late_entry(Text *text, const Trace *trace, uint32_t first, uint32_t second) {
    if (cause_append_last_read(text, trace, second))
        text_append(text, " and");
    else
        text_format(text, "thread %u", second);
    text_format(text, " entered the critical section while thread %u was still inside", first);
}

static void append_exclusion(Text *text, const Trace *trace, Blame *blame) {
    const ThreadMask inside = threads_inside(trace, true);
    const ThreadMask writers = threads_inside(trace, false);
    if (trace->unordered.to > 0) {
        text_format(text,
                    "thread %u enters the critical section, but thread %u's earlier one does not "
                    "happen before it, so it may not see what was written there",
                    trace->steps.items[trace->unordered.to].thread,
                    trace->steps.items[trace->unordered.from].thread);
        return;
    }
    if (!thread_mask_has_several(inside) || writers == 0) {
        text_append(text, "two threads are in the critical section at once");
        return;
    }
    const uint32_t second = last_to_enter(trace, inside);
    const uint32_t first = last_to_enter(trace, (writers & thread_mask_of(second)) != 0
                                                    ? inside & ~thread_mask_of(second)
                                                    : writers);
    if ((blame != NULL && blame(text, trace)) || append_early_reads(text, trace, first, second)) {
        text_append(text, ", so ");
        words_append_threads(text, thread_mask_of(first) | thread_mask_of(second));
        text_append(text, " are both in the critical section");
    } else {
        append_late_entry(text, trace, first, second);
    }
    const ThreadMask reader = (thread_mask_of(first) | thread_mask_of(second)) & ~writers;
    if (reader != 0)
        text_format(text, "; thread %u is a writer, and thread %u a reader",
                    reader == thread_mask_of(first) ? second : first,
                    reader == thread_mask_of(first) ? first : second);
}

static void append_failure(Text *text, const Trace *trace, Blame *blame) {
    const size_t index = find_last(trace, STEP_FAIL, ~(ThreadMask)0, trace->steps.count);
    if (index == NO_STEP) {
        text_append(text, "a thread fails");
        return;
    }
    const Step *step = &trace->steps.items[index];
    text_format(text, "thread %u stops", step->thread);
    words_append_place(text, trace, step_place(step));
    if (step->note != NULL) text_format(text, ": %s", step->note);
    Text earlier = {0};
    if ((blame != NULL && blame(&earlier, trace)) || cause_append_lost_update(&earlier, trace))
        text_format(text, "; earlier, %s", text_string(&earlier));
    text_release(&earlier);
}

static void append_overtaken(Text *text, const Trace *trace) {
    const size_t doorway =
        find_last(trace, STEP_DOORWAY, thread_mask_of(trace->victim), trace->steps.count);
    const size_t number = doorway == NO_STEP ? 0 : trace_step_number(trace, doorway);
    text_format(text,
                "thread %u overtook thread %u: it was still idle when thread %u passed the "
                "doorway",
                trace->rival, trace->victim, trace->victim);
    if (number > 0) text_format(text, " (after step %zu)", number);
    text_append(text, ", yet it entered the critical section first");
}

static void append_racer(Text *text, const Trace *trace, size_t index) {
    const Step *step = &trace->steps.items[index];
    text_format(text, "thread %u's ", step->thread);
    if (step->kind == STEP_INTERNAL)
        text_append(text, or_unknown(step->outcome));
    else
        text_format(text, "%s of %s (step %zu)",
                    step->kind == STEP_CALL ? or_unknown(step->note) : step_kind_name(step->kind),
                    or_unknown(step->location), trace_step_number(trace, index));
    words_append_place(text, trace, step_place(step));
}

static void append_race(Text *text, const Trace *trace) {
    if (trace->unordered.to > 0) {
        append_racer(text, trace, trace->unordered.to);
        text_append(text, " races with ");
        append_racer(text, trace, trace->unordered.from);
        text_append(text, ": neither happens before the other");
        return;
    }
    if (trace->victim >= trace->threads.count || trace->rival >= trace->threads.count) {
        text_append(text, "two threads race on a plain variable");
        return;
    }
    const ThreadEnd *one = &trace->threads.items[trace->victim];
    const ThreadEnd *other = &trace->threads.items[trace->rival];
    text_format(text, "thread %u", trace->victim);
    words_append_place(text, trace, thread_end_place(one));
    text_format(text, " and thread %u", trace->rival);
    words_append_place(text, trace, thread_end_place(other));
    text_format(text, " race on %s: either access may come first, and at least one is a write",
                one->location == NULL ? "a plain variable" : one->location);
}

void trace_explain(Trace *trace, Property property, Blame *blame,
                   const ProgressDefinition *progress) {
    Text text = {0};
    switch (property) {
    case PROPERTY_MUTUAL_EXCLUSION: append_exclusion(&text, trace, blame); break;
    case PROPERTY_ASSERTIONS: append_failure(&text, trace, blame); break;
    case PROPERTY_DEADLOCK_FREEDOM: cause_append_deadlock(&text, trace, progress); break;
    case PROPERTY_LIVELOCK_FREEDOM: cause_append_livelock(&text, trace, progress); break;
    case PROPERTY_STARVATION_FREEDOM: cause_append_starvation(&text, trace, progress); break;
    case PROPERTY_STUCK_AT_EXIT: cause_append_stuck_at_exit(&text, trace); break;
    case PROPERTY_FCFS: append_overtaken(&text, trace); break;
    default: append_race(&text, trace); break;
    }
    text_append_char(&text, '.');
    text.items[0] = (char)toupper((unsigned char)text.items[0]);
    trace->cause = intern_owned(text_take(&text));
}

void trace_add_reason(Trace *trace, const char *clause) {
    trace->cause =
        intern_format("%s %c%s.", trace->cause, toupper((unsigned char)clause[0]), clause + 1);
}
