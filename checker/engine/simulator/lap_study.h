// What one lap does to a world, as terms: which pieces it changes, what becomes of each, and which
// tests it makes of them. From those it follows how many laps go the same way.
#ifndef PICKLOCK_ENGINE_SIMULATOR_LAP_STUDY_H
#define PICKLOCK_ENGINE_SIMULATOR_LAP_STUDY_H

#include "engine/simulator/open_world.h"

// A piece that is an input of the study. The guess is that each lap adds `stride` to it.
typedef struct Drift {
    Piece piece;
    uint64_t start;
    int64_t stride;
    Term end;                // its value after the lap
    ARRAY(uint32_t) sources; // the inputs of that
    bool is_heeded;          // some test depends on it, in this lap or in a later one
    bool only_counts;        // whatever it holds, the lap adds the stride, so it may wrap freely
    bool is_steady;          // the guess is right for the laps that were last asked about
} Drift;

typedef struct LapStudy {
    OpenWorld open; // after the lap
    ARRAY(Drift) drifts;
} LapStudy;

typedef struct StudyPlan {
    Lap lap;
    const PieceValues *watched; // pieces that are inputs even if the lap leaves them alone; or NULL
    bool tests_blocking;        // whether a thread is blocked is a test, even if it does not move
} StudyPlan;

// False if the lap cannot be made or followed, or changes more than numbers. The study is to be
// released in any case.
bool lap_study_make(LapStudy *study, const World *world, StudyPlan plan);
void lap_study_release(LapStudy *study);

// The most laps, up to `most`, in which every test keeps its outcome. It may be zero. With
// `is_exact`, the pieces that are not steady must also be computed afresh from those that are.
uint64_t lap_study_reach(LapStudy *study, uint64_t most, bool is_exact);

// Moves the world that was studied on by so many laps, which are its latest reach. Unless that was
// exact, pieces that are not heeded may get wrong values. False if the processor disagrees.
bool lap_study_jump(const LapStudy *study, Lap lap, uint64_t laps, World *world);

#endif
