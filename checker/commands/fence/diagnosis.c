// A fence in a gap can forbid a run only if the thread passes the gap and then reads while a store
// from before the gap is still buffered. Otherwise the thread could wait at the fence until that
// store drains: it would only do its later buffered stores later, which nobody can tell. So every
// set of fences that mends the file has one of these suspects.
//
// Two properties can tell. For fcfs and for data races it matters where a thread stands, so there
// each gap that is passed with a store in the buffer is a suspect.
#include "commands/fence/gap_search.h"
#include "engine/memory/models.h"
#include "engine/simulator/recorder.h"

typedef struct Pass {
    uint32_t gap;
    size_t stores; // how many the thread had buffered, ever, when it passed
} Pass;

typedef struct Watch {
    ARRAY(Pass) passes; // since the thread's last read
    size_t stores;
    size_t last_store;   // its step
    bool is_unguarded;   // no gap was passed since that store
    const Gap *follower; // the last gap passed, if it followed a store
} Watch;

typedef struct Inquiry {
    GapSearch *search;
    bool is_strict;
    Recorder recorder;
    Watch watches[MAX_THREADS];
    Members passed;
    Members suspects;
} Inquiry;

static void suspect(Inquiry *inquiry, uint32_t gap) {
    if (!inquiry->search->orders.board.settings[gap] && !members_have(&inquiry->suspects, gap))
        ARRAY_PUSH(&inquiry->suspects, gap);
}

static void note_read(Inquiry *inquiry, Watch *watch, size_t buffered) {
    for (size_t index = 0; index < watch->passes.count; index++)
        if (watch->passes.items[index].stores > watch->stores - buffered)
            suspect(inquiry, watch->passes.items[index].gap);
    watch->passes.count = 0;
    watch->follower = NULL;
    if (buffered == 0 || !watch->is_unguarded) return;
    const Position *store = &inquiry->recorder.trace->steps.items[watch->last_store].position;
    GapSearch *search = inquiry->search;
    if (store->file != NULL)
        fixed_lines_add(&search->stuck, store, gaps_explain(search->gaps, store));
}

// A store in a helper or macro is followed by the gap there, and then by the one after the call.
static Closeness closeness_of(const Watch *watch, const Gap *gap) {
    if (watch->is_unguarded) return FOLLOWS_STORE;
    if (gap->is_join) return FOLLOWS_BRANCH;
    const bool returns = watch->follower != NULL && watch->follower->scope != gap->scope;
    return returns && gap->calls ? FOLLOWS_CALL : FOLLOWS_NOTHING;
}

static void note_pass(Inquiry *inquiry, Watch *watch, uint32_t number, size_t buffered) {
    GapSearch *search = inquiry->search;
    const Gap *gap = &search->gaps->list.items[number];
    const Closeness closeness = closeness_of(watch, gap);
    if (closeness > search->closeness[number]) search->closeness[number] = closeness;
    search->passes[number]++;
    watch->follower = closeness != FOLLOWS_NOTHING ? gap : NULL;
    watch->is_unguarded = false;
    ARRAY_PUSH(&watch->passes, (Pass){number, watch->stores});
    if (inquiry->is_strict && buffered > 0) suspect(inquiry, number);
}

static bool follow(Inquiry *inquiry, const Step *step) {
    const World *world = &inquiry->recorder.world;
    const Move move = {(uint8_t)step->thread,
                       step->kind == STEP_FLUSH || step->kind == STEP_INTERNAL_FLUSH,
                       (uint16_t)step->alternative};
    Watch *watch = &inquiry->watches[move.thread];

    const Operation *operation = world_operation(world, move.thread);
    if (!move.is_flush && operation->kind == OPERATION_READ)
        note_read(inquiry, watch, world_delayed_writes(world, move.thread, NULL));
    if (!move.is_flush && world_delays(world, operation)) {
        watch->stores++;
        watch->last_store = inquiry->recorder.trace->steps.count;
        watch->is_unguarded = true;
    }
    inquiry->passed.count = 0;
    if (!recorder_take(&inquiry->recorder, move)) return false;
    for (size_t index = 0; index < inquiry->passed.count; index++)
        note_pass(inquiry, watch, inquiry->passed.items[index],
                  world_delayed_writes(world, move.thread, NULL));
    return true;
}

// A move may add several steps to the copy of the trace.
static bool follow_steps(Inquiry *inquiry, const Trace *trace, size_t first, size_t end) {
    const Trace *copy = inquiry->recorder.trace;
    const size_t start = copy->steps.count;
    while (copy->steps.count - start < end - first)
        if (!follow(inquiry, &trace->steps.items[first + copy->steps.count - start])) return false;
    return true;
}

static bool follow_leap(Inquiry *inquiry, const Trace *trace, size_t index) {
    const Step *leap = &trace->steps.items[index];
    Recorder *recorder = &inquiry->recorder;
    const size_t start = recorder->trace->steps.count;
    return follow_steps(inquiry, trace, leap->lap_start, index) &&
           recorder_leap(recorder, (Leap){0, recorder_moves_from(recorder, start), leap->laps - 1});
}

// A lap is gone round twice, since the read that overtakes a store may come in the next one.
static bool follow_all(Inquiry *inquiry, const Trace *trace) {
    const size_t length = trace->steps.count;
    size_t first = inquiry->recorder.trace->steps.count;
    for (size_t index = first; index < length; index++) {
        if (!step_is_leap(&trace->steps.items[index])) continue;
        if (!follow_steps(inquiry, trace, first, index) || !follow_leap(inquiry, trace, index))
            return false;
        first = index + 1;
    }
    return follow_steps(inquiry, trace, first, length) &&
           (trace->cycle_start == NO_STEP ||
            follow_steps(inquiry, trace, trace->cycle_start, length));
}

bool gap_search_diagnose(GapSearch *search) {
    const Trial *trial = &search->orders.trial;
    Switchboard *board = &search->orders.board;
    Inquiry inquiry = {.search = search,
                       .is_strict = trial->property == PROPERTY_FCFS ||
                                    trial->property == PROPERTY_DATA_RACES};
    recorder_start(&inquiry.recorder, board->machine, memory_model_of_x86());
    board->passed = &inquiry.passed;
    const bool is_followed = follow_all(&inquiry, trial_trace(trial));
    board->passed = NULL;
    ARRAY_PUSH(&search->orders.suspects, inquiry.suspects);
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++)
        ARRAY_RELEASE(&inquiry.watches[thread].passes);
    ARRAY_RELEASE(&inquiry.passed);
    recorder_release(&inquiry.recorder);
    return is_followed || error_set(search->orders.error, ERROR_INTERNAL,
                                    "a counterexample could not be followed again");
}
