// Decides the progress properties on a graph. A violation is real even where the graph was cut.
#ifndef PICKLOCK_ENGINE_PROPERTIES_PROGRESS_H
#define PICKLOCK_ENGINE_PROPERTIES_PROGRESS_H

#include "engine/properties/activity.h"
#include "engine/properties/components.h"

typedef struct Progress {
    PropertySet decided; // those that no limit interrupted
    PropertySet violated;
    uint32_t victims[PROPERTY_COUNT]; // the lowest thread that starves, or is overtaken
    uint32_t starving_ways;           // a bit for each Way by which a thread can starve
    Activity activity;                // if some thread is left behind at exit
    BypassKind bypass_kind;
    uint64_t bypass;
} Progress;

Progress progress_decide(const Graph *graph, PropertySet wanted, uint32_t jobs);

Scope progress_scope(const Graph *graph, Property property, uint32_t victim);

// For deadlock-freedom or stuck-at-exit: whether the state itself violates it, given the components
// of its scope. VERDICT_UNKNOWN if the only ways out would lead through what the graph lacks.
Verdict progress_verdict_of_state(const Graph *graph, const Components *components,
                                  Property property, size_t state);

// Whether the node shows a violation, given the components of the property's scope. For FCFS, it
// does if a thread that is idle in it can overtake; `rivals` gets those, unless it is NULL.
bool progress_is_witness(const Graph *graph, const Components *components, Property property,
                         uint32_t node, uint64_t *rivals);

#endif
