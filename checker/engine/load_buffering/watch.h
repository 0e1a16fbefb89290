// One open read that is being watched, and what another thread's access to its location means once
// a write has passed it.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_WATCH_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_WATCH_H

#include "engine/load_buffering/dropped.h"
#include "engine/load_buffering/pairs.h"

// Two updates that commute and drop their results may *swap*. That changes only the value between
// them, and if they are the same update, only which of the two threads has left it.
typedef enum Swaps { SWAPS_NONE, SWAPS_OF_THE_SAME, SWAPS_OF_OTHERS } Swaps;

// It has no padding, so it can be hashed as bytes.
typedef struct Watch {
    OpenRead read;
    uint64_t old_value;    // that an update found, where a compare-exchange could expect it
    uint64_t operand;      // of an update that can swap
    uint32_t early_writes; // their set, until one has been marked; then NO_EARLY_WRITE
    uint8_t kind;          // the UpdateKind of one that can swap; else UPDATE_EXCHANGE
    uint8_t swaps;         // Swaps
    bool has_written;
    bool may_release;
} Watch;

// A step of the machine: a move of the tables, and what it did.
typedef struct Act {
    uint32_t move;
    uint32_t thread;
    Operation operation;
    Effect effect;
} Act;

// It has no effect yet.
static inline Act act_of_move(const Views *views, uint32_t number) {
    const TableMove *move = &views->tables->moves.items[number];
    return (Act){.move = number,
                 .thread = move->move.thread,
                 .operation = knowledge_operation(views->knowledge, move->from.local)};
}

typedef struct Watcher {
    const Layout *layout;
    DroppedValues *dropped;
} Watcher;

bool watch_can_swap(Watcher watcher, const Act *act);

Watch watch_begin(Watcher watcher, const Act *read, uint32_t early_writes);

typedef enum Meaning {
    MEANING_NONE,
    MEANING_SWAP,
    MEANING_ANSWER,   // it could have come ahead of the read, and so changed what some thread reads
    MEANING_TOO_LATE, // it needs what the read's update wrote, and so does all that follows
} Meaning;

// For another thread's step from this memory. A swap is noted in the watch.
Meaning watch_judge(Watcher watcher, Watch *watch, const Store *store, const Act *act);

// Whether another thread's step could ever be an answer, whatever its effect and the memory.
bool watch_is_at_risk_from(Watcher watcher, const Watch *watch, const Act *act);

// False if no step from this memory on can be an answer.
bool watch_is_alive(const Watch *watch, const Store *store);

#endif
