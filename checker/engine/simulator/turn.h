// The moves of runs that are too long to list, and the few numbers in which they are written down.
#ifndef PICKLOCK_ENGINE_SIMULATOR_TURN_H
#define PICKLOCK_ENGINE_SIMULATOR_TURN_H

#include "engine/result/trace.h"
#include "engine/simulator/world.h"

// A thread may go round without a step that has length. Whoever runs it gives up after so many.
enum { MOST_TURNS_WITHOUT_LENGTH = 50000 };

// One step, by its first alternative, with its flush if it has one.
typedef struct Turn {
    Operation operation;
    uint64_t stored;
    uint8_t thread;
    bool stores;
    bool has_flush;
    uint8_t length; // in a trace
    bool changes;   // what it stores is not what memory held
} Turn;

// Whether a flush of it has length.
static inline bool operation_is_own_write(const Operation *operation) {
    return operation->kind == OPERATION_WRITE &&
           (operation->flags & (FLAG_HIDDEN | FLAG_CALL)) == 0;
}

// The world has no delayed write. False if the thread cannot step.
bool turn_take(World *world, uint32_t thread, Turn *turn);

// Writes down a turn that was taken.
void stints_add(Stints *stints, const Turn *turn);

// How far written stints have been followed. Start one as (StintCursor){.stints = stints}.
typedef struct StintCursor {
    const Stints *stints;
    size_t index;
    Stint done; // its length, silent moves and repeats so far
} StintCursor;

// Takes the next turn. False after the last, or if its thread cannot step.
bool stints_take(StintCursor *cursor, World *world, Turn *turn);

#endif
