// A *stretch* is a number of laps in which every test goes the same way. It ends at a wrap or a
// threshold, where a lap or two are made for real before the next is studied.
#include "engine/simulator/leap.h"

#include "base/limits.h"
#include "engine/simulator/lap_study.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_STRETCHES = 64,
    FEWEST_LAPS_TO_STUDY = 8,
    FEWEST_LAPS_TO_JUMP = 2,
    MOST_REAL_MOVES = 1 << 21, // for what is left when no study helps
    // A word that moves faster may be a product, or have a narrow counter in its upper bytes.
    LONGEST_STRIDE = 1 << 16,
};

#define OVERFLOW_DISTANCE (UINT64_C(1) << 62)

static void copy_with_last_writes(World *to, const World *from) {
    world_copy(to, from);
    to->memory.model = from->memory.model->last_writes;
    to->memory.common.count = 0;
}

// A thread that has stopped for the checker's own reasons might have gone on.
static Landing land_after_a_lap(World *world, Lap lap) {
    if (lap_make(lap, world)) return LANDING_MADE;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (world_operation(world, thread)->kind >= OPERATION_CUT) return LANDING_UNJUSTIFIED;
    return LANDING_DEPARTS;
}

// Makes at least one lap, and takes those that it makes from `laps`.
static Landing leap_stretch(World *world, Lap lap, uint64_t *laps) {
    LapStudy study;
    const bool is_studied = lap_study_make(&study, world, (StudyPlan){.lap = lap});
    const uint64_t reach = is_studied ? lap_study_reach(&study, *laps, true) : 0;
    Landing landing = LANDING_MADE;
    if (reach < FEWEST_LAPS_TO_JUMP)
        landing = land_after_a_lap(world, lap);
    else if (!lap_study_jump(&study, lap, reach, world))
        landing = LANDING_UNJUSTIFIED;
    *laps -= reach < FEWEST_LAPS_TO_JUMP ? 1 : reach;
    lap_study_release(&study);
    return landing;
}

// If the world comes back after some wraps, whole rounds of that change nothing.
static Landing leap_stretches(World *world, Lap lap, uint64_t *laps) {
    Landing landing = LANDING_MADE;
    Interner seen = {0};
    uint64_t laps_left[MOST_STRETCHES] = {0}; // when each world was last seen
    for (uint32_t count = 0; landing == LANDING_MADE && count < MOST_STRETCHES; count++) {
        const uint32_t number = world_number(world, &seen);
        if (laps_left[number] > *laps) {
            *laps %= laps_left[number] - *laps;
            memset(laps_left, 0, sizeof laps_left);
        }
        laps_left[number] = *laps;
        if (*laps < FEWEST_LAPS_TO_STUDY) break;
        landing = leap_stretch(world, lap, laps);
    }
    interner_release(&seen);
    return landing;
}

static Landing make_laps(World *world, Lap lap, uint64_t laps) {
    Landing landing = leap_stretches(world, lap, &laps);
    if (landing != LANDING_MADE) return landing;
    if (laps > MOST_REAL_MOVES / lap.count) return LANDING_UNJUSTIFIED;
    world_detach(world, DEAD_BYTES_WIPED);
    for (; landing == LANDING_MADE && laps > 0; laps--) landing = land_after_a_lap(world, lap);
    world_attach(world);
    return landing;
}

Landing world_leap(World *world, const Act *acts, size_t count, uint64_t laps) {
    const MemoryModel *model = world->memory.model;
    if (count == 0) return LANDING_UNJUSTIFIED;
    for (size_t index = 0; index < count; index++)
        if (act_meets_old_write(&acts[index], model)) return LANDING_UNJUSTIFIED;
    World ahead = {0};
    copy_with_last_writes(&ahead, world);
    const Landing landing = make_laps(&ahead, (Lap){acts, count, model->has_happens_before}, laps);
    if (landing == LANDING_MADE) {
        ahead.memory.model = model;
        if (world->memory.common.count > 0)
            text_append_bytes(&ahead.memory.common, world->memory.common.items,
                              world->memory.common.count);
        world_copy(world, &ahead);
    }
    world_release(&ahead);
    return landing;
}

// A run that is being shown to have no end.
typedef struct Pursuit {
    World world;
    Lap lap;
    ARRAY(uint64_t) movers; // before each move of the first lap, the threads that could step
    // No test has depended on these, and none may: their values are no longer kept right. All are
    // listed as zero.
    PieceValues unheeded;
    Interner seen; // worlds but for those, since the list last grew
} Pursuit;

static uint64_t threads_that_can_step(const World *world) {
    Path moves = {0};
    world_moves(world, &moves);
    uint64_t threads = 0;
    for (size_t index = 0; index < moves.count; index++)
        if (!moves.items[index].is_flush && !world_is_spurious(world, moves.items[index]))
            threads |= UINT64_C(1) << moves.items[index].thread;
    ARRAY_RELEASE(&moves);
    return threads;
}

// A lap in which no other thread can step than in the first is as fair as that.
static bool next_lap_is_as_fair(const Pursuit *pursuit) {
    World world = {0};
    world_copy(&world, &pursuit->world);
    bool ok = true;
    for (size_t index = 0; ok && index < pursuit->lap.count; index++)
        ok = (threads_that_can_step(&world) & ~pursuit->movers.items[index]) == 0 &&
             lap_take(pursuit->lap, index, &world);
    world_release(&world);
    return ok;
}

static bool has_come_back(Pursuit *pursuit) {
    World world = {0};
    world_copy(&world, &pursuit->world);
    world_set_pieces(&world, &pursuit->unheeded);
    const uint32_t count = interner_count(&pursuit->seen);
    const bool is_old = world_number(&world, &pursuit->seen) < count;
    world_release(&world);
    return is_old;
}

// False if a test depends on a piece that is listed.
static bool list_unheeded(Pursuit *pursuit, const LapStudy *study) {
    const size_t old_count = pursuit->unheeded.count;
    for (size_t index = 0; index < study->drifts.count; index++) {
        const Drift *drift = &study->drifts.items[index];
        bool is_listed = false;
        for (size_t old = 0; old < old_count; old++)
            is_listed |= pieces_overlap(pursuit->unheeded.items[old].piece, drift->piece);
        if (is_listed && drift->is_heeded) return false;
        if (!is_listed && !drift->is_heeded)
            ARRAY_PUSH(&pursuit->unheeded, (PieceValue){drift->piece, 0});
    }
    if (pursuit->unheeded.count > old_count) interner_release(&pursuit->seen);
    return true;
}

// Zero if no test depends on anything that moves.
static uint64_t laps_to_overflow(const LapStudy *study) {
    uint64_t laps = 0;
    for (size_t index = 0; index < study->drifts.count; index++) {
        const Drift *drift = &study->drifts.items[index];
        if (!drift->is_heeded || drift->stride == 0) continue;
        const bool is_wide_counter = drift->piece.size == WORD_SIZE &&
                                     drift->stride >= -LONGEST_STRIDE &&
                                     drift->stride <= LONGEST_STRIDE;
        const uint64_t speed = is_wide_counter ? (uint64_t)llabs(drift->stride) : 1;
        const uint64_t needed = (OVERFLOW_DISTANCE + speed - 1) / speed;
        if (laps == 0 || needed < laps) laps = needed;
    }
    return laps;
}

// False if the run cannot be followed further.
static bool pursue_stretch(Pursuit *pursuit, Endlessness *endlessness) {
    LapStudy study;
    const StudyPlan plan = {pursuit->lap, &pursuit->unheeded, true};
    const bool is_studied = lap_study_make(&study, &pursuit->world, plan);
    bool ok = is_studied ? list_unheeded(pursuit, &study) : pursuit->unheeded.count == 0;
    const uint64_t most = ok && is_studied ? laps_to_overflow(&study) : 0;
    const uint64_t reach = lap_study_reach(&study, most, false);
    if (ok)
        ok = reach > 0 ? lap_study_jump(&study, pursuit->lap, reach, &pursuit->world)
                       : lap_make(pursuit->lap, &pursuit->world);
    if (ok && most > 0 && reach == most) *endlessness = ENDLESS_WITHOUT_OVERFLOW;
    lap_study_release(&study);
    return ok;
}

Endlessness world_leaps_for_ever(const World *world, const Move *moves, size_t count) {
    Act *acts = allocate(count + 1, sizeof *acts);
    Pursuit pursuit = {.lap = {acts, count, false}};
    copy_with_last_writes(&pursuit.world, world);
    bool ok = true;
    for (size_t index = 0; ok && index < count; index++) {
        const Effect effect = world_preview(&pursuit.world, moves[index]);
        ARRAY_PUSH(&pursuit.movers, threads_that_can_step(&pursuit.world));
        if (effect.is_enabled) acts[index] = act_of(&pursuit.world, moves[index], &effect);
        ok = effect.is_enabled && !act_meets_old_write(&acts[index], world->memory.model) &&
             world_take(&pursuit.world, moves[index]);
    }
    Endlessness endlessness = ENDLESS_UNPROVED;
    for (uint32_t stretch = 0;
         ok && endlessness == ENDLESS_UNPROVED && stretch < MOST_STRETCHES && !limits_reached();
         stretch++) {
        if (has_come_back(&pursuit))
            endlessness = ENDLESS_EXACTLY;
        else
            ok = next_lap_is_as_fair(&pursuit) && pursue_stretch(&pursuit, &endlessness);
    }
    world_release(&pursuit.world);
    ARRAY_RELEASE(&pursuit.movers);
    ARRAY_RELEASE(&pursuit.unheeded);
    interner_release(&pursuit.seen);
    release(acts);
    return endlessness;
}
