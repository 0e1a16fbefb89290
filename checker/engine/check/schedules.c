#include "engine/check/schedules.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/budgets.h"
#include "engine/check/chance.h"
#include "engine/check/long_run.h"
#include "engine/check/one_state.h"
#include "engine/check/steady_run.h"
#include "engine/result/progress_definition.h"
#include "engine/simulator/wait_cycle.h"
#include "engine/simulator/walk.h"
#include "guest/stepping/samples.h"

#define STUCK_PROPERTIES                                                                           \
    (PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM) | PROPERTY_BIT(PROPERTY_STUCK_AT_EXIT))

// One run, and what is watched in it.
typedef struct Walk {
    Schedules *schedules;
    World world;
    Counterexample run;
    size_t last_news;   // the move that last wrote a new value, or returned from a call
    size_t last_sample; // the move that last took one
    size_t sample_count;
    size_t last_round[MAX_THREADS]; // the move at which each thread last came round
} Walk;

static bool is_wanted(const Schedules *schedules, Property property) {
    return (schedules->wanted & PROPERTY_BIT(property)) != 0;
}

// A run that does not replay is dropped: a replay may lose sight of a reading of the clock, and
// then asks for that to be heeded.
static void keep(Schedules *schedules, Counterexample run, Property property) {
    run.property = property;
    if (property == PROPERTY_ASSERTIONS) run.known_folds = schedules->known_folds;
    schedules->traces[property] =
        counterexample_confirm(&run, schedules->machine, schedules->memory);
    if (schedules->traces[property] == NULL) return;
    if (property == PROPERTY_ASSERTIONS && run.folds.count > 0 &&
        !schedules->memory->delays_writes && schedules->long_failure->folds.count == 0) {
        *schedules->long_failure = counterexample_copy(&run);
        schedules->long_failure->flushes_at_once = true;
    }
    schedules->has_seen_race |= property == PROPERTY_DATA_RACES;
    const bool is_last = property == PROPERTY_MUTUAL_EXCLUSION || property == PROPERTY_ASSERTIONS;
    schedules->wanted &= is_last ? 0 : ~PROPERTY_BIT(property);
    if (property == PROPERTY_DEADLOCK_FREEDOM &&
        progress_definition(schedules->machine)->stall_starves &&
        is_wanted(schedules, PROPERTY_STARVATION_FREEDOM))
        keep(schedules, run, PROPERTY_STARVATION_FREEDOM);
}

static void look_for_race(void *context, uint32_t mover) {
    const Walk *walk = context;
    Schedules *schedules = walk->schedules;
    if (is_wanted(schedules, PROPERTY_DATA_RACES) && world_has_raced(&walk->world))
        keep(schedules, walk->run, PROPERTY_DATA_RACES);
    if (schedules->memory->has_happens_before) return;
    const Operation *next = world_operation(&walk->world, mover);
    for (uint32_t other = 0;
         is_wanted(schedules, PROPERTY_DATA_RACES) && other < walk->world.thread_count; other++) {
        if (other == mover || !operations_race(next, world_operation(&walk->world, other)))
            continue;
        Counterexample race = walk->run;
        race.victim = other < mover ? other : mover;
        race.rival = other < mover ? mover : other;
        keep(schedules, race, PROPERTY_DATA_RACES);
    }
}

// Where the process may yet end, only the rest of the run can tell, so this start is kept for that.
static void look_for_wait_cycle(Schedules *schedules, const Walk *walk) {
    const uint64_t stuck = wait_cycle_threads(&walk->world);
    if (stuck == 0) return;
    Counterexample run = walk->run;
    run.stuck = stuck;
    run.victim = (uint32_t)__builtin_ctzll(stuck);
    if (wait_cycle_is_deadlock(&walk->world))
        keep(schedules, run, PROPERTY_DEADLOCK_FREEDOM);
    else if (run.folds.count == 0)
        lost_updates_suspect(&schedules->updates, 0, &run.path, run.path.count);
}

// An extension of the machine makes them void.
static void forget_runs(Schedules *schedules) {
    lost_updates_release(&schedules->updates);
    schedules->has_run_steadily = false;
}

// Looks at where a thread has got to. False if the run cannot go on.
static bool inspect(Schedules *schedules, Walk *walk, uint32_t thread) {
    const World *world = &walk->world;
    const Operation next = *world_operation(world, thread);
    if (next.kind == OPERATION_EXTEND) {
        forget_runs(schedules);
        world->machine->methods->extend(world->machine, thread, &next, schedules->error);
        return false;
    }
    // A search that follows refuses it, if it gets that far.
    if (next.kind == OPERATION_REFUSE && schedules->options->random_seconds > 0)
        return machine_refuse(world->machine, world->locals, &next, NULL, schedules->error);
    if (next.kind == OPERATION_FAIL && is_wanted(schedules, PROPERTY_ASSERTIONS))
        keep(schedules, walk->run, PROPERTY_ASSERTIONS);
    if (next.phase == PHASE_CRITICAL && is_wanted(schedules, PROPERTY_MUTUAL_EXCLUSION) &&
        one_state_violates(world, PROPERTY_MUTUAL_EXCLUSION))
        keep(schedules, walk->run, PROPERTY_MUTUAL_EXCLUSION);
    schedules->has_exited_badly |= next.kind == OPERATION_EXIT && next.detail != 0;
    schedules->activity.busy |= (uint64_t)(next.kind == OPERATION_FINISH) << thread;
    look_for_race(walk, thread);
    if (is_wanted(schedules, PROPERTY_DEADLOCK_FREEDOM) &&
        (operation_may_block(&next) || next.kind == OPERATION_ROUND ||
         next.kind == OPERATION_FINISH))
        look_for_wait_cycle(schedules, walk);
    schedules->has_run_out_of_fuel |= next.kind == OPERATION_CUT && next.detail == SHORTAGE_FUEL;
    return next.kind != OPERATION_FAIL && !schedules_are_over(schedules);
}

// The threads that have got no further of late, other than those that only wait for another to end.
// `*exits` tells whether the process is about to end.
static uint64_t stalled_threads(const Walk *walk, size_t since, bool *exits) {
    const World *world = &walk->world;
    uint64_t stalled = 0;
    uint64_t joiners = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        const uint64_t me = UINT64_C(1) << thread;
        *exits |= next->kind == OPERATION_EXIT;
        if (world_joined_thread(world, thread) != MAX_THREADS)
            joiners |= me;
        else if (next->kind != OPERATION_EXIT && walk->last_round[thread] <= since)
            stalled |= me;
    }
    const uint64_t pending = world_pending_threads(world);
    return pending & (joiners == pending ? joiners : stalled);
}

static void look_for_deadlock(Schedules *schedules, Walk *walk, size_t since) {
    bool exits = false;
    if ((schedules->wanted & STUCK_PROPERTIES) == 0 || stalled_threads(walk, since, &exits) == 0)
        return;
    Counterexample *run = &walk->run;
    run->property = exits ? PROPERTY_STUCK_AT_EXIT : PROPERTY_DEADLOCK_FREEDOM;
    const uint64_t earned = (schedules->steps - schedules->long_steps) / STEPS_FOR_EACH_QUESTION;
    if (!is_wanted(schedules, run->property) || schedules->questions >= QUESTIONS_AT_FIRST + earned)
        return;
    schedules->questions++;
    World attached = {0};
    world_copy(&attached, &walk->world);
    world_attach(&attached);
    const size_t length = run->path.count;
    if (exits && !schedules->has_run_steadily) {
        schedules->has_run_steadily = true;
        schedules->activity = activity_union(schedules->activity, steady_run(schedules->machine));
    }
    run->activity = schedules->activity;
    run->activity.is_lenient = true;
    if (one_state_complete(&attached, run)) keep(schedules, *run, run->property);
    *run = (Counterexample){.path = run->path, .cycle_start = NO_STEP, .folds = run->folds};
    run->path.count = length;
    world_release(&attached);
}

static Reply watch_move(void *context, Move move, const Effect *effect) {
    Walk *walk = context;
    Schedules *schedules = walk->schedules;
    World *world = &walk->world;
    if (walk->run.path.count == 0) world_detach(world, DEAD_BYTES_WIPED);
    // While a thread takes samples, no search can tell that the others are stuck.
    if (walk->run.path.count == walk->last_news + (size_t)STEPS_OF_A_STALL * world->thread_count &&
        walk->last_sample <= walk->last_news)
        look_for_deadlock(schedules, walk, walk->last_news);
    const Operation done = *world_operation(world, move.thread);
    ARRAY_PUSH(&walk->run.path, move);
    const size_t now = walk->run.path.count;
    const uint64_t cost = world->cost;
    world_advance(world, move, effect, schedules->has_run_out_of_fuel ? FUEL_SHORT : FUEL_FULL);
    schedules->steps += move.is_flush ? 1 : world->cost - cost;
    if (move.is_flush) return REPLY_GO_ON;
    const Phase phase = (Phase)world_operation(world, move.thread)->phase;
    const bool is_news =
        world->machine->is_program
            ? lost_updates_note(&schedules->updates, move.thread, &done, effect, now)
            : phase != done.phase && !phase_is_pending(phase);
    if (is_news) walk->last_news = now;
    if ((done.flags & FLAG_SAMPLE) != 0) walk->last_sample = now;
    walk->sample_count += operation_samples_rand(&done);
    if (done.kind == OPERATION_ROUND) walk->last_round[move.thread] = now;
    return inspect(schedules, walk, move.thread) ? REPLY_GO_ON : REPLY_STOP;
}

static Walk start_walk(Schedules *schedules) {
    Walk walk = {.schedules = schedules, .run.cycle_start = NO_STEP};
    world_start(&walk.world, schedules->machine, schedules->memory);
    return walk;
}

static void end_walk(Walk *walk) {
    world_release(&walk->world);
    counterexample_release(&walk->run);
}

// True if the run was cut off at its length.
static bool run_at_random(Schedules *schedules, size_t length, bool has_priorities) {
    Walk walk = start_walk(schedules);
    schedules->steps += walk.world.cost;
    const uint32_t buffer =
        schedules->options->buffer != 0 ? schedules->options->buffer : MAX_BUFFER;
    const Walker walker = {&walk.world,
                           has_priorities
                               ? habits_draw_priorities(buffer, &schedules->random)
                               : habits_draw(walk.world.thread_count, buffer, &schedules->random),
                           &schedules->random, watch_move, &walk};
    const WalkEnd end =
        inspect(schedules, &walk, 0) ? walk_at_random(&walker, length) : WALK_STOPPED;
    if (end == WALK_AT_STANDSTILL) look_for_deadlock(schedules, &walk, walk.run.path.count);
    schedules->has_sampled |= walk.sample_count > 0;
    schedules->has_many_samples |=
        end == WALK_AT_STANDSTILL && walk.sample_count > MOST_SAMPLES_OF_A_FAILURE;
    lost_updates_end_run(&schedules->updates, &walk.run.path);
    end_walk(&walk);
    return end == WALK_AT_LENGTH;
}

static bool can_go_on(const Schedules *schedules) {
    return schedules->error->message == NULL && !schedules_are_over(schedules) && !limits_reached();
}

// Where the schedules stood before a run.
typedef struct Moment {
    Random random;
    uint64_t steps;
    uint32_t heedings; // the extensions that the machine does not list
} Moment;

static Moment moment_of(const Schedules *schedules) {
    const Machine *machine = schedules->machine;
    return (Moment){schedules->random, schedules->steps,
                    machine->extensions - (uint32_t)machine->extended_by->count};
}

// So the same runs are tried as if the value had been heeded from the start.
static void go_back_if_heeded(Schedules *schedules, Moment moment) {
    if (moment_of(schedules).heedings == moment.heedings) return;
    schedules->random = moment.random;
    schedules->steps = moment.steps;
}

bool schedules_run_at_random(Schedules *schedules, uint64_t steps) {
    uint32_t doublings =
        schedules->memory->keeps_old_writes ? MOST_DOUBLINGS_WITH_HISTORY : MOST_DOUBLINGS;
    while (doublings > 0 &&
           (uint64_t)(SHORTEST_RUN << doublings) * RUNS_OF_THE_LONGEST_LENGTH > steps)
        doublings--;
    if (schedules->steps == 0 && schedules->long_failure->folds.count > 0 &&
        !schedules->memory->keeps_old_writes && is_wanted(schedules, PROPERTY_ASSERTIONS))
        keep(schedules, *schedules->long_failure, PROPERTY_ASSERTIONS);
    bool is_first = true;
    for (uint64_t end = schedules->steps + steps; schedules->steps < end && can_go_on(schedules);) {
        const Moment moment = moment_of(schedules);
        // The first run is a long one, which tells whether the program ends.
        const bool has_priorities = !is_first && schedules->machine->is_program &&
                                    schedules->steps > STEPS_BEFORE_A_SEARCH &&
                                    random_below(&schedules->random, 2) == 0;
        const uint32_t own = is_first || (has_priorities && !schedules->has_long_loops)
                                 ? doublings
                                 : random_below(&schedules->random, doublings + 1);
        const uint32_t extensions = schedules->machine->extensions;
        const uint64_t before = schedules->steps;
        schedules->has_long_loops |=
            run_at_random(schedules, (size_t)SHORTEST_RUN << own, has_priorities) &&
            own == doublings;
        go_back_if_heeded(schedules, moment);
        is_first = is_first && extensions != schedules->machine->extensions;
        if (extensions != schedules->machine->extensions) end += schedules->steps - before;
        status_line_update("trying random schedules", schedules->steps, 0);
    }
    return schedules->error->message == NULL;
}

static Walk take_long_walk(Schedules *schedules, const Path *start, LongRun *how) {
    Walk walk = start_walk(schedules);
    ARRAY_APPEND(&walk.run.path, start);
    const uint64_t before = how->steps;
    Machine *machine = schedules->machine;
    const uint64_t samples = machine->unwatched_samples;
    machine->watch = WATCH_DRAWS;
    long_run(&walk.world, &walk.run, how, look_for_race, &walk);
    machine->watch = WATCH_ALL;
    how->samples += machine->unwatched_samples - samples;
    schedules->steps += before - how->steps;
    schedules->long_steps += before - how->steps;
    return walk;
}

// Thousands of calls of rand() that all give zero can fail a test of statistics in a correct
// program. So a failure after them counts only if the plainest schedule does not fail too.
static bool is_due_to_samples(Schedules *schedules, const Walk *walk, const LongRun *how) {
    if (how->samples < SAMPLES_OF_A_STATISTIC ||
        !one_state_violates(&walk->world, PROPERTY_ASSERTIONS))
        return false;
    LongRun plain = {.steps = STEPS_AFTER_A_LOST_UPDATE};
    Walk control = take_long_walk(schedules, &(Path){0}, &plain);
    const bool fails = one_state_violates(&control.world, PROPERTY_ASSERTIONS) || limits_reached();
    end_walk(&control);
    return fails;
}

// False if the machine was extended, so that the run could not be finished.
static bool run_long(Schedules *schedules, const Path *start, bool interleaves, uint64_t *steps) {
    const uint32_t extensions = schedules->machine->extensions;
    LongRun how = {.steps = *steps, .interleaves = interleaves};
    Walk walk = take_long_walk(schedules, start, &how);
    *steps = how.steps;
    bool goes_on = !limits_reached() && !is_due_to_samples(schedules, &walk, &how);
    for (uint32_t thread = 0; goes_on && thread < walk.world.thread_count; thread++)
        goes_on = inspect(schedules, &walk, thread);
    schedules->questions = 0;
    if (goes_on && *steps > 0) look_for_deadlock(schedules, &walk, SIZE_MAX);
    end_walk(&walk);
    return extensions == schedules->machine->extensions;
}

static uint64_t budget_for_long_runs(const Schedules *schedules, bool has_suspects) {
    const bool may_tell = (schedules->machine->has_assertion || schedules->has_exited_badly) &&
                          is_wanted(schedules, PROPERTY_ASSERTIONS);
    const uint64_t steps = may_tell && has_suspects   ? STEPS_AFTER_A_LOST_UPDATE
                           : may_tell || has_suspects ? STEPS_OF_A_PLAIN_LONG_RUN
                                                      : STEPS_OF_A_BRIEF_LONG_RUN;
    const double affordable = schedules->options->random_seconds * STEPS_IN_A_SECOND;
    return affordable > 0 && affordable < (double)steps ? (uint64_t)affordable : steps;
}

// The suspects come first, and then one run from the start. False if the machine was extended,
// which makes the suspects void.
static bool run_each_long(Schedules *schedules) {
    const LostUpdates *updates = &schedules->updates;
    uint64_t steps = budget_for_long_runs(schedules, true);
    for (size_t index = 0; index < updates->suspects.count && steps > 0 && can_go_on(schedules);
         index++) {
        const Path start = updates->suspects.items[index].path;
        if (!run_long(schedules, &start, false, &steps)) return false;
    }
    steps = budget_for_long_runs(schedules, false);
    if (can_go_on(schedules) && !run_long(schedules, &(Path){0}, true, &steps)) return false;
    // Threads that run one after another are the likeliest to end with 0.
    steps = budget_for_long_runs(schedules, true);
    return !can_go_on(schedules) || !schedules->has_exited_badly ||
           run_long(schedules, &(Path){0}, false, &steps);
}

// Where threads are known to race, a lost update is worth a longer wait.
static bool seek_suspects(Schedules *schedules) {
    for (uint32_t round = 0; round < ROUNDS_OF_SEEKING_A_LOST_UPDATE; round++) {
        if (!schedules_run_at_random(schedules, STEPS_BEFORE_A_LONG_RUN)) return false;
        if (schedules->updates.suspects.count > 0 || !schedules->has_seen_race) break;
    }
    return true;
}

// A long run takes the same sample each time, and a total of zeros shows no loss. Following the
// seeds costs any proof, so it waits until a race is known.
static bool needs_real_numbers(const Schedules *schedules) {
    const Machine *machine = schedules->machine;
    return schedules->has_seen_race && machine->has_assertion &&
           is_wanted(schedules, PROPERTY_ASSERTIONS) &&
           (schedules->has_sampled || machine->unwatched_samples > 0) &&
           !chance_follows_seeds(machine);
}

bool schedules_run_long(Schedules *schedules) {
    bool goes_on = schedules->machine->is_program && !schedules->memory->keeps_old_writes &&
                   schedules->has_long_loops;
    if (goes_on && needs_real_numbers(schedules)) {
        forget_runs(schedules);
        goes_on = chance_follow_seeds(schedules->machine, schedules->error);
    }
    while (goes_on) {
        const Moment moment = moment_of(schedules);
        goes_on = seek_suspects(schedules) && !run_each_long(schedules);
        if (goes_on) go_back_if_heeded(schedules, moment);
    }
    return schedules->error->message == NULL;
}

void schedules_release(Schedules *schedules) {
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        trace_destroy(schedules->traces[property]);
    lost_updates_release(&schedules->updates);
}
