// Makes moves on the compiled code itself, and writes them down as a trace.
#ifndef PICKLOCK_ENGINE_SIMULATOR_RECORDER_H
#define PICKLOCK_ENGINE_SIMULATOR_RECORDER_H

#include "engine/simulator/leap.h"
#include "engine/simulator/round_robin.h"

// A long stretch within a run.
typedef struct Fold {
    size_t before;   // the move of the path that follows it
    uint32_t thread; // the first
    uint64_t length;
    Stints stints;   // if there are none, those of a RoundRobin that starts here
    uint64_t writes; // that would each add a flush to the length, if the model delayed them
} Fold;

typedef ARRAY(Fold) Folds;

// The `count` moves of a path that come just before move `before` are made `laps` more times there.
typedef struct Leap {
    size_t before;
    size_t count;
    uint64_t laps;
} Leap;

typedef ARRAY(Leap) Leaps;

// Bytes that a fold changed.
typedef struct FoldedBytes {
    uint64_t address;
    uint32_t size;
    size_t fold; // its step
} FoldedBytes;

// The folds that have been run under a model which delays no write. One that flushes each write at
// once makes the very same moves from the same world, and so need not run them again.
typedef struct KnownFolds {
    Interner starts;
    ARRAY(struct KnownFold *) ends;
} KnownFolds;

void known_folds_release(KnownFolds *known);

typedef struct Recorder {
    World world;
    Trace *trace;
    History history;
    ARRAY(FoldedBytes) folded;
    ARRAY(Act) acts;         // the moves since the last fold
    StepIndices act_steps;   // the first step of each
    size_t last_leap;        // its step, or zero
    KnownFolds *known_folds; // or NULL
    Landing landing;         // of the last that was tried
} Recorder;

void recorder_start(Recorder *recorder, Machine *machine, const MemoryModel *memory);
void recorder_release(Recorder *recorder);

// Appends the move's step and any that follow from it. False if the move is not enabled.
bool recorder_take(Recorder *recorder, Move move);

// Makes the fold's moves, and appends one step for them all. False if they cannot all be made. A
// run that is known to end does not heed the limits, so that none of them loses a failure.
bool recorder_fold(Recorder *recorder, Fold fold, bool heeds_limits);

// Repeats the last moves, and appends one step for that. False if it cannot, or if the trace would
// be too long to number.
bool recorder_leap(Recorder *recorder, Leap leap);

// How many moves have been made from this step of the trace on, since the last fold.
size_t recorder_moves_from(const Recorder *recorder, size_t step);

// Gives a read that follows a fold its source there, if the fold wrote what it saw.
void recorder_link_to_fold(const Recorder *recorder, Step *read, size_t index);

// What a thread's enabled step would look like, with no links to other steps.
Step recorder_describe(const World *world, Move move, const Effect *effect);

// Brings trace->threads up to date.
void recorder_note_ends(Recorder *recorder);

// Does that, hands the trace to the caller, and releases the recorder.
Trace *recorder_finish(Recorder *recorder);

// Where the model keeps old writes, notes in the trace what is left unordered. The ends come first.
void recorder_explain(Recorder *recorder, Property property);

#endif
