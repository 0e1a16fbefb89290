// Each round looks only at the states that have a successor whose class has just changed, so a long
// chain costs its length and not its square.
#include "engine/tables/minimise.h"

#include "base/interner.h"
#include "base/limits.h"

typedef ARRAY(uint32_t) Numbers;

typedef struct Refiner {
    const LabelledGraph *graph;
    uint32_t *classes;
    Numbers class_sizes;
    uint32_t *first_predecessor;
    uint32_t *predecessors;
    Numbers suspects;
    bool *is_suspect;
    uint32_t *largest_group; // of each class that is being split
} Refiner;

static void find_predecessors(Refiner *refiner) {
    const LabelledGraph *graph = refiner->graph;
    const size_t count = graph->state_count;
    uint32_t *first = refiner->first_predecessor = allocate(count + 2, sizeof *first);
    for (size_t edge = 0; edge < graph->first_successor[count]; edge++)
        if (graph->successors[edge] != UINT32_MAX) first[graph->successors[edge] + 2]++;
    for (size_t state = 0; state < count; state++) first[state + 2] += first[state + 1];
    refiner->predecessors = allocate(first[count + 1], sizeof *refiner->predecessors);
    for (uint32_t state = 0; state < count; state++)
        for (size_t edge = graph->first_successor[state]; edge < graph->first_successor[state + 1];
             edge++)
            if (graph->successors[edge] != UINT32_MAX)
                refiner->predecessors[first[graph->successors[edge] + 1]++] = state;
}

// A state alone in its class has nothing to be split from.
static void suspect(Refiner *refiner, uint32_t state) {
    if (refiner->is_suspect[state] || refiner->class_sizes.items[refiner->classes[state]] == 1)
        return;
    refiner->is_suspect[state] = true;
    ARRAY_PUSH(&refiner->suspects, state);
}

// Numbers the suspects by their own class and their successors'.
static Numbers group_suspects(const Refiner *refiner, Numbers *group_sizes) {
    const LabelledGraph *graph = refiner->graph;
    Interner signatures = {0};
    Numbers signature = {0};
    Numbers groups = {0};
    for (size_t index = 0; index < refiner->suspects.count; index++) {
        const uint32_t state = refiner->suspects.items[index];
        signature.count = 0;
        ARRAY_PUSH(&signature, refiner->classes[state]);
        for (size_t edge = graph->first_successor[state]; edge < graph->first_successor[state + 1];
             edge++)
            if (graph->successors[edge] != UINT32_MAX)
                ARRAY_PUSH(&signature, refiner->classes[graph->successors[edge]]);
        const uint32_t group =
            interner_add(&signatures, signature.items, signature.count * sizeof *signature.items);
        while (group_sizes->count <= group) ARRAY_PUSH(group_sizes, 0);
        group_sizes->items[group]++;
        ARRAY_PUSH(&groups, group);
    }
    interner_release(&signatures);
    ARRAY_RELEASE(&signature);
    return groups;
}

// Gives each group its class. Where groups make up all of an old class, the largest keeps its
// number, since only the states that move cost another round.
static uint32_t *number_groups(Refiner *refiner, const Numbers *groups,
                               const Numbers *group_sizes) {
    uint32_t *classes = allocate(group_sizes->count, sizeof *classes);
    for (size_t index = 0; index < groups->count; index++)
        classes[groups->items[index]] = refiner->classes[refiner->suspects.items[index]];
    uint32_t *largest = refiner->largest_group;
    for (uint32_t group = 0; group < group_sizes->count; group++) largest[classes[group]] = group;
    for (uint32_t group = 0; group < group_sizes->count; group++) {
        refiner->class_sizes.items[classes[group]] -= group_sizes->items[group];
        if (group_sizes->items[group] > group_sizes->items[largest[classes[group]]])
            largest[classes[group]] = group;
    }
    for (uint32_t group = 0; group < group_sizes->count; group++) {
        if (refiner->class_sizes.items[classes[group]] != 0 || largest[classes[group]] != group) {
            classes[group] = (uint32_t)refiner->class_sizes.count;
            ARRAY_PUSH(&refiner->class_sizes, 0);
        }
        refiner->class_sizes.items[classes[group]] = group_sizes->items[group];
    }
    return classes;
}

static void refine(Refiner *refiner) {
    Numbers group_sizes = {0};
    Numbers groups = group_suspects(refiner, &group_sizes);
    uint32_t *group_classes = number_groups(refiner, &groups, &group_sizes);
    Numbers moved = {0};
    for (size_t index = 0; index < groups.count; index++) {
        const uint32_t state = refiner->suspects.items[index];
        const uint32_t group = groups.items[index];
        const uint32_t old = refiner->classes[state];

        refiner->is_suspect[state] = false;
        refiner->classes[state] = group_classes[group];
        if (refiner->classes[state] != old) ARRAY_PUSH(&moved, state);
    }
    refiner->suspects.count = 0;
    for (size_t index = 0; index < moved.count; index++) {
        const uint32_t *first = &refiner->first_predecessor[moved.items[index]];
        for (size_t edge = first[0]; edge < first[1]; edge++)
            suspect(refiner, refiner->predecessors[edge]);
    }
    ARRAY_RELEASE(&group_sizes);
    ARRAY_RELEASE(&groups);
    release(group_classes);
    ARRAY_RELEASE(&moved);
}

uint32_t *minimise(const LabelledGraph *graph) {
    const size_t count = graph->state_count;
    Refiner refiner = {.graph = graph,
                       .classes = allocate(count, sizeof *refiner.classes),
                       .is_suspect = allocate(count, sizeof *refiner.is_suspect),
                       .largest_group = allocate(count, sizeof *refiner.largest_group)};
    find_predecessors(&refiner);
    for (uint32_t state = 0; state < count; state++) {
        const uint32_t label = refiner.classes[state] = graph->labels[state];
        while (refiner.class_sizes.count <= label) ARRAY_PUSH(&refiner.class_sizes, 0);
        refiner.class_sizes.items[label]++;
    }
    for (uint32_t state = 0; state < count; state++) suspect(&refiner, state);
    while (refiner.suspects.count > 0 && !limits_reached()) refine(&refiner);
    ARRAY_RELEASE(&refiner.class_sizes);
    ARRAY_RELEASE(&refiner.suspects);
    release(refiner.first_predecessor);
    release(refiner.predecessors);
    release(refiner.is_suspect);
    release(refiner.largest_group);
    return refiner.classes;
}
