// The one way to run a world under a random schedule. Habits say how moves are picked, and an
// observer says what the walk is for: learning values, watching for failures, or comparing builds.
#ifndef PICKLOCK_ENGINE_SIMULATOR_WALK_H
#define PICKLOCK_ENGINE_SIMULATOR_WALK_H

#include "base/random.h"
#include "engine/simulator/world.h"

// How likely a thread's step is to be picked. The weights of habits are set against this.
enum { STEP_WEIGHT = 1 << 12 };

typedef struct Habits {
    uint64_t idlers;       // threads that never call lock()
    uint32_t stay_weight;  // of a step of the thread that moved last
    uint32_t flush_weight; // of each thread's flush
    uint32_t buffer;       // the most writes that a thread may have delayed
    uint32_t calm;         // each halves how often a spurious alternative is taken
    // Unless this is zero, moves go by random priorities and not by weights. One place in so many
    // is then a change point.
    uint32_t places_for_each_change;
} Habits;

// Most faults need few threads, long stretches of one thread, and writes that linger. So each walk
// draws its own habits for those three things.
Habits habits_draw(uint32_t thread_count, uint32_t buffer, Random *random);

// A fault that needs one thread to wait at one place, while others go a long way, is out of reach
// of weights. These habits reach it.
Habits habits_draw_priorities(uint32_t buffer, Random *random);

typedef enum Reply {
    REPLY_GO_ON, // the move was made
    REPLY_PASS,  // it was not, and another is to be picked
    REPLY_STOP,
} Reply;

// Is offered an enabled move. It makes the move itself, so that it sees the world before and after,
// and can run the thread in its own way.
typedef Reply Observer(void *context, Move move, const Effect *effect);

typedef struct Walker {
    const World *world;
    Habits habits;
    Random *random;
    Observer *observer;
    void *context;
} Walker;

typedef enum WalkEnd {
    WALK_AT_LENGTH,
    WALK_AT_STANDSTILL, // no move is left, but for spurious ones and those that were passed over
    WALK_STOPPED,       // by the observer, or by a limit
} WalkEnd;

// Makes up to so many moves.
WalkEnd walk_at_random(const Walker *walker, size_t length);

#endif
