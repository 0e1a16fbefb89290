// An edit mostly passes, so the original is checked as another build only when the edit has not.
#include "commands/editing/doubts.h"

#include "base/limits.h"

typedef struct Inquiry {
    Builds *builds;
    const Edits *edits;
    Demands demands;
    Trial edited;
    Trial original;
    Trial *last;
} Inquiry;

static Doubt remain(const Inquiry *inquiry, Trial *trial) {
    if (trial->verdict == VERDICT_SKIPPED || trial_is_cut_short(trial))
        trial->verdict = VERDICT_UNKNOWN;
    trial_move(inquiry->last, trial);
    return DOUBT_REMAINS;
}

// What an edit broke is no failure of the user's file.
static Doubt remain_unproved(Inquiry *inquiry) {
    inquiry->edited.verdict = VERDICT_UNKNOWN;
    return remain(inquiry, &inquiry->edited);
}

static Doubt try_build(Inquiry *inquiry, Build *build);

// Code that is right on x86 alone may still lean on an order or a fence.
static Doubt excuse_failure(Inquiry *inquiry, Build *build, const MemoryModel *baseline) {
    if (inquiry->demands.must_serve_one_more && build == builds_wider(inquiry->builds))
        return remain(inquiry, &inquiry->original);
    if (baseline == memory_model_of_c()) {
        build->memory = memory_model_of_x86();
        return try_build(inquiry, build);
    }
    build->state = BUILD_IS_BROKEN;
    return DOUBT_NONE;
}

static Doubt ask_original(Inquiry *inquiry, Build *build) {
    const Trial *original = &inquiry->original;
    const MemoryModel *baseline =
        inquiry->demands.baseline != NULL ? inquiry->demands.baseline : build->memory;
    build_try(inquiry->builds, build, &(Edits){0}, baseline, &inquiry->original);
    if (original->verdict == VERDICT_SKIPPED) {
        builds_give_up(inquiry->builds, build);
        return DOUBT_NONE;
    }
    if (trial_failed(original)) return excuse_failure(inquiry, build, baseline);
    if (!trial_is_enough(original) && !(build->is_wider && trial_passed(original)))
        return remain(inquiry, &inquiry->original);
    if (build->is_served || inquiry->edited.verdict == VERDICT_SKIPPED)
        return remain_unproved(inquiry);
    build->is_served = true;
    return DOUBT_CALLS_FOR_SEARCH;
}

// The offer rests on whatever the proof of any build does.
static Doubt take_assumptions(const Inquiry *inquiry) {
    const Assumptions *used = &trial_outcome(&inquiry->edited)->assumptions;
    for (size_t index = 0; index < used->count; index++)
        assumptions_add(&inquiry->last->result.runs[0].assumptions, used->items[index]);
    return DOUBT_NONE;
}

static Doubt try_build(Inquiry *inquiry, Build *build) {
    Trial *edited = &inquiry->edited;
    const bool may_stay_open =
        build->is_wider && (!inquiry->demands.must_prove_one_more || inquiry->edits->count == 0);
    // What may stay open must leave time for what may not.
    if (may_stay_open) limits_allot_time(2);
    build_try(inquiry->builds, build, inquiry->edits, build->memory, edited);
    if (may_stay_open) limits_allot_time(1);
    if (may_stay_open) limits_forgive_memory();
    const bool is_proved = trial_is_enough(edited) && !trial_is_cut_short(edited);
    build->verdict = is_proved ? edited->verdict : VERDICT_UNKNOWN;
    if (is_proved) return take_assumptions(inquiry);
    if (limits_reached()) return remain_unproved(inquiry);
    if (!build->is_wider || trial_failed(edited) || edited->verdict == VERDICT_SKIPPED)
        return ask_original(inquiry, build);
    return may_stay_open ? DOUBT_NONE : remain(inquiry, edited);
}

Doubt doubts_find(Builds *builds, const Edits *edits, Demands demands, Trial *last) {
    Inquiry inquiry = {.builds = builds, .edits = edits, .demands = demands, .last = last};
    const size_t unchecked = builds->unchecked.count;
    Doubt doubt = DOUBT_NONE;
    for (size_t index = 1; doubt == DOUBT_NONE && index < builds->list.count; index++) {
        Build *build = &builds->list.items[index];
        // With no edit there is nothing to doubt but the number of threads.
        const bool matters = edits->count == 0
                                 ? build == builds_wider(builds)
                                 : build->is_shipped || !demands.is_for_shipped_builds;
        if (matters && build->state == BUILD_COUNTS) doubt = try_build(&inquiry, build);
    }
    trial_release(&inquiry.edited);
    trial_release(&inquiry.original);
    const bool has_lost_sight =
        !demands.is_for_shipped_builds && builds->unchecked.count > unchecked;
    return doubt == DOUBT_NONE && has_lost_sight ? DOUBT_CALLS_FOR_SEARCH : doubt;
}
