// One state of the whole program, spelled out: every thread's state, and memory. It shares nothing
// with the tables but the meaning of single operations, which is what makes a replay on it a check
// of them.
#ifndef PICKLOCK_ENGINE_SIMULATOR_WORLD_H
#define PICKLOCK_ENGINE_SIMULATOR_WORLD_H

#include "base/interner.h"
#include "engine/memory/model.h"

typedef struct World {
    Machine *machine;
    uint32_t thread_count;
    LocalState locals[MAX_THREADS];
    Memory memory;
    // A write with FLAG_UNHEEDED stores zero. Runs are then the same but for values that nothing
    // tests, and a counter that is only printed is no longer state.
    bool forgets_unheeded_values;
    // What its start and its steps count for against a budget of steps: one each, and more for one
    // with much local work in it. It is no part of the state, and is not copied.
    uint64_t cost;
} World;

// The state in which the program starts.
void world_start(World *world, Machine *machine, const MemoryModel *model);

// `to` is zeroed, or a world whose space is to be used again.
void world_copy(World *to, const World *from);
void world_release(World *world);

static inline const Operation *world_operation(const World *world, uint32_t thread) {
    return machine_operation(world->machine, world->locals[thread]);
}

// A bit for each thread that is in the phase; and for each whose call is pending.
uint64_t world_threads_in(const World *world, Phase phase);
uint64_t world_pending_threads(const World *world);

bool world_breaks_exclusion(const World *world);

// Whether the model tells races by happens-before, and the last step has made one.
bool world_has_raced(const World *world);

// A bit for each thread that can neither step nor flush, since another is in an atomic section.
uint64_t world_held_back(const World *world);

// The thread whose end the thread waits for; and the holder of the lock that it is about to take.
// Each gives MAX_THREADS if there is none.
uint32_t world_joined_thread(const World *world, uint32_t thread);
uint32_t world_lock_holder(const World *world, uint32_t thread);

// The ways in which the thread's step can go, not all of which need be enabled.
static inline uint32_t world_alternatives(const World *world, uint32_t thread) {
    return world->memory.model->simulator->alternatives(&world->memory, thread,
                                                        world_operation(world, thread));
}

static inline bool world_is_spurious(const World *world, Move move) {
    return !move.is_flush &&
           world->memory.model->is_spurious(world_operation(world, move.thread), move.alternative);
}

// Whether the operation is a write that will need a flush.
static inline bool world_delays(const World *world, const Operation *operation) {
    return world->memory.model->simulator->delays(operation);
}

// Counts the thread's writes that wait for a flush. `writes`, unless it is NULL, gets them.
size_t world_delayed_writes(const World *world, uint32_t thread, const DelayedWrite **writes);

// What the move would do. Its content is the word's newest, whatever a read sees.
Effect world_preview(const World *world, Move move);

// Makes an enabled move. `next` is the thread's state after a step, and is ignored for a flush.
void world_commit(World *world, Move move, const Effect *effect, LocalState next);

// Makes the move and runs its thread on. False if it is not enabled.
bool world_take(World *world, Move move);

// Takes a wide access that is under way to its end, and appends the moves. False if it cannot get
// there, since its first part has chosen a write that it cannot meet.
bool world_finish_wide_access(World *world, Path *moves);

// Makes a move whose effect is known, and runs its thread on.
void world_advance(World *world, Move move, const Effect *effect, Fuel fuel);

// As in MachineMethods, for every thread. A copy of a detached world shares its threads' states
// until one of the two is attached.
void world_detach(World *world, DeadBytes dead_bytes);
void world_attach(World *world);

// Appends the moves that are enabled, by thread, with steps before the flush.
void world_moves(const World *world, Path *moves);

// Whether making these moves again and again from the world comes to a lap that brings memory back,
// values that nothing tests apart.
bool world_repeats(const World *world, const Move *moves, size_t count);

// Numbers the world in `seen`. Two worlds get one number only if they are the same in every way.
uint32_t world_number(const World *world, Interner *seen);

#endif
