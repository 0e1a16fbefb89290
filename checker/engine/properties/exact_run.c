// The run keeps real numbers, and from each of its states makes the move by which that state's name
// is nearest to the violation. Among names a far gap can close at once. In the run it cannot, so
// the same names come round again with the counters a little further on. That lap is then repeated
// for as long as its states would keep their names, by a leap.
#include "engine/properties/exact_run.h"

#include "base/limits.h"
#include "engine/counters/counter_space.h"
#include "engine/properties/lasso.h"

#include <string.h>

enum { MOST_MOVES = 6000, MOST_LEAPS = 32 };

#define OUT_OF_SIGHT UINT32_MAX

// A state of the run.
typedef struct Visit {
    uint32_t node;
    uint32_t valuation; // among the exact ones
} Visit;

typedef struct Guide {
    const Graph *graph;
    const Space *space;
    Names *exact;
    Counterexample *result;
    uint32_t wrapped;
    uint32_t *distances;
    ARRAY(Visit) visits; // since the last leap; the last is the present one
    Expansion expansion;
    uint64_t *state;
    Gaps gaps;
    ARRAY(Variable) variables;
} Guide;

// Most edges lead to later states, so a few sweeps backwards settle it.
static void measure_distances(Guide *guide, const bool *is_target) {
    const Graph *graph = guide->graph;
    uint32_t *distances = guide->distances = allocate(graph->states.count, sizeof *distances);
    for (size_t state = 0; state < graph->states.count; state++)
        distances[state] = is_target[state] ? 0 : OUT_OF_SIGHT;
    for (bool has_changed = true; has_changed && !limits_reached();) {
        has_changed = false;
        for (size_t state = graph->expanded; state-- > 0;) {
            const uint32_t *record = graph_record(graph, state);
            for (uint32_t edge = graph_labelling(graph, record)->count; edge-- > 0;) {
                const uint32_t further = distances[record[1 + edge]];
                if (further == OUT_OF_SIGHT || further + 1 >= distances[state]) continue;
                distances[state] = further + 1;
                has_changed = true;
            }
        }
    }
}

static Valuation copy_valuation(Guide *guide, Valuation valuation) {
    guide->variables.count = 0;
    ARRAY_RESERVE(&guide->variables, valuation.count + 1);
    memcpy(guide->variables.items, valuation.variables, valuation.count * sizeof(Variable));
    return (Valuation){guide->variables.items, valuation.count};
}

// NOT_INTERNED if the search has not met it. It changes the valuation.
static uint32_t name_of(Guide *guide, Valuation valuation) {
    gaps_name(&guide->gaps, valuation);
    return interner_find(&guide->space->counting->names->valuations, valuation.variables,
                         valuation.count * sizeof(Variable));
}

static Edge best_edge(Guide *guide, uint32_t node) {
    graph_expand(guide->graph, node, &guide->expansion);
    const uint32_t *targets = graph_record(guide->graph, node) + 1;
    size_t best = 0;
    const Path *path = &guide->result->path;
    // Of equals, one that keeps to the same thread makes a run that is easier to read.
    for (size_t index = 1; index < guide->expansion.count; index++)
        if (guide->distances[targets[index]] < guide->distances[targets[best]] ||
            (guide->distances[targets[index]] == guide->distances[targets[best]] &&
             path->count > 0 &&
             guide->expansion.edges[index].thread == path->items[path->count - 1].thread))
            best = index;
    return guide->expansion.edges[best];
}

// False if it leads out of the graph.
static bool make_move(Guide *guide, Move move) {
    const Space *space = guide->space;
    Counting *counting = space->counting;
    const Visit from = guide->visits.items[guide->visits.count - 1];
    memcpy(guide->state, graph_state(guide->graph, from.node), space->words * sizeof *guide->state);
    *counter_space_name(space, guide->state) = from.valuation;
    Names *names = counting->names;
    counting->names = guide->exact;
    space_expand(space, guide->state, &guide->expansion, NULL);
    counting->names = names;
    for (size_t index = 0; index < guide->expansion.count; index++) {
        const Move own = edge_move(space->tables, guide->expansion.edges[index]);
        if (memcmp(&own, &move, sizeof move) != 0) continue;
        uint64_t *next = expansion_successor(&guide->expansion, index);
        const uint32_t valuation = (uint32_t)*counter_space_name(space, next);
        *counter_space_name(space, next) =
            name_of(guide, copy_valuation(guide, names_valuation(guide->exact, valuation)));
        ARRAY_PUSH(&guide->visits, (Visit){state_set_find(&guide->graph->states, next), valuation});
        ARRAY_PUSH(&guide->result->path, move);
        if (guide->wrapped == NO_FAMILY) guide->wrapped = counting->wrapped.items[index];
        return guide->visits.items[guide->visits.count - 1].node != NOT_IN_SET;
    }
    return false;
}

// The valuation so many laps after the later one. Its count is zero if a counter would wrap.
static Valuation extrapolate(Guide *guide, Visit earlier, Visit later, uint64_t laps) {
    const Families *families = guide->gaps.families;
    const Valuation before = names_valuation(guide->exact, earlier.valuation);
    const Valuation after = copy_valuation(guide, names_valuation(guide->exact, later.valuation));
    for (size_t number = 0; number < after.count; number++) {
        Variable *variable = &after.variables[number];
        for (uint32_t index = 0; index < variable->fields.count; index++) {
            const CounterField field = variable->fields.items[index];
            const Integer now = field_value(families, field, variable->bits);
            const Integer then =
                now + laps * (now - field_value(families, field, before.variables[number].bits));
            if (then < 0 || then > family_mask(family_at(families, field.family)))
                return (Valuation){0};
            variable->bits ^= (uint64_t)(now ^ then) << field.offset;
        }
    }
    return after;
}

// The valuations with one name are a convex set, so those of the laps between have it too.
static bool keeps_names(Guide *guide, size_t length, uint64_t laps) {
    const Visit *end = ARRAY_END(&guide->visits);
    for (const Visit *visit = end - length; visit < end; visit++) {
        const Valuation later = extrapolate(guide, *(visit - length), *visit, laps);
        const uint64_t name = graph_state(guide->graph, visit->node)[guide->space->words - 1];
        if (later.count == 0 || name_of(guide, later) != name) return false;
    }
    return true;
}

// The length of a lap that has just been made twice, or zero.
static size_t find_lap(const Guide *guide) {
    const Visit *last = &guide->visits.items[guide->visits.count - 1];
    const Move *moves = ARRAY_END(&guide->result->path);
    for (size_t length = 1; 2 * length < guide->visits.count; length++) {
        size_t same = 0;
        while (same <= length && (last - same)->node == (last - same - length)->node) same++;
        if (same > length &&
            memcmp(moves - length, moves - 2 * length, length * sizeof *moves) == 0)
            return length;
    }
    return 0;
}

// False if the lap gets no nearer to anything.
static bool leap(Guide *guide, size_t length) {
    Visit *last = &guide->visits.items[guide->visits.count - 1];
    if (last->valuation == (last - length)->valuation) return false;
    uint64_t laps = 0;
    for (uint64_t bit = UINT64_C(1) << 62; bit != 0; bit >>= 1)
        if (keeps_names(guide, length, laps | bit)) laps |= bit;
    if (laps == 0) return true;
    const Valuation later = extrapolate(guide, *(last - length), *last, laps);
    guide->visits.items[0] =
        (Visit){last->node, interner_add(&guide->exact->valuations, later.variables,
                                         later.count * sizeof(Variable))};
    guide->visits.count = 1;
    ARRAY_PUSH(&guide->result->leaps, (Leap){guide->result->path.count, length, laps});
    return guide->result->leaps.count <= MOST_LEAPS;
}

// Gives the target that it comes to, or NOT_IN_SET.
static uint32_t find_stem(void *context, const bool *is_target) {
    Guide *guide = context;
    const Graph *graph = guide->graph;
    measure_distances(guide, is_target);
    ARRAY_PUSH(&guide->visits, (Visit){0, 0});
    while (guide->result->path.count < MOST_MOVES && !limits_reached()) {
        const uint32_t node = guide->visits.items[guide->visits.count - 1].node;
        if (guide->distances[node] == 0) return node;
        if (guide->distances[node] == OUT_OF_SIGHT ||
            !make_move(guide, edge_move(graph->tables, best_edge(guide, node))))
            break;
        const size_t length = find_lap(guide);
        if (length > 0 && !leap(guide, length)) break;
    }
    return NOT_IN_SET;
}

static bool ends_badly(const Space *space, const uint64_t *state, Property property,
                       ThreadPair *pair) {
    *pair = (ThreadPair){0};
    if (property == PROPERTY_MUTUAL_EXCLUSION) return space->rules->breaks_exclusion(space, state);
    if (property == PROPERTY_DATA_RACES) return space->rules->next_race(space, state, pair);
    for (uint32_t thread = 0; thread < space->tables->thread_count; thread++)
        if (tables_thread(space->tables, state, thread)->fails) return true;
    return false;
}

static bool find_finite_run(Guide *guide) {
    const Graph *graph = guide->graph;
    Counterexample *result = guide->result;
    bool *is_target = allocate(graph->states.count, sizeof *is_target);
    ThreadPair pair;
    for (size_t state = 0; state < graph->states.count; state++)
        is_target[state] =
            ends_badly(graph->space, graph_state(graph, state), result->property, &pair);
    const uint32_t end = find_stem(guide, is_target);
    release(is_target);
    if (end == NOT_IN_SET) return false;
    ends_badly(graph->space, graph_state(graph, end), result->property, &pair);
    result->victim = pair.first;
    result->rival = pair.second;
    return true;
}

bool exact_run_find(const Graph *graph, Counterexample *counterexample, uint32_t *wrapped) {
    const Space *space = graph->space;
    Counters *counters = space->counting->counters;
    if (space->rules->is_void(space)) return false;
    Guide guide = {graph,
                   space,
                   names_create_exact(space->counting->names),
                   counterexample,
                   NO_FAMILY,
                   .state = allocate(space->words, sizeof(uint64_t)),
                   .gaps.families = &counters->families};
    expansion_start(&guide.expansion, space);
    counterexample->path.count = counterexample->leaps.count = 0;
    counterexample->cycle_start = NO_STEP;
    counterexample->may_shift = true;
    const bool is_found = (PROPERTY_BIT(counterexample->property) & PROGRESS_PROPERTIES) != 0
                              ? lasso_find_after(graph, counterexample, find_stem, &guide)
                              : find_finite_run(&guide);
    *wrapped = guide.wrapped;
    names_destroy(guide.exact);
    release(guide.distances);
    release(guide.state);
    ARRAY_RELEASE(&guide.visits);
    ARRAY_RELEASE(&guide.variables);
    expansion_release(&guide.expansion);
    gaps_release(&guide.gaps);
    return is_found;
}
