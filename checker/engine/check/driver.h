// Holds all that the searches of one program under one memory model share: what has been learnt,
// the bounds in force, and the tables. It is the mechanism; ladder.h decides what to do next.
#ifndef PICKLOCK_ENGINE_CHECK_DRIVER_H
#define PICKLOCK_ENGINE_CHECK_DRIVER_H

#include "base/random.h"
#include "engine/breadth_first/search.h"
#include "engine/check/check_options.h"
#include "engine/search/graph.h"
#include "engine/tables/on_demand.h"
#include "engine/views/precision.h"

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
    SearchBounds widest; // the bounds that were last widened to

    Tables *tables[TABLE_KIND_COUNT];
    // Only for a model that keeps old writes. Plain tables then have the machine for traces, and
    // one set of tables with the machine for proofs stands for all other kinds.
    Precision proof;
    Precision witness;
    bool plain_has_history;
    bool has_false_alarm; // a violation was seen, and no exact run shows it

    // A program's search for safety uses the tables for progress, so that one graph decides all its
    // properties.
    TableKind safety_kind;
    Graph graphs[TABLE_KIND_COUNT]; // the latest of each; they go with the tables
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

// The same for the runs that go on from a state, which must outlast the driver.
bool driver_open_at(Driver *driver, const World *origin, bool is_confined,
                    const CheckOptions *options, Error *error);
void driver_close(Driver *driver);

// Simulates from the unknown entries that a search of these tables met, or from the start if the
// findings are NULL. The tables are then dropped.
bool driver_learn(Driver *driver, const Tables *tables, const Findings *findings);

// The tables of a kind, or plain ones under --no-reduce. They and all that refers to them last
// until the driver next learns or a bound changes. NULL if a limit was reached, or it is void.
const Tables *driver_tables(Driver *driver, TableKind kind);
void driver_drop_tables(Driver *driver);

static inline bool driver_sees_growth(const Driver *driver) {
    return driver->growing_values != NO_STATE || driver->growing_local_states != NO_STATE;
}

// The kind under which driver_tables() keeps those of this kind.
TableKind driver_kind(const Driver *driver, TableKind kind);

// The graph that is kept for the tables.
Graph *driver_graph_of(Driver *driver, const Tables *tables);
Graph *driver_graph(Driver *driver, TableKind kind);
void driver_drop_graphs(Driver *driver);

// Puts precomputed tables in the place of on-demand ones, if they fit the budget. If not, those and
// their graph stay as they are.
void driver_try_precomputed_tables(Driver *driver, TableKind kind);

#endif
