// Makes moves on the compiled code itself, and writes them down as a trace.
#ifndef PICKLOCK_ENGINE_SIMULATOR_RECORDER_H
#define PICKLOCK_ENGINE_SIMULATOR_RECORDER_H

#include "engine/simulator/round_robin.h"

// A long stretch within a run.
typedef struct Fold {
    size_t before;   // the move of the path that follows it
    uint32_t thread; // the first
    uint64_t length;
    Stints stints; // if there are none, those of a RoundRobin that starts here
} Fold;

typedef ARRAY(Fold) Folds;

// A word that a fold changed.
typedef struct FoldedWord {
    uint64_t address;
    size_t fold; // its step
} FoldedWord;

typedef struct Recorder {
    World world;
    Trace *trace;
    History history;
    ARRAY(FoldedWord) folded;
} Recorder;

void recorder_start(Recorder *recorder, Machine *machine, const MemoryModel *memory);
void recorder_release(Recorder *recorder);

// Appends the move's step and any that follow from it. False if the move is not enabled.
bool recorder_take(Recorder *recorder, Move move);

// Makes the fold's moves, and appends one step for them all. False if they cannot all be made. A
// run that is known to end does not heed the limits, so that none of them loses a failure.
bool recorder_fold(Recorder *recorder, Fold fold, bool heeds_limits);

// What a thread's enabled step would look like, with no links to other steps.
Step recorder_describe(const World *world, Move move, const Effect *effect);

// Brings trace->threads up to date.
void recorder_note_ends(Recorder *recorder);

// Does that, hands the trace to the caller, and releases the recorder.
Trace *recorder_finish(Recorder *recorder);

// Where the model keeps old writes, notes in the trace what is left unordered. The ends come first.
void recorder_explain(Recorder *recorder, Property property);

#endif
