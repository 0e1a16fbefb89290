// The model's row, and its words.
#include "engine/memory/tso/tso.h"
#include "engine/memory/sc/sc.h"

#include "engine/result/cause_order.h"
#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

// Another thread's buffered write that would have given the read another value, or NO_STEP.
static size_t find_missed(const History *history, const Memory *memory, const Step *read,
                          uint64_t value) {
    const Content seen = content_put((Content){0}, read->address, read->size, value);
    size_t missed = NO_STEP;
    for (uint32_t other = 0; other < memory->thread_count; other++) {
        const DelayedWrite *writes = NULL;
        const size_t count =
            other != read->thread ? tso_simulator_rules.delayed_writes(memory, other, &writes) : 0;
        for (size_t index = 0; index < count; index++) {
            const size_t step = history->delayed[other].items[index];
            const Step *write = &history->trace->steps.items[step];
            if (write->kind != STEP_WRITE || !steps_overlap(write, read)) continue;
            const Content newer =
                content_put(seen, write->address, write->size, writes[index].value);
            if (content_get(newer, read->address, read->size) != value) missed = step;
        }
    }
    return missed;
}

static void link_read(const History *history, const Memory *memory, Step *read, uint64_t value) {
    read->source = history_last_write(history, &history->delayed[read->thread], read);
    read->is_buffered = read->source != NO_STEP;
    if (!read->is_buffered) read->source = history_last_write(history, &history->visible, read);
    read->missed = find_missed(history, memory, read, value);
}

static void show_buffer(Text *text, const Memory *memory, const LocalState *locals,
                        uint32_t thread) {
    const DelayedWrite *writes = NULL;
    const size_t count = tso_simulator_rules.delayed_writes(memory, thread, &writes);
    const char *separator = "";
    for (size_t index = 0; index < count; index++) {
        if ((writes[index].flags & FLAG_HIDDEN) != 0) continue;
        Value value;
        const Description write = memory_describe_write(memory, locals, writes[index], &value);
        text_format(text, "%s%s = %s", separator, or_unknown(write.location),
                    or_unknown(value_words(&value)));
        separator = ", ";
    }
}

static bool reaches_memory(const Step *step) {
    return step->kind == STEP_FLUSH || (step_is_store(step) && !step->is_buffered);
}

// The first read from memory by the write's thread while the write was buffered.
static size_t find_overtaker(const Trace *trace, size_t write) {
    const Step *steps = trace->steps.items;
    const size_t flush = trace_flush_of(trace, write);
    for (size_t index = write + 1; index < trace->steps.count && index < flush; index++)
        if (steps[index].thread == steps[write].thread && steps[index].kind == STEP_READ &&
            !steps[index].is_buffered)
            return index;
    return NO_STEP;
}

static bool append_overtaken(Text *text, const Trace *trace, size_t write) {
    const size_t read = find_overtaker(trace, write);
    if (read == NO_STEP || write < trace_after_leaps(trace)) return false;
    const Step *step = &trace->steps.items[read];
    text_format(text, "thread %u's read of %s (step %zu) overtook its own store ", step->thread,
                step->location == NULL ? "memory" : step->location, trace_step_number(trace, read));
    words_append_store(text, trace, write);
    text_append(text, ", which was still in the store buffer when ");
    return true;
}

// Another thread's store that reached the same bytes of memory while the write was buffered.
static size_t find_rival_store(const Trace *trace, size_t flush) {
    const Step *steps = trace->steps.items;
    for (size_t index = flush; index-- > steps[flush].source;)
        if (steps[index].thread != steps[flush].thread && reaches_memory(&steps[index]) &&
            steps_overlap(&steps[index], &steps[flush]))
            return index;
    return NO_STEP;
}

// A read overtook its own thread's buffered store, and another thread's access shows it.
static bool blame(Text *text, const Trace *trace) {
    const Step *steps = trace->steps.items;
    for (size_t index = trace->steps.count; index-- > cause_search_start(trace);) {
        if (steps[index].kind != STEP_READ || steps[index].missed >= index) continue;
        if (!append_overtaken(text, trace, steps[index].missed)) continue;
        words_append_read(text, trace, index);
        return true;
    }
    for (size_t index = trace->steps.count; index-- > cause_search_start(trace);) {
        if (steps[index].kind != STEP_FLUSH) continue;
        const size_t rival = find_rival_store(trace, index);
        if (rival == NO_STEP || !append_overtaken(text, trace, steps[index].source)) continue;
        text_format(text, "thread %u's store ", steps[rival].thread);
        words_append_store(text, trace, rival);
        text_append(text, " reached memory");
        return true;
    }
    return false;
}

// A buffered store shows only if another thread's access races with it (Owens, ECOOP 2010). A
// thread that blocks cannot tell when a lock was given up, but one that tries can.
static bool keeps_sequential(uint32_t weaknesses) {
    const uint32_t shows_unlock = WEAKNESS_TRY | WEAKNESS_BUFFERED_UNLOCK;
    return (weaknesses & WEAKNESS_STORE) == 0 && (weaknesses & shows_unlock) != shows_unlock;
}

const MemoryModel tso_model = {.name = "tso",
                               .keeps_sequential = keeps_sequential,
                               .is_default = true,
                               .delays_writes = true,
                               .last_writes = &tso_model,
                               .is_spurious = operation_is_spurious,
                               .simulator = &tso_simulator_rules,
                               .histories = &sc_history_rules,
                               .tables = &tso_table_rules,
                               .wording = {link_read, show_buffer, "buffer", blame}};
