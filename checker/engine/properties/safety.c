// The search is guided by how far each thread is from the critical section, or from failing, if
// every read were to go its way. That keeps the other threads out of it, however many there are.
#include "engine/properties/safety.h"

typedef struct Guide {
    const Space *space;
    const Tables *tables;
    Property property;
    uint32_t *distances; // for each state of the tables
} Guide;

typedef struct Arrow {
    uint32_t from;
    uint32_t length;
    uint32_t next; // the next arrow to the same state, plus one
} Arrow;

static bool is_wanted(const TableState *state, Property property) {
    return property == PROPERTY_MUTUAL_EXCLUSION ? state->phase == PHASE_CRITICAL : state->fails;
}

static void measure_distances(Guide *guide) {
    const Tables *tables = guide->tables;
    uint32_t *distances = guide->distances = allocate(tables->states.count, sizeof *distances);
    uint32_t *first_arrows = allocate(tables->states.count, sizeof *first_arrows);
    ARRAY(Arrow) arrows = {0};
    ARRAY(uint32_t) queue = {0};
    for (uint32_t from = 0; from < tables->states.count; from++) {
        const TableState *state = &tables->states.items[from];
        distances[from] = is_wanted(state, guide->property) ? 0 : OUT_OF_REACH;
        for (uint32_t number = 0; number < state->move_count; number++) {
            const TableMove *move = &tables->moves.items[state->first_move + number];
            for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
                const Entry entry = tables->entries.items[move->first_entry + content];
                // Anything may lie behind an unknown entry, or behind a buffer that can be
                // deepened.
                if (entry.outcome == OUTCOME_UNKNOWN ||
                    (entry.outcome == OUTCOME_CUT &&
                     tables->cuts.items[entry.next].kind == BOUND_BUFFER))
                    distances[from] = 0;
                if (entry.outcome != OUTCOME_MOVES) continue;
                uint32_t *first =
                    &first_arrows[tables->first_state[move->move.thread] + entry.next];
                ARRAY_PUSH(&arrows, (Arrow){from, move->length, *first});
                *first = (uint32_t)arrows.count;
            }
        }
        if (distances[from] == 0) ARRAY_PUSH(&queue, from);
    }
    for (size_t head = 0; head < queue.count; head++) {
        const uint32_t to = queue.items[head];
        for (uint32_t number = first_arrows[to]; number != 0 && number <= arrows.count;) {
            const Arrow arrow = arrows.items[number - 1];
            number = arrow.next;
            if (distances[to] + arrow.length >= distances[arrow.from]) continue;
            distances[arrow.from] = distances[to] + arrow.length;
            ARRAY_PUSH(&queue, arrow.from);
        }
    }
    release(first_arrows);
    ARRAY_RELEASE(&arrows);
    ARRAY_RELEASE(&queue);
}

static uint32_t estimate(void *context, const uint64_t *state) {
    const Guide *guide = context;
    uint32_t nearest = OUT_OF_REACH;
    uint32_t second = OUT_OF_REACH;
    for (uint32_t thread = 0; thread < guide->tables->thread_count; thread++) {
        const uint32_t distance = guide->distances[tables_thread(guide->tables, state, thread) -
                                                   guide->tables->states.items];
        if (distance < second) second = distance < nearest ? nearest : distance;
        if (distance < nearest) nearest = distance;
    }
    if (guide->property != PROPERTY_MUTUAL_EXCLUSION) return nearest;
    return second == OUT_OF_REACH ? OUT_OF_REACH : nearest + second;
}

static bool is_landmark(void *context, const TableState *state) {
    return is_wanted(state, ((const Guide *)context)->property);
}

static bool is_reached(void *context, const uint64_t *state) {
    const Guide *guide = context;
    if (guide->property == PROPERTY_MUTUAL_EXCLUSION)
        return guide->space->rules->breaks_exclusion(guide->space, state);
    for (uint32_t thread = 0; thread < guide->tables->thread_count; thread++)
        if (tables_thread(guide->tables, state, thread)->fails) return true;
    return false;
}

bool safety_find_path(const Space *space, Property property, Target target, Findings *findings,
                      Path *path) {
    Guide guide = {.space = space, .tables = space->tables, .property = property};
    // On-demand tables do not yet know what lies ahead.
    // Unless the tables tell all, one thread inside can break exclusion.
    const bool is_guided = space->tables->filler == NULL &&
                           (space->tables_tell_all || property == PROPERTY_ASSERTIONS);
    if (is_guided) measure_distances(&guide);
    target.is_reached = is_reached;
    target.estimate = is_guided ? estimate : NULL;
    target.context = &guide;
    // Putting a step off could lead out of a reduced graph.
    target.is_landmark = target.within == NULL && space->tables_tell_all ? is_landmark : NULL;
    const bool is_found = shortest_find(space, &target, findings, path, NULL);
    release(guide.distances);
    return is_found;
}
