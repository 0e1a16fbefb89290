// Each failure that is due to the model comes down to two events that should have been ordered, and
// are not. Mostly the second's thread has read, perhaps through others, something that was written
// after the first. Then one of those reads does not synchronise, and that is the missing link.
#include "engine/memory/c11/explanation.h"

#include "engine/memory/c11/execution.h"
#include "engine/result/cause_order.h"
#include "engine/result/cause_words.h"
#include "engine/result/trace_facts.h"

typedef struct Teller {
    const History *history;
    const Memory *memory;
    Trace *trace;
} Teller;

static const Event *at(const Teller *teller, uint32_t number) {
    return execution_event(teller->memory, number);
}

static size_t step_of(const Teller *teller, uint32_t number) {
    const size_t step = number == NO_EVENT ? NO_STEP : teller->history->moves.items[number];
    return step != NO_STEP && teller->trace->steps.items[step].kind == STEP_INTERNAL ? NO_STEP
                                                                                     : step;
}

bool explanation_find_unordered(const Memory *memory, uint64_t threads, uint64_t readers,
                                uint32_t pair[2]) {
    const uint32_t count = execution_count(memory);
    if (threads == 0) {
        pair[1] = count - 1;
        return count > 0 && (pair[0] = execution_event(memory, count - 1)->rival) != NO_EVENT;
    }
    for (; threads != 0; threads &= threads - 1) {
        const uint32_t thread = (uint32_t)__builtin_ctzll(threads);
        pair[1] = execution_last_of(memory, thread);
        for (pair[0] = pair[1]; pair[0]-- > 0;) {
            const uint32_t way = execution_event(memory, pair[0])->way;
            if (way != 0 && !(way == WAY_READ + 1 && (readers >> thread & 1) != 0) &&
                !execution_precedes(memory, pair[0], pair[1]))
                return true;
        }
    }
    return false;
}

// The latest release of another thread that the write carries, or NO_EVENT.
static uint32_t find_release(const Teller *teller, uint32_t write, uint32_t reader) {
    for (uint32_t number = write + 1; number-- > 0;)
        if (at(teller, number)->thread != reader &&
            execution_is_carried(teller->memory, number, write))
            return number;
    return NO_EVENT;
}

static void link_step(const Teller *teller, uint32_t number) {
    const Event *event = at(teller, number);
    Step *step = &teller->trace->steps.items[teller->history->moves.items[number]];
    if (event->part != 0 && event->size == 0) return;
    step->is_stale = event->newest != NO_EVENT;
    if (step->kind == STEP_READ || step->kind == STEP_UPDATE)
        step->source = step_of(teller, event->source);
    if (event->writes)
        step->behind = step_of(teller, event->newest);
    else
        step->missed = step_of(teller, event->newest);
    if (event->source == NO_EVENT || event->is_hidden) return;
    const uint32_t acquire =
        execution_find_acquire(teller->memory, number, execution_count(teller->memory) - 1);
    const uint32_t release = find_release(teller, event->source, event->thread);
    uint32_t previous = acquire;
    while (acquire != NO_EVENT && previous-- > 0 && at(teller, previous)->thread != event->thread)
        continue;
    // A link that tells the thread nothing new is left out.
    if (acquire != NO_EVENT && release != NO_EVENT &&
        (previous == NO_EVENT || !execution_precedes(teller->memory, release, previous)))
        teller->trace->steps.items[teller->history->moves.items[acquire]].synchronises =
            step_of(teller, release);
}

// The last read on the way to the second event that takes a write made after the first, and does
// not learn of the first by it.
static uint32_t find_broken_read(const Teller *teller, uint32_t first, uint32_t second) {
    uint64_t leading = UINT64_C(1)
                       << at(teller, second)->thread; // threads whose earlier events lead to it
    bool *is_read = allocate(second + 1, sizeof *is_read);
    uint32_t found = NO_EVENT;
    for (uint32_t number = second; found == NO_EVENT && number > first; number--) {
        const Event *event = at(teller, number);
        leading |= (uint64_t)is_read[number] << event->thread;
        if ((leading >> event->thread & 1) == 0 || event->source == NO_EVENT ||
            event->is_of_library)
            continue;
        is_read[event->source] = true;
        if (at(teller, event->source)->thread != event->thread &&
            !execution_precedes(teller->memory, first, number) &&
            !(number == second && event->source == first) &&
            (execution_precedes(teller->memory, first, event->source) ||
             execution_is_carried(teller->memory, first, event->source)))
            found = number;
    }
    release(is_read);
    return found;
}

// A trace may show the call of a helper, but what is to be mended is where the order is written.
static void append_event(Text *text, const Teller *teller, uint32_t number, const char *noun) {
    const Step *step = &teller->trace->steps.items[teller->history->moves.items[number]];
    const Machine *machine = teller->memory->machine;
    const Position *shown = step_place(step);
    Position place = step->position;
    text_append(text, noun);
    if (shown->file == NULL) return;
    if (place.file == NULL || step->order <= STEP_ORDER_PLAIN)
        place = *shown;
    else if (machine->methods->order_position != NULL)
        place = machine->methods->order_position(machine, &step->calls, place,
                                                 step_order_name(step->order));
    if (trace_is_in_one_file(teller->trace) && strcmp(place.file, shown->file) == 0)
        text_format(text, " on line %u", place.line);
    else
        text_format(text, " at %s:%u", position_file_name(&place), place.line);
}

static const char *noun_of(const Event *event) {
    if (event->is_fence) return "fence";
    return !event->writes ? "read" : event->reads ? "update" : "store";
}

static const char *weakness_of(const Event *event) {
    if (event->is_plain) return "plain";
    if (event->order == ORDER_ACQUIRE_RELEASE) return "only acq_rel";
    return event->order == ORDER_ACQUIRE   ? "only an acquire"
           : event->order == ORDER_RELEASE ? "only a release"
                                           : "relaxed";
}

static void word_broken_link(Text *text, const Teller *teller, uint32_t first, uint32_t read,
                             uint32_t second) {
    const Event *reading = at(teller, read);
    const Event *writing = at(teller, reading->source);
    const uint32_t acquire = execution_find_acquire(teller->memory, read, second);
    const bool releases = execution_is_carried(teller->memory, first, reading->source);
    if (!releases) {
        text_append(text, "the ");
        append_event(text, teller, reading->source, noun_of(writing));
        text_format(text, " is %s, %s ", weakness_of(writing), acquire != NO_EVENT ? "so" : "and");
    }
    text_format(text, "thread %u's ", reading->thread);
    if (!releases && acquire != NO_EVENT) {
        append_event(text, teller, acquire, "acquire");
        text_append(text, " orders nothing");
        return;
    }
    append_event(text, teller, read, noun_of(reading));
    text_format(text, " is %s, so ", weakness_of(reading));
    if (releases)
        append_event(text, teller, find_release(teller, reading->source, reading->thread),
                     "the release");
    text_append(text, releases ? " orders nothing" : "they order nothing");
}

static bool is_weak_access(const Event *event) {
    return event->size > 0 && !event->is_of_library && !event->is_plain &&
           event->order != ORDER_SEQUENTIAL;
}

// The store that the stale access overtook, where one of the two is not seq_cst; or NO_EVENT.
static uint32_t find_overtaken(const Teller *teller, uint32_t stale) {
    for (uint32_t number = stale; number-- > 0;) {
        const Event *event = at(teller, number);
        if (event->thread != at(teller, stale)->thread) continue;
        if (event->is_fence && event->order == ORDER_SEQUENTIAL) break;
        if (event->writes && !event->is_of_library && !event->is_plain &&
            !events_overlap(event, at(teller, stale)) &&
            (is_weak_access(event) || is_weak_access(at(teller, stale))))
            return number;
    }
    return NO_EVENT;
}

static void word_no_link(Text *text, const Teller *teller, uint32_t first, uint32_t second) {
    const uint32_t overtaken = find_overtaken(teller, second);
    uint32_t weak =
        overtaken != NO_EVENT && is_weak_access(at(teller, overtaken)) ? overtaken : second;
    if (!is_weak_access(at(teller, weak))) weak = execution_count(teller->memory) - 1;
    while (weak != NO_EVENT && !is_weak_access(at(teller, weak))) weak--;
    if (weak != NO_EVENT) {
        text_append(text, "the ");
        append_event(text, teller, weak, noun_of(at(teller, weak)));
        text_format(text, " is %s, so ", weakness_of(at(teller, weak)));
    }
    if (overtaken != NO_EVENT) first = overtaken;
    text_format(text, "nothing keeps thread %u's ", at(teller, first)->thread);
    append_event(text, teller, first, noun_of(at(teller, first)));
    if (overtaken != NO_EVENT)
        text_append(text, " ahead of its ");
    else
        text_format(text, " ahead of thread %u's ", at(teller, second)->thread);
    append_event(text, teller, second, noun_of(at(teller, second)));
    if (overtaken != NO_EVENT)
        text_append(text,
                    "; for that both must be seq_cst, or a seq_cst fence must lie between them");
}

// Where the trace meets old writes several times, one that has a broken link is the likeliest
// cause.
static bool find_stale_pair(const Teller *teller, uint32_t pair[2]) {
    bool is_found = false;
    for (uint32_t number = execution_count(teller->memory); number-- > 0;) {
        const uint32_t newest =
            at(teller, number)->size > 0 ? at(teller, number)->newest : NO_EVENT;
        const bool has_link =
            newest != NO_EVENT && find_broken_read(teller, newest, number) != NO_EVENT;
        if (newest == NO_EVENT || (is_found && !has_link)) continue;
        pair[0] = newest;
        pair[1] = number;
        is_found = true;
        if (has_link) break;
    }
    return is_found;
}

static bool find_unordered_sections(const Teller *teller, uint32_t pair[2]) {
    uint64_t inside = 0;
    uint64_t readers = 0;
    for (const Step *step = teller->trace->steps.items;
         step < teller->trace->steps.items + teller->trace->steps.count; step++) {
        const uint64_t me = UINT64_C(1) << step->thread;
        if (step->kind == STEP_LEAVE) inside &= ~me;
        if (step->kind != STEP_ENTER) continue;
        inside |= me;
        readers = step->way == WAY_READ ? readers | me : readers & ~me;
    }
    const bool is_crowded = (inside & (inside - 1)) != 0 && (inside & ~readers) != 0;
    return inside != 0 && !is_crowded &&
           explanation_find_unordered(teller->memory, inside, readers, pair);
}

// The beginning and the end of an object are bookkeeping, which shows only where it races.
static void name_life_event(const Teller *teller, uint32_t number, uint32_t use) {
    Step *step = &teller->trace->steps.items[teller->history->moves.items[number]];
    if (step->kind != STEP_INTERNAL) return;
    step->outcome =
        slot_status_at(step->address)
            ? intern_format("%s of the block",
                            at(teller, number)->life.event == LIFE_ENDS ? "freeing" : "allocation")
            : intern_format(
                  "end of the scope of %s",
                  or_unknown(
                      teller->trace->steps.items[teller->history->moves.items[use]].location));
}

void explanation_link_steps(const History *history, const Memory *memory, Property property) {
    const Teller teller = {history, memory, history->trace};
    Trace *trace = history->trace;
    for (uint32_t number = 0; number < execution_count(memory); number++)
        link_step(&teller, number);
    uint32_t pair[2];
    const bool is_unordered =
        property == PROPERTY_DATA_RACES
            ? explanation_find_unordered(memory, 0, 0, pair)
            : property == PROPERTY_MUTUAL_EXCLUSION && find_unordered_sections(&teller, pair);
    if (property == PROPERTY_COUNT || !(is_unordered || find_stale_pair(&teller, pair))) return;
    for (size_t index = 0; is_unordered && property == PROPERTY_DATA_RACES && index < 2; index++)
        name_life_event(&teller, pair[index], pair[1 - index]);
    if (is_unordered)
        trace->unordered = (Link){history->moves.items[pair[0]], history->moves.items[pair[1]]};
    const uint32_t read = find_broken_read(&teller, pair[0], pair[1]);
    Text text = {0};
    if (read != NO_EVENT)
        word_broken_link(&text, &teller, pair[0], read, pair[1]);
    else if (!is_unordered)
        word_no_link(&text, &teller, pair[0], pair[1]);
    trace->missing =
        read != NO_EVENT
            ? (Link){history->moves.items[at(&teller, read)->source], history->moves.items[read]}
            : (Link){history->moves.items[pair[0]], history->moves.items[pair[1]]};
    trace->reason = text.count > 0 ? intern_owned(text_take(&text)) : NULL;
}

bool explanation_blame(Text *text, const Trace *trace) {
    for (size_t index = trace->steps.count; index-- > cause_search_start(trace);) {
        const Step *step = &trace->steps.items[index];
        if (step->missed != NO_STEP) {
            words_append_read(text, trace, index);
            text_format(text, " and missed thread %u's newer store ",
                        trace->steps.items[step->missed].thread);
            words_append_store(text, trace, step->missed);
        } else if (step->behind != NO_STEP) {
            text_format(text, "thread %u's store ", step->thread);
            words_append_store(text, trace, index);
            text_format(text, " landed behind thread %u's ",
                        trace->steps.items[step->behind].thread);
            words_append_store(text, trace, step->behind);
        }
        if (step->missed != NO_STEP || step->behind != NO_STEP) return true;
    }
    return false;
}
