// A thread that is stuck stays so, and a process that is about to end stays so too. So it is enough
// to judge the *last* components, those that no move leaves, in which each thread has come to do
// whatever it would do for ever.
//
// A graph that was cut may lack the run that shows a thread to be busy. The thread is then excused,
// so a violation is real, and such a graph gives no `holds` anyway.
#include "engine/properties/left_behind.h"

#include "base/limits.h"
#include "guest/address_map.h"

enum { ENDS_WITH_STUCK = COMPONENT_FAIR | COMPONENT_EXITS | COMPONENT_HAS_STUCK };

// What is known of a fair component, which has a summary of its own.
typedef struct FairComponent {
    uint64_t resting;
    uint32_t state; // any of its own
    bool has_way_out;
} FairComponent;

static uint32_t summary_number(const Components *components, size_t state) {
    return components->marks[state] & ~MARK_FINISHED;
}

static bool ends_with_stuck_thread(const Summary *summary) {
    return (summary->flags & (ENDS_WITH_STUCK | COMPONENT_OPEN)) == ENDS_WITH_STUCK;
}

uint64_t left_behind_busy_threads(const Components *components, const Graph *graph) {
    uint64_t busy = 0;
    for (size_t state = 0; state < graph->expanded && !limits_reached(); state++) {
        const uint32_t *record = graph_record(graph, state);
        const Shape *shape = graph_shape(graph, record);
        const bool is_fair = (components_summary(components, state)->flags & COMPONENT_FAIR) != 0;
        busy |= shape->duties.exiting |
                tables_threads_in(graph->tables, graph_state(graph, state), PHASE_FINISHED);
        for (uint32_t edge = 0; is_fair && edge < shape->count; edge++)
            if ((shape->labels[edge].flags & (MOVE_RETURNS | MOVE_SPURIOUS)) == MOVE_RETURNS &&
                summary_number(components, record[1 + edge]) == summary_number(components, state))
                busy |= UINT64_C(1) << shape->labels[edge].thread;
    }
    return busy;
}

static void note_state(FairComponent *fair, const Components *components, const Graph *graph,
                       size_t state) {
    const uint32_t *record = graph_record(graph, state);
    const Shape *shape = graph_shape(graph, record);
    fair->state = (uint32_t)state;
    for (uint32_t edge = 0; edge < shape->count; edge++)
        fair->has_way_out |=
            (shape->labels[edge].flags & MOVE_SPURIOUS) == 0 &&
            summary_number(components, record[1 + edge]) != summary_number(components, state);
    for (uint32_t thread = 0; thread < graph->tables->thread_count; thread++) {
        const uint32_t flags =
            tables_operation(graph->tables, graph_state(graph, state), thread)->flags;
        const bool is_blocked = (shape->duties.must_step >> thread & 1) == 0;
        if ((flags & FLAG_AFTER_SLEEP) != 0 || ((flags & FLAG_SLEEPS) != 0 && is_blocked))
            fair->resting |= UINT64_C(1) << thread;
    }
}

static bool exits_as_reader(const Operation *exit, uint64_t lock) {
    const uint32_t held[] = {(uint32_t)exit->operand, (uint32_t)(exit->operand >> 32),
                             (uint32_t)exit->expected, (uint32_t)(exit->expected >> 32)};
    for (size_t index = 0; index < COUNT_OF(held); index++)
        if (held[index] != 0 && held[index] == map_offset(lock)) return true;
    return false;
}

// Whether the thread waits for a lock that one of `holders` has.
static bool waits_for_lock_of(const World *world, uint32_t thread, uint64_t holders) {
    const Machine *machine = world->machine;
    const Operation *next = world_operation(world, thread);
    if (!operation_may_block(next)) return false;
    const uint32_t holder = machine->methods->lock_holder(
        machine, next,
        content_get(memory_word(&world->memory, next->address), next->address, next->size));
    if (holder < MAX_THREADS && (holders >> holder & 1) != 0) return true;
    for (; holders != 0; holders &= holders - 1) {
        const Operation *other = world_operation(world, (uint32_t)__builtin_ctzll(holders));
        if (other->kind == OPERATION_EXIT && exits_as_reader(other, next->address)) return true;
    }
    return false;
}

static uint64_t excused_threads(const Graph *graph, const FairComponent *fair,
                                uint64_t idle_workers) {
    const Machine *machine = graph->tables->machine;
    World world;
    tables_world(graph->tables, graph_state(graph, fair->state), NULL, &world);
    uint64_t held_up = graph_shape(graph, graph_record(graph, fair->state))->duties.exiting;
    uint64_t excused = held_up | (fair->resting & idle_workers);
    for (uint32_t pass = 0; pass < world.thread_count; pass++) {
        for (uint32_t thread = 0; thread < world.thread_count; thread++) {
            const uint32_t joined =
                machine->methods->joined_thread(machine, world_operation(&world, thread));
            held_up |= (uint64_t)waits_for_lock_of(&world, thread, held_up) << thread;
            excused |= held_up | (joined < MAX_THREADS ? (excused >> joined & 1) << thread : 0);
        }
    }
    world_release(&world);
    return excused;
}

uint64_t left_behind_excuse(Components *components, const Graph *graph, uint64_t *busy) {
    Summary *summaries = components->summaries.items;
    bool has_candidate = false;
    for (size_t number = 0; number < components->summaries.count; number++)
        has_candidate |= ends_with_stuck_thread(&summaries[number]);
    if (!has_candidate) return 0;
    *busy |= left_behind_busy_threads(components, graph);
    FairComponent *fair_components = allocate(components->summaries.count, sizeof *fair_components);
    for (size_t state = 0; state < graph->expanded; state++)
        if (ends_with_stuck_thread(components_summary(components, state)))
            note_state(&fair_components[summary_number(components, state)], components, graph,
                       state);
    uint64_t at_fault = 0;
    for (size_t number = 0; number < components->summaries.count; number++) {
        const FairComponent *fair = &fair_components[number];
        if (!ends_with_stuck_thread(&summaries[number])) continue;
        uint64_t stuck = 0;
        if (!fair->has_way_out) {
            summaries[number].threads |= excused_threads(graph, fair, ~*busy);
            stuck = components_stuck_threads(components, graph, fair->state);
        }
        if (stuck == 0) summaries[number].flags &= ~(uint32_t)COMPONENT_HAS_STUCK;
        at_fault |= stuck;
    }
    release(fair_components);
    return at_fault;
}
