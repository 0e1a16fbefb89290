// Every search here runs backwards: a shortest trace ends with the accesses that matter.
#include "engine/result/cause_order.h"

#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

#include <string.h>

// Some searches are quadratic, so they look no further back than this.
enum { MOST_STEPS_SEARCHED = 1000 };

// The steps before a leap show values that are long gone.
size_t cause_search_start(const Trace *trace) {
    const size_t count = trace->steps.count;
    size_t start = count;
    while (start > 0 && count - start < MOST_STEPS_SEARCHED &&
           !step_is_leap(&trace->steps.items[start - 1]))
        start--;
    return start;
}

static bool changes(const Step *store, const Step *read) {
    return step_is_store(store) && steps_overlap(store, read) && store->value.text != NULL &&
           read->value.text != NULL && strcmp(store->value.text, read->value.text) != 0;
}

// NO_STEP if there is none, or if it lies within a leap.
static size_t missed_store(const Trace *trace, size_t read) {
    const size_t missed = trace->steps.items[read].missed;
    return missed < read && !step_is_leap(&trace->steps.items[missed]) ? missed : NO_STEP;
}

// The writer's store that the read came too early to see.
static size_t find_unseen_store(const Trace *trace, size_t read, uint32_t writer) {
    const Step *steps = trace->steps.items;
    if (missed_store(trace, read) != NO_STEP && steps[steps[read].missed].thread == writer)
        return steps[read].missed;
    for (size_t index = read + 1; index < trace->steps.count; index++)
        if (steps[index].thread == writer && changes(&steps[index], &steps[read])) return index;
    return NO_STEP;
}

bool cause_append_early_read(Text *text, const Trace *trace, uint32_t reader, uint32_t writer) {
    const Step *steps = trace->steps.items;
    for (size_t index = trace->steps.count, start = cause_search_start(trace); index-- > start;) {
        if (steps[index].thread != reader) continue;
        if (steps[index].kind == STEP_START) break;
        if (steps[index].kind != STEP_READ) continue;
        const size_t store = find_unseen_store(trace, index, writer);
        if (store == NO_STEP) continue;
        words_append_read(text, trace, index);
        text_format(text, store > index ? " before thread %u wrote " : " while thread %u's store ",
                    writer);
        words_append_store(text, trace, store);
        if (store < index)
            text_append(text,
                        steps[store].is_buffered ? " was still buffered" : " had not reached it");
        return true;
    }
    return false;
}

// The read on which a write rests, if that is the thread's last access to those bytes.
static size_t find_own_read(const Trace *trace, size_t write) {
    const Step *steps = trace->steps.items;
    for (size_t index = write, start = cause_search_start(trace); index-- > start;) {
        const Step *step = &steps[index];
        if (step->thread == steps[write].thread && step->kind != STEP_FLUSH &&
            steps_overlap(step, &steps[write]))
            return step->kind == STEP_READ ? index : NO_STEP;
    }
    return NO_STEP;
}

static size_t find_store_between(const Trace *trace, size_t read, size_t write) {
    const Step *steps = trace->steps.items;
    for (size_t index = read + 1; index < write; index++)
        if (steps[index].thread != steps[read].thread && changes(&steps[index], &steps[read]))
            return index;
    return missed_store(trace, read);
}

bool cause_append_lost_update(Text *text, const Trace *trace) {
    const Step *steps = trace->steps.items;
    for (size_t write = trace->steps.count, start = cause_search_start(trace); write-- > start;) {
        const size_t read = steps[write].kind == STEP_WRITE ? find_own_read(trace, write) : NO_STEP;
        const size_t lost = read == NO_STEP ? NO_STEP : find_store_between(trace, read, write);
        if (lost == NO_STEP) continue;
        words_append_read(text, trace, read);
        text_append(text, " and wrote ");
        words_append_store(text, trace, write);
        text_format(text, " without seeing thread %u's store ", steps[lost].thread);
        words_append_store(text, trace, lost);
        return true;
    }
    return false;
}

bool cause_append_last_read(Text *text, const Trace *trace, uint32_t thread) {
    for (size_t index = trace->steps.count; index-- > 0;) {
        const Step *step = &trace->steps.items[index];
        if (step->thread != thread) continue;
        if (step->kind == STEP_START) break;
        if (step->kind != STEP_READ && step->kind != STEP_UPDATE) continue;
        words_append_read(text, trace, index);
        return true;
    }
    return false;
}
