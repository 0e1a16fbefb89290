#include "commands/cover/argument.h"

#include "engine/memory/models.h"
#include "engine/result/trace_facts.h"
#include "engine/simulator/recorder.h"

bool argument_is_pending_store(const Operation *operation) {
    return (operation->phase == PHASE_TRYING || operation->phase == PHASE_WAITING) &&
           operation_is_store(operation) && (operation->flags & FLAG_HIDDEN) == 0;
}

static bool is_coverer(const Covering *covering, uint32_t thread) {
    return (covering->coverers & thread_mask_of(thread)) != 0;
}

static bool take_all(Recorder *recorder, const Path *path) {
    for (size_t index = 0; index < path->count; index++)
        if (!recorder_take(recorder, path->items[index])) return false;
    return true;
}

static bool stands_as_claimed(const World *world, const Covering *covering) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        if (is_coverer(covering, thread) ? !argument_is_pending_store(next)
                                         : next->phase != PHASE_IDLE)
            return false;
    }
    return true;
}

static bool land_stores(Recorder *recorder, const Registers *registers, Covering *covering) {
    const Trace *trace = recorder->trace;
    const size_t first = trace->steps.count;
    for (uint32_t thread = 0; thread < recorder->world.thread_count; thread++) {
        if (!is_coverer(covering, thread)) continue;
        covering->stores[thread] = trace->steps.count;
        if (!recorder_take(recorder, (Move){.thread = (uint8_t)thread})) return false;
    }
    for (size_t index = 0; index < registers->count; index++) {
        size_t step = first;
        while (step < trace->steps.count &&
               !register_is_within(&registers->items[index], trace->steps.items[step].address,
                                   trace->steps.items[step].size))
            step++;
        if (step == trace->steps.count) return false;
    }
    return true;
}

static bool replay(Recorder *recorder, const Plan *plan, const Registers *registers,
                   Covering *covering) {
    const World *world = &recorder->world;
    if (!take_all(recorder, &plan->approach) || !stands_as_claimed(world, covering)) return false;
    covering->step = recorder->trace->steps.count;
    return take_all(recorder, &plan->entry) &&
           world_threads_in(world, PHASE_CRITICAL) == thread_mask_of(covering->spare) &&
           land_stores(recorder, registers, covering) && take_all(recorder, &plan->sequel) &&
           (covering->sequel != SEQUEL_ENTERS ||
            thread_mask_has_several(world_threads_in(world, PHASE_CRITICAL)));
}

// The spare's last write to what the store covers, or NO_STEP.
static size_t erased_by(const Covering *covering, size_t store) {
    const Step *steps = covering->trace->steps.items;
    for (size_t index = store; index-- > covering->step;)
        if ((steps[index].kind == STEP_WRITE || steps[index].kind == STEP_UPDATE) &&
            steps_overlap(&steps[index], &steps[store]))
            return steps[index].thread == covering->spare ? index : NO_STEP;
    return NO_STEP;
}

static void mark_coverer(const Covering *covering, uint32_t thread) {
    Trace *trace = covering->trace;
    const size_t store = covering->stores[thread];
    const Step *step = &trace->steps.items[store];
    const bool is_last = covering->coverers >> thread == 1;
    ARRAY_PUSH(
        &trace->landmarks,
        (Landmark){covering->step, thread, store,
                   intern_format("covers %s", step->location != NULL ? step->location : "memory"),
                   is_last ? "this is the covering state" : NULL});
    const size_t erased = erased_by(covering, store);
    ARRAY_PUSH(&trace->landmarks,
               (Landmark){store, thread, NO_STEP, NULL,
                          erased == NO_STEP ? "the pending store lands"
                                            : intern_format("wipes out step %zu",
                                                            trace_step_number(trace, erased))});
    if (covering->sequel == SEQUEL_STUCK)
        ARRAY_PUSH(&trace->landmarks,
                   (Landmark){trace->steps.count, thread, NO_STEP, "can never enter", NULL});
}

static void append_sequel(Text *text, const Covering *covering) {
    const uint32_t spare = covering->spare;
    const Trace *trace = covering->trace;
    if (covering->sequel == SEQUEL_ENTERS) {
        size_t last = trace->steps.count - 1;
        while (trace->steps.items[last].kind != STEP_ENTER) last--;
        text_format(text, "So thread %u enters too.", trace->steps.items[last].thread);
        return;
    }
    text_append(text, "No schedule of ");
    words_append_threads(text, covering->coverers);
    if (covering->sequel == SEQUEL_STUCK)
        text_format(
            text,
            " then leads to an entry, so the lock is stuck: had thread %u stayed idle, this "
            "would be a deadlock.",
            spare);
    else if (covering->sequel == SEQUEL_FAILS)
        text_append(text,
                    " then leads to an entry, and one leads to a failed assertion or a crash.");
    else
        text_append(text, " then leads to an entry before a bound cuts the search.");
}

static char *explain(const Covering *covering) {
    const bool are_several = thread_mask_has_several(covering->coverers);
    Text text = {0};
    text_append(&text, "With ");
    words_append_threads(&text, covering->coverers);
    text_format(&text,
                " about to overwrite every register, thread %u runs alone and enters. The pending "
                "%s, and memory is just as if thread %u had never run. ",
                covering->spare, are_several ? "stores land" : "store lands", covering->spare);
    append_sequel(&text, covering);
    return text_take(&text);
}

bool argument_play(Machine *machine, const Plan *plan, const Registers *registers,
                   Covering *covering, Error *error) {
    Recorder recorder;
    recorder_start(&recorder, machine, memory_model_strongest());
    if (!replay(&recorder, plan, registers, covering)) {
        recorder_release(&recorder);
        return error_set(error, ERROR_INTERNAL,
                         "the covering state does not replay on the compiled code");
    }
    covering->trace = recorder_finish(&recorder);
    for (uint32_t thread = 0; thread < machine->thread_count; thread++)
        if (is_coverer(covering, thread)) mark_coverer(covering, thread);
    covering->trace->cause = intern_owned(explain(covering));
    return true;
}
