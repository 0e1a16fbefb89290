#include "engine/properties/counterexample.h"

#include "engine/properties/race_cause.h"
#include "engine/result/cause.h"
#include "engine/result/progress_definition.h"
#include "engine/simulator/leap.h"
#include "engine/simulator/recorder.h"
#include "engine/simulator/wait_cycle.h"

#include <string.h>

// A trace that is no longer than this has its leaps written out.
enum { LONGEST_WHOLE_OF_A_LOCK = 10000, LONGEST_WHOLE_OF_A_PROGRAM = 100 };
enum { MOST_MOVES_LISTED = 100000 }; // since some have no length
enum { MOST_LAPS_TAKEN_IN = 24 };

void counterexample_release(Counterexample *counterexample) {
    ARRAY_RELEASE(&counterexample->path);
    ARRAY_RELEASE(&counterexample->folds);
    ARRAY_RELEASE(&counterexample->leaps);
}

static bool victim_waits(const Counterexample *counterexample, const World *world) {
    const Operation *next = world_operation(world, counterexample->victim);
    if (next->kind == OPERATION_ROUND || next->kind == OPERATION_EXIT) return false;
    const bool starves = counterexample->property == PROPERTY_STARVATION_FREEDOM;
    return starves ? progress_can_starve_in(progress_definition(world->machine), (Phase)next->phase)
                   : phase_is_pending((Phase)next->phase);
}

// A bit for each thread that could step, and for each whose buffer could drain.
typedef struct Obligations {
    uint64_t steps;
    uint64_t flushes;
} Obligations;

static Obligations obligations_of(const World *world, bool lives_on) {
    Obligations obligations = {world_held_back(world), world_held_back(world)};
    Path moves = {0};
    world_moves(world, &moves);
    for (size_t index = 0; index < moves.count; index++) {
        const Move move = moves.items[index];
        const Operation *operation = world_operation(world, move.thread);
        if (move.is_flush)
            obligations.flushes |= UINT64_C(1) << move.thread;
        else if (operation->kind != OPERATION_START && !world_is_spurious(world, move))
            obligations.steps |= UINT64_C(1) << move.thread;
    }
    // A fair run does not put off the end of the process for ever, or a false assumption.
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const OperationKind kind = (OperationKind)world_operation(world, thread)->kind;
        obligations.steps |=
            (uint64_t)(kind == OPERATION_ABANDON || (kind == OPERATION_EXIT && !lives_on))
            << thread;
    }
    ARRAY_RELEASE(&moves);
    return obligations;
}

typedef struct Access {
    Operation operation;
    uint64_t answer;
    bool is_stale;
    bool writes_last;
} Access;

static bool is_only_printed(const Operation *read, const Access *accesses, size_t count) {
    for (size_t index = 0; index < count; index++)
        if ((accesses[index].operation.flags & FLAG_UNHEEDED) != 0 &&
            operations_overlap(read, &accesses[index].operation))
            return true;
    return false;
}

// A move misses as many writes in each lap. So if each lap also adds a last write to its location,
// it misses none for ever. The first lap may meet writes of the stem, so a second must read the
// same, unless the value is only printed.
static bool lag_is_fair(const World *start, const Move *moves, size_t count) {
    Access *accesses = allocate(count + 1, sizeof *accesses);
    World world = {0};
    world_copy(&world, start);
    bool ok = true;
    bool has_lag = false;
    bool is_behind = false;
    for (size_t index = 0; ok && index < (has_lag ? 2 * count : count); index++) {
        const Move move = moves[index % count];
        const Effect effect = world_preview(&world, move);
        const bool is_stale = world.memory.model->histories->age(
                                  world_operation(&world, move.thread), move.alternative) > 0;
        // The later parts of a wide access meet what the first has.
        const uint32_t part = world_operation(&world, move.thread)->part;
        if (part != 0 && (part & PART_FOLLOWS) == 0) is_behind = is_stale;
        if (index < count)
            accesses[index] =
                (Access){*world_operation(&world, move.thread), effect.answer.value, is_stale,
                         effect.stores && !is_stale && !(part != 0 && is_behind)};
        const Access *first = &accesses[index % count];
        has_lag |= is_stale;
        ok = (!is_stale || operation_is_store(&first->operation) ||
              effect.answer.value == first->answer ||
              is_only_printed(&first->operation, accesses, count)) &&
             world_take(&world, move);
    }
    for (size_t stale = 0; ok && stale < count; stale++) {
        const Operation *lagging = &accesses[stale].operation;
        const Compound bytes =
            compounds_widen(start->machine->compounds, lagging->address, lagging->size);
        ok = !accesses[stale].is_stale;
        for (size_t write = 0; !ok && write < count; write++)
            ok = accesses[write].writes_last &&
                 bytes_overlap(bytes.address, bytes.size, accesses[write].operation.address,
                               accesses[write].operation.size);
    }
    world_release(&world);
    release(accesses);
    return ok;
}

// The first lap may still replace what the stem left in dead variables, so the second is looked at.
static bool brings_state_back(const World *after_one, const Move *lap, size_t length) {
    World world = {0};
    Interner seen = {0};
    world_copy(&world, after_one);
    const uint32_t before = world_number(&world, &seen);
    bool ok = true;
    for (size_t index = 0; ok && index < length; index++) ok = world_take(&world, lap[index]);
    ok = ok && world_number(&world, &seen) == before;
    interner_release(&seen);
    world_release(&world);
    return ok;
}

static bool repeats_up_to_a_shift(const World *before, const Move *lap, size_t length,
                                  Recorder *recorder) {
    recorder->trace->shifts = !brings_state_back(&recorder->world, lap, length);
    return world_leaps_for_ever(before, lap, length) != ENDLESS_UNPROVED;
}

// One lap must be fair, leave the victim's call pending throughout, and be one that can be
// repeated.
static bool replay_cycle(const Counterexample *counterexample, Recorder *recorder) {
    const World *world = &recorder->world;
    const bool lives_on = counterexample->property == PROPERTY_STUCK_AT_EXIT;
    World before = {0};
    world_copy(&before, world);
    Obligations obligations = obligations_of(world, lives_on);
    bool ok = victim_waits(counterexample, world);
    for (size_t index = counterexample->cycle_start; ok && index < counterexample->path.count;
         index++) {
        const Move move = counterexample->path.items[index];
        ok = recorder_take(recorder, move) && victim_waits(counterexample, world);
        const Obligations now = obligations_of(world, lives_on);
        const uint64_t mover = UINT64_C(1) << move.thread;
        obligations.steps &= now.steps & ~(move.is_flush ? 0 : mover);
        obligations.flushes &= now.flushes & ~(move.is_flush ? mover : 0);
    }
    const Move *lap = counterexample->path.items + counterexample->cycle_start;
    const size_t length = counterexample->path.count - counterexample->cycle_start;
    ok = ok && (obligations.steps | obligations.flushes) == 0 &&
         (counterexample->may_shift ? repeats_up_to_a_shift(&before, lap, length, recorder)
                                    : world_repeats(&before, lap, length)) &&
         (!world->memory.model->keeps_old_writes || lag_is_fair(&before, lap, length));
    for (uint32_t thread = 0; ok && thread < world->thread_count; thread++) {
        const Operation *now = world_operation(world, thread);
        const Operation *then = world_operation(&before, thread);
        ok = now->kind == then->kind && now->phase == then->phase &&
             (counterexample->may_shift || now->address == then->address);
    }
    world_release(&before);
    return ok;
}

static bool ends_as_claimed(const Counterexample *counterexample, const World *world) {
    bool has_failed = false;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        has_failed |= world_operation(world, thread)->kind == OPERATION_FAIL;
    const Operation *victim = world_operation(world, counterexample->victim);
    const Operation *rival = world_operation(world, counterexample->rival);
    switch (counterexample->property) {
    case PROPERTY_MUTUAL_EXCLUSION: return world_breaks_exclusion(world);
    case PROPERTY_ASSERTIONS: return has_failed;
    case PROPERTY_FCFS: return victim->phase == PHASE_WAITING && rival->phase == PHASE_CRITICAL;
    case PROPERTY_DATA_RACES:
        return world->memory.model->has_happens_before ? world_has_raced(world)
                                                       : operations_race(victim, rival);
    case PROPERTY_DEADLOCK_FREEDOM:
        return counterexample->cycle_start != NO_STEP || wait_cycle_is_deadlock(world);
    default: return counterexample->cycle_start != NO_STEP;
    }
}

static bool replay_stem(const Counterexample *counterexample, size_t stem, Recorder *recorder) {
    const Folds *folds = &counterexample->folds;
    const Leaps *leaps = &counterexample->leaps;
    size_t fold = 0;
    size_t leap = 0;
    bool ok = true;
    for (size_t index = 0; ok && index <= stem; index++) {
        for (; ok && leap < leaps->count && leaps->items[leap].before == index; leap++)
            ok = recorder_leap(recorder, leaps->items[leap]);
        for (; ok && fold < folds->count && folds->items[fold].before == index; fold++) {
            Fold stretch = folds->items[fold];
            if (counterexample->flushes_at_once && recorder->world.memory.model->delays_writes)
                stretch.length += stretch.writes;
            ok = recorder_fold(recorder, stretch, false);
        }
        if (index == stem) break;
        const Move move = counterexample->path.items[index];
        ok = ok && recorder_take(recorder, move);
        if (ok && counterexample->flushes_at_once &&
            world_delayed_writes(&recorder->world, move.thread, NULL) > 0)
            ok = recorder_take(recorder, (Move){move.thread, true, 0});
    }
    return ok && leap == leaps->count;
}

// The laps that a leap skips are like the one that is listed, which so stands for the last of them.
// But together they may order a step that came before that one ahead of a step after the leap.
static bool leap_may_order(const Trace *trace, Link pair) {
    for (size_t index = pair.from; index < pair.to; index++)
        if (step_is_leap(&trace->steps.items[index]) &&
            trace->steps.items[index].lap_start > pair.from)
            return true;
    return false;
}

static Trace *confirm_as_given(const Counterexample *counterexample, Machine *machine,
                               const MemoryModel *memory) {
    const Path *path = &counterexample->path;
    const size_t stem =
        counterexample->cycle_start != NO_STEP ? counterexample->cycle_start : path->count;
    Recorder recorder;
    recorder_start(&recorder, machine, memory);
    recorder.known_folds = counterexample->known_folds;
    const WatchScope watch = machine->watch;
    machine->watch = WATCH_DRAWS;
    bool ok = replay_stem(counterexample, stem, &recorder);
    machine->watch = watch;
    if (stem < path->count) recorder.trace->cycle_start = recorder.trace->steps.count;
    if (ok && counterexample->cycle_start != NO_STEP) ok = replay_cycle(counterexample, &recorder);
    if (!ok || !ends_as_claimed(counterexample, &recorder.world)) {
        recorder_release(&recorder);
        return NULL;
    }
    Text reason = {0};
    const bool blames_lock =
        counterexample->property == PROPERTY_DATA_RACES && !memory->has_happens_before &&
        race_cause_append(&reason, &recorder.world, counterexample->victim, counterexample->rival);
    if (memory->has_happens_before) recorder_note_ends(&recorder);
    recorder_explain(&recorder, counterexample->property);
    Trace *trace = recorder_finish(&recorder);
    if (leap_may_order(trace, trace->unordered)) {
        text_release(&reason);
        trace_destroy(trace);
        return NULL;
    }
    const bool has_pair =
        counterexample->property == PROPERTY_DATA_RACES && trace->unordered.to > 0;
    trace->victim =
        has_pair ? trace->steps.items[trace->unordered.from].thread : counterexample->victim;
    trace->rival =
        has_pair ? trace->steps.items[trace->unordered.to].thread : counterexample->rival;
    trace->stuck = counterexample->stuck;
    trace_explain(trace, counterexample->property, memory->wording.blame,
                  progress_definition(machine));
    if (blames_lock) trace_add_reason(trace, text_string(&reason));
    if (trace->reason != NULL) trace_add_reason(trace, trace->reason);
    text_release(&reason);
    return trace;
}

// False if the run would have more than so many moves.
static bool write_out_leaps(const Counterexample *folded, size_t most, Counterexample *whole) {
    *whole = *folded;
    whole->path = (Path){0};
    whole->folds = (Folds){0};
    whole->leaps = (Leaps){0};
    size_t next = 0;
    for (size_t index = 0; index <= folded->path.count; index++) {
        for (; next < folded->leaps.count && folded->leaps.items[next].before == index; next++) {
            const Leap leap = folded->leaps.items[next];
            if (leap.count == 0 || leap.count > index || whole->path.count > most ||
                leap.laps > (most - whole->path.count) / leap.count)
                return false;
            for (size_t made = 0; made < leap.laps * leap.count; made++)
                ARRAY_PUSH(&whole->path,
                           folded->path.items[index - leap.count + made % leap.count]);
        }
        if (index == folded->cycle_start) whole->cycle_start = whole->path.count;
        if (index < folded->path.count) ARRAY_PUSH(&whole->path, folded->path.items[index]);
    }
    return next == folded->leaps.count;
}

// Makes a leap take in the lap before the one that it lists, if that has the same moves.
static bool take_in_a_lap(Counterexample *run, size_t which) {
    if (which >= run->leaps.count) return false;
    Leap *leap = &run->leaps.items[which];
    const size_t count = leap->count;
    const size_t earliest = which > 0 ? leap[-1].before : 0;
    if (leap->before < earliest + 2 * count) return false;
    Move *lap = run->path.items + leap->before - count;
    if (memcmp(lap - count, lap, count * sizeof *lap) != 0) return false;
    memmove(lap, lap + count, (run->path.count - leap->before) * sizeof *lap);
    run->path.count -= count;
    if (run->cycle_start != NO_STEP) run->cycle_start -= count;
    leap->laps++;
    for (; leap < ARRAY_END(&run->leaps); leap++) leap->before -= count;
    return true;
}

Counterexample counterexample_copy(const Counterexample *run) {
    Counterexample copy = *run;
    copy.path = (Path){0};
    copy.folds = (Folds){0};
    copy.leaps = (Leaps){0};
    ARRAY_APPEND(&copy.path, &run->path);
    ARRAY_APPEND(&copy.folds, &run->folds);
    ARRAY_APPEND(&copy.leaps, &run->leaps);
    return copy;
}

// The run stays the same, but fewer of its laps are listed. It takes over the run's trace.
static Trace *leap_sooner(const Counterexample *run, Trace *trace, Machine *machine,
                          const MemoryModel *memory) {
    Counterexample best = counterexample_copy(run);
    for (size_t which = 0, tries = 0; which < run->leaps.count && tries < MOST_LAPS_TAKEN_IN;
         tries++) {
        Counterexample trial = counterexample_copy(&best);
        Trace *shorter =
            take_in_a_lap(&trial, which) ? confirm_as_given(&trial, machine, memory) : NULL;
        if (shorter == NULL) {
            counterexample_release(&trial);
            which++;
            continue;
        }
        counterexample_release(&best);
        trace_destroy(trace);
        best = trial;
        trace = shorter;
    }
    counterexample_release(&best);
    return trace;
}

Trace *counterexample_confirm(const Counterexample *counterexample, Machine *machine,
                              const MemoryModel *memory) {
    Trace *trace = confirm_as_given(counterexample, machine, memory);
    const size_t longest =
        machine->is_program ? LONGEST_WHOLE_OF_A_PROGRAM : LONGEST_WHOLE_OF_A_LOCK;
    if (counterexample->leaps.count == 0 || counterexample->folds.count > 0) return trace;
    if (trace != NULL && trace_length(trace) > longest)
        return leap_sooner(counterexample, trace, machine, memory);
    Counterexample whole;
    if (write_out_leaps(counterexample, trace != NULL ? MOST_MOVES_LISTED : longest, &whole)) {
        trace_destroy(trace);
        trace = confirm_as_given(&whole, machine, memory);
    }
    counterexample_release(&whole);
    return trace;
}

Trace *counterexample_replay(const Counterexample *counterexample, Machine *machine,
                             const MemoryModel *memory, Error *error) {
    Trace *trace = counterexample_confirm(counterexample, machine, memory);
    if (trace == NULL)
        error_set(error, ERROR_INTERNAL,
                  "the counterexample to %s does not replay on the compiled code",
                  property_name(counterexample->property));
    return trace;
}
