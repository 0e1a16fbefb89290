// Holds all that the searches of one program under one memory model share: what has been learnt,
// the bounds in force, and the spaces. It is the mechanism; ladder.h decides what to do next.
#ifndef PICKLOCK_ENGINE_CHECK_DRIVER_H
#define PICKLOCK_ENGINE_CHECK_DRIVER_H

#include "base/random.h"
#include "engine/breadth_first/search.h"
#include "engine/check/check_options.h"
#include "engine/counters/counters.h"
#include "engine/search/graph.h"
#include "engine/tables/on_demand.h"

typedef struct Coverage {
    uint64_t states;
    uint64_t depth; // all runs of up to so many moves
} Coverage;

typedef struct Driver {
    Machine *machine;
    const MemoryModel *memory;
    const CheckOptions *options;
    BreadthFirstOptions breadth_first;
    Error *error;

    const World *origin;          // where runs begin; NULL for the start of the program
    bool is_confined;             // as in Knowledge
    bool forgets_unheeded_values; // as in World
    bool has_peers;               // as in SpaceOptions
    bool is_void; // the machine was extended, so the origin is no longer a state of it

    bool is_refused; // the memory model has no meaning for some operation, which `error` names

    Knowledge knowledge; // it has no machine until learning begins
    uint32_t extensions; // of the machine, when it did
    Random random;
    uint64_t table_budget;       // in entries
    bool needs_on_demand_tables; // precomputed ones were over that budget
    bool was_too_large;          // some search that could not give `holds` was stopped for its size
    Coverage coverage;           // the most that a search for safety has covered
    Room room;
    uint64_t work; // spent on tables and searches since the bounds last changed

    // Where a variable, or a thread's local states, passed the highest bound, which puts `holds`
    // out of reach; else NO_STATE.
    LocalState growing_values;
    LocalState growing_local_states;
    // A byte that grows is taken for a counter before it wraps, since names cost less than its
    // values.
    bool stops_short_of_bytes;
    bool has_stopped_short;
    SearchBounds widest; // the bounds that were last widened to

    // Of a compiled machine: those that have been seen to grow, or NULL. The driver that follows
    // them borrows them, and has their symbolic machine.
    Counters *counters;
    bool follows_counters;
    SpaceRules rules_for_counters;

    const SpaceRules *rules;
    Precision proof;   // of the spaces for safety, races and progress, if they cannot be exact
    Precision witness; // of the space for traces, if it cannot be exact
    uint64_t states_to_confirm; // an alarm that a proof raises
    bool plain_has_history;
    Space *spaces[PURPOSE_COUNT];
    Graph graphs[PURPOSE_COUNT]; // the latest of each; they go with the spaces
    Findings findings;           // of the latest search

    // With PURPOSE_PROGRESS, the search for safety leaves a graph that decides progress too.
    Purpose safety_purpose;
} Driver;

// Every function that takes a driver and gives false has set `error`. Reaching a limit of time or
// memory is not an error: the findings are then neither complete nor truncated. The driver is to be
// closed even if opening it fails.
bool driver_open(Driver *driver, Machine *machine, const MemoryModel *memory,
                 const CheckOptions *options, Error *error);
// The same in two parts, between which others may run the machine. The second is to be called again
// whenever they may have extended it.
bool driver_prepare(Driver *driver, Machine *machine, const MemoryModel *memory,
                    const CheckOptions *options, Error *error);
bool driver_catch_up(Driver *driver);

// Prepares one that follows the other's counters.
void driver_prepare_for_counters(Driver *driver, const Driver *compiled);

// Takes each variable that has had many values so far for a counter.
void driver_note_counters(Driver *driver);

// The same for the runs that go on from a state, which must outlast the driver.
bool driver_open_at(Driver *driver, const World *origin, bool is_confined,
                    const CheckOptions *options, Error *error);
void driver_close(Driver *driver);

// Simulates from the unknown entries that the latest search met in this space, or from the start if
// it is NULL. The spaces are then dropped.
bool driver_learn(Driver *driver, const Space *space);

// The space that serves a purpose. It and all that refers to it last until the driver next learns
// or a bound changes. NULL if a limit was reached, or it is void.
const Space *driver_space(Driver *driver, Purpose purpose);
void driver_drop_spaces(Driver *driver);

static inline bool driver_sees_growth(const Driver *driver) {
    return driver->growing_values != NO_STATE || driver->growing_local_states != NO_STATE;
}

// The graph that is kept for that space. It is zeroed unless a search has left one.
Graph *driver_graph(Driver *driver, Purpose purpose);
void driver_drop_graphs(Driver *driver);

// Puts precomputed tables in the place of on-demand ones, if they fit the budget. If not, those and
// their graph stay as they are.
void driver_try_precomputed_tables(Driver *driver, Purpose purpose);

// A budget for a search that can add only detail to a failure. A library's steps multiply the
// states that such a search needs, and most are not shown, so it is then given up sooner.
uint64_t driver_spare_states(const Driver *driver, uint64_t states);

#endif
