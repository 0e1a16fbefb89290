// The strongly connected components of part of a graph, each with what the progress properties ask
// of it. A wait loop is only a cycle here: nothing has to recognise it.
#ifndef PICKLOCK_ENGINE_PROPERTIES_COMPONENTS_H
#define PICKLOCK_ENGINE_PROPERTIES_COMPONENTS_H

#include "engine/properties/sleeps.h"

typedef enum ScopeKind {
    SCOPE_STALLED,  // some call is pending, none returns, and idle threads stay idle
    SCOPE_STARVING, // the subject's call is pending and does not return
    SCOPE_WAITING,  // the subject is past its doorway and does not enter
    SCOPE_WHOLE,    // all of a program's run, in which each thread may or may not get further
} ScopeKind;

// The states and moves that count. Spurious moves count only while waiting: they happen finitely
// often, so they can lead to a cycle but not be part of one.
typedef struct Scope {
    ScopeKind kind;
    uint32_t subject;    // in a graph with symmetry, it stands for every thread
    bool counts_entries; // while starving, it tells all that waiting would; see progress.c
    // Unless NULL, the sieve's marks. While stalled, it then skips the states that those rule out,
    // and tells only which components are fair.
    const bool *ends_stall;
    // Stale edges count too, but for those whose places have a bit here. lag.h works those out.
    bool allows_lag;
    const uint64_t *barred_stale_edges;
    // Unless NULL, the components of the same scope with more edges. No part of an unfair one is
    // fair, so it then skips their nodes, and tells only which components are fair.
    const struct Components *coarser;
} Scope;

// The edges that a fair cycle can keep taking only if it does something else too; see lag.h.
enum { MOVES_WITH_NEEDS = MOVE_STALE | MOVE_ADVANCES };

typedef enum ComponentFlag {
    // A run can stay in it for ever while every thread and buffer that can move does.
    COMPONENT_FAIR = 1,
    COMPONENT_CAN_RETURN = 2, // it leads to a call that returns; in the whole scope, to an exit
    COMPONENT_OPEN = 4,       // or to something that was not explored
    COMPONENT_HAS_ENTRY = 8,  // a thread enters the critical section on a cycle in it
    COMPONENT_OUT_OF_SCOPE = 16,
    COMPONENT_HAS_STUCK = 32,  // some running thread gets no further in all that it leads to
    COMPONENT_EXITS = 64,      // the process can end in it
    COMPONENT_WAITS = 128,     // the subject is past its doorway
    COMPONENT_OVERTAKES = 256, // and a thread that is idle in it can enter first
} ComponentFlag;

// What is known of a component, and of all that can happen from it on. The last two are kept only
// while entries are counted, and in the whole scope.
typedef struct Summary {
    uint32_t flags;
    uint32_t most_entries;
    uint64_t threads; // that can enter while the subject waits; in the whole scope, get further
} Summary;

// They are made of nodes. A node is a state; or, where there is a subject and the graph has
// symmetry, a state and the place in it at which the subject stands.
typedef struct Components {
    uint32_t width;  // the nodes of each state
    uint32_t *marks; // for each node
    // A fair component has one of its own. The others share a few, which so stay in the cache.
    ARRAY(Summary) summaries;
    uint16_t *entrants; // with symmetry, for each node its summary's threads, by their places in it
    uint64_t *barred_stale_edges; // where the scope allows lag
    uint64_t *barred_steppers;    // for each node, by their places; or NULL. See sleeps.h.
} Components;

uint32_t components_width(const Graph *graph, Scope scope);

// False if a limit was reached. To be released either way.
bool components_find(Components *components, const Graph *graph, Scope scope);
void components_release(Components *components);

// An edge that no fair cycle can keep taking may still be a way out of one. `before` had it.
void components_keep_ways_out(Components *components, const Components *before, const Graph *graph);

static inline bool components_bar_step(const Components *components, size_t node, Label label) {
    return components->barred_steppers != NULL && (label.flags & MOVE_FLUSH) == 0 &&
           (components->barred_steppers[node] >> label.thread & 1) != 0;
}

// In the whole scope: the running threads of the state that get no further.
uint64_t components_stuck_threads(const Components *components, const Graph *graph, size_t state);

#define MARK_FINISHED (UINT32_C(1) << 31)

static inline uint32_t components_summary_number(const Components *components, size_t node) {
    return components->marks[node] & ~MARK_FINISHED;
}

static inline const Summary *components_summary(const Components *components, size_t node) {
    return &components->summaries.items[components_summary_number(components, node)];
}

// Those who can enter while the subject waits.
static inline uint64_t components_entrants(const Components *components, size_t node) {
    return components->entrants != NULL ? components->entrants[node]
                                        : components_summary(components, node)->threads;
}

static inline uint64_t scope_passed_over(Scope scope, const Graph *graph, size_t state,
                                         uint32_t thread) {
    return scope.kind == SCOPE_STALLED || scope.kind == SCOPE_STARVING
               ? sleeps_passed_over(graph, scope.kind == SCOPE_STARVING, state, thread)
               : 0;
}

// A number for an edge of the node's state, which no edge of another node has. Without symmetry it
// is the edge's place in the graph.
static inline size_t components_edge_place(const Components *components, const Graph *graph,
                                           const uint32_t *record, size_t edge, size_t node) {
    return graph_edge_place(graph, record, edge) * components->width + node % components->width;
}

// The flags that keep a move out of the scope.
static inline uint8_t scope_bars(Scope scope, bool is_subjects) {
    if (scope.kind == SCOPE_STALLED)
        return MOVE_STARTS | MOVE_SPURIOUS | MOVE_BY_LUCK | MOVE_RETURNS;
    return (uint8_t)((scope.kind != SCOPE_WAITING ? MOVE_SPURIOUS : 0) |
                     (scope.kind != SCOPE_WHOLE && is_subjects ? MOVE_RETURNS : 0));
}

// The flags of the edge at this place, as the scope takes them.
static inline uint8_t scope_flags(Scope scope, Label label, size_t place) {
    if (!scope.allows_lag || (label.flags & MOVES_WITH_NEEDS) == 0) return label.flags;
    if ((scope.barred_stale_edges[place / 64] >> place % 64 & 1) != 0)
        return label.flags | MOVE_SPURIOUS;
    return (label.flags & MOVE_STALE) != 0 ? (uint8_t)(label.flags & ~MOVE_SPURIOUS) : label.flags;
}

static inline bool scope_follows(Scope scope, Label label, size_t place) {
    return (scope_flags(scope, label, place) & scope_bars(scope, label.thread == scope.subject)) ==
           0;
}

#endif
