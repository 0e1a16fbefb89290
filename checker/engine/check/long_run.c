// A step is a repeat if its thread has made a step at the same place before. Repeats gather in a
// list, and when there are enough of them they become a fold. The schedule starts afresh after each
// step that is no repeat, so a fold can be run again from nothing but its first thread.
#include "engine/check/long_run.h"

#include "base/limits.h"
#include "engine/check/budgets.h"
#include "guest/stepping/samples.h"

enum { TURNS_OF_A_FOLD = 300, TURNS_SHOWN_AT_THE_END = 12 };

typedef struct Folder {
    Counterexample *run;
    ARRAY(uint64_t) places; // by site and kind: a bit for each thread that has been there
    ARRAY(Turn) repeats;    // that are neither in the path nor in a fold; the first has length
    bool is_folding;        // they follow the run's last fold, which may still grow
} Folder;

static bool is_repeat(Folder *folder, uint32_t thread, const Operation *operation) {
    const size_t place = 2 * (size_t)operation->site + (operation->kind == OPERATION_READ);
    while (folder->places.count <= place) ARRAY_PUSH(&folder->places, 0);
    const bool has_been = (folder->places.items[place] >> thread & 1) != 0;
    folder->places.items[place] |= UINT64_C(1) << thread;
    return has_been;
}

static void list(Counterexample *run, const Turn *turn) {
    ARRAY_PUSH(&run->path, (Move){turn->thread, false, 0});
    if (turn->has_flush) ARRAY_PUSH(&run->path, (Move){turn->thread, true, 0});
}

// Folds the repeats but for about so many at the end. A fold ends with a step that has length.
static void fold_all_but(Folder *folder, size_t spared) {
    Turn *turns = folder->repeats.items;
    size_t count = folder->repeats.count > spared ? folder->repeats.count - spared : 0;
    while (count > 0 && turns[count - 1].length == 0) count--;
    if (count == 0) return;
    Folds *folds = &folder->run->folds;
    if (!folder->is_folding)
        ARRAY_PUSH(folds, (Fold){.before = folder->run->path.count, .thread = turns[0].thread});
    folder->is_folding = true;
    for (size_t index = 0; index < folder->repeats.count; index++) {
        if (index >= count) {
            turns[index - count] = turns[index];
            continue;
        }
        folds->items[folds->count - 1].length += turns[index].length;
        folds->items[folds->count - 1].writes += operation_is_own_write(&turns[index].operation);
    }
    folder->repeats.count -= count;
}

static void list_repeats(Folder *folder) {
    for (size_t index = 0; index < folder->repeats.count; index++)
        list(folder->run, &folder->repeats.items[index]);
    folder->repeats.count = 0;
    folder->is_folding = false;
}

// True if the turn is no repeat.
static bool add_turn(Folder *folder, const Turn *turn) {
    const bool is_new = turn->length > 0 && !is_repeat(folder, turn->thread, &turn->operation);
    if (is_new && folder->is_folding) fold_all_but(folder, 0);
    if (is_new) list_repeats(folder);
    if (is_new || (turn->length == 0 && folder->repeats.count == 0 && !folder->is_folding))
        list(folder->run, turn);
    else
        ARRAY_PUSH(&folder->repeats, *turn);
    if (folder->repeats.count % TURNS_OF_A_FOLD == 0) fold_all_but(folder, TURNS_SHOWN_AT_THE_END);
    return is_new;
}

// Makes the moves of the path, so that the places on it count as visited, and drains every buffer.
static bool begin(Folder *folder, World *world) {
    Path *path = &folder->run->path;
    for (size_t index = 0; index < path->count; index++) {
        const Move move = path->items[index];
        const Operation *operation = world_operation(world, move.thread);
        if (!move.is_flush && (operation->flags & FLAG_HIDDEN) == 0)
            is_repeat(folder, move.thread, operation);
        if (!world_take(world, move)) return false;
    }
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        for (const Move flush = {(uint8_t)thread, true, 0}; world_take(world, flush);)
            ARRAY_PUSH(path, flush);
    return true;
}

// Whether some thread is on its way to an end, and does not just wait for another.
static bool has_finite_work(const World *world) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        if (next->phase == PHASE_TRYING &&
            world->machine->methods->joined_thread(world->machine, next) == MAX_THREADS)
            return true;
    }
    return false;
}

// False if the run is over.
static bool account_for(LongRun *how, const World *world, const Turn *turn, uint64_t cost) {
    how->samples +=
        (turn->operation.flags & FLAG_SAMPLE) != 0 && turn->operation.detail != SAMPLE_SEEDED;
    how->steps -= cost < how->steps ? cost : how->steps;
    if (turn->operation.kind == OPERATION_ROUND && how->steps > STEPS_OF_A_BRIEF_LONG_RUN &&
        !has_finite_work(world))
        how->steps = STEPS_OF_A_BRIEF_LONG_RUN;
    return how->steps > 0 && world_operation(world, turn->thread)->kind < OPERATION_EXIT &&
           !limits_reached();
}

void long_run(World *world, Counterexample *run, LongRun *how, NewPlace *notice, void *context) {
    Folder folder = {.run = run};
    RoundRobin schedule = {
        .thread = run->path.count > 0 ? run->path.items[run->path.count - 1].thread : 0,
        .is_in_a_hurry = true};
    bool goes_on = begin(&folder, world);
    for (uint32_t silent = 0; goes_on && silent < MOST_TURNS_WITHOUT_LENGTH;) {
        const uint64_t cost = world->cost;
        Turn turn;
        if (!round_robin_take(&schedule, world, &turn)) break;
        goes_on = account_for(how, world, &turn, world->cost - cost);
        silent = turn.length > 0 ? 0 : silent + 1;
        if (add_turn(&folder, &turn)) {
            const bool gives_way = how->interleaves && turn.operation.kind == OPERATION_READ;
            schedule = (RoundRobin){.thread = (turn.thread + gives_way) % world->thread_count,
                                    .is_in_a_hurry = true};
            // What `notice` does may use the threads' detached states.
            world_attach(world);
            notice(context, turn.thread);
        }
        // A thread that makes few steps stays attached, so that its past is known.
        LocalState *local = &world->locals[turn.thread];
        if (folder.is_folding)
            *local = world->machine->methods->detach(world->machine, *local, DEAD_BYTES_LEFT);
    }
    list_repeats(&folder);
    world_attach(world);
    ARRAY_RELEASE(&folder.places);
    ARRAY_RELEASE(&folder.repeats);
}
