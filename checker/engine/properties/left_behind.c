// A thread that is stuck stays so, and a process that is about to end stays so too. So it is enough
// to judge the *last* components, those that no move leaves, in which each thread has come to do
// whatever it would do for ever.
//
// A graph that was cut may lack the run that shows a thread to be busy. The thread is then excused,
// so a violation is real, and such a graph gives no `holds` anyway.
#include "engine/properties/left_behind.h"

#include "base/limits.h"
#include "guest/address_map.h"

#include <string.h>

enum { ENDS_WITH_STUCK = COMPONENT_FAIR | COMPONENT_EXITS | COMPONENT_HAS_STUCK };

// What the threads do within a fair component, which has a summary of its own.
typedef struct Behaviour {
    uint64_t stepping;
    uint64_t changing;
    uint64_t coming_round;
    uint64_t resting;
    uint32_t state; // any of its own
    bool has_way_out;
    bool is_rearranged; // its threads change places, so the sets above do not tell who does what
} Behaviour;

static bool ends_with_stuck_thread(const Summary *summary) {
    return (summary->flags & (ENDS_WITH_STUCK | COMPONENT_OPEN)) == ENDS_WITH_STUCK;
}

static bool have_same_memory(const Tables *tables, const uint64_t *one, const uint64_t *other) {
    for (size_t cell = 0; cell < tables->cell_fields.count; cell++)
        if (field_get(tables->cell_fields.items[cell], one) !=
            field_get(tables->cell_fields.items[cell], other))
            return false;
    return true;
}

static void note_moves(Behaviour *behaviour, const Components *components, const Graph *graph,
                       size_t state) {
    const uint32_t *record = graph_record(graph, state);
    const Labelling *labelling = graph_labelling(graph, record);
    for (uint32_t edge = 0; edge < labelling->count; edge++) {
        const Label label = labelling->labels[edge];
        const uint64_t mover = UINT64_C(1) << label.thread;
        if ((label.flags & MOVE_SPURIOUS) != 0) continue;
        if (components_summary_number(components, record[1 + edge]) !=
            components_summary_number(components, state)) {
            behaviour->has_way_out = true;
            continue;
        }
        behaviour->is_rearranged |=
            graph->symmetry != NULL && graph_naming(record, labelling, edge) != NAMING_IDENTITY;
        behaviour->stepping |= mover;
        behaviour->coming_round |= (label.flags & MOVE_RETURNS) != 0 ? mover : 0;
        const Operation *step =
            tables_operation(graph->tables, graph_state(graph, state), label.thread);
        if ((behaviour->changing & mover) == 0 &&
            ((step->is_open && operation_may_write(step)) ||
             !have_same_memory(graph->tables, graph_state(graph, state),
                               graph_state(graph, record[1 + edge]))))
            behaviour->changing |= mover;
    }
}

// A thread that has slept and then blocks for ever on a lock does not poll.
static void note_rest(Behaviour *behaviour, const Graph *graph, size_t state) {
    const uint64_t able = graph_labelling(graph, graph_record(graph, state))->duties.must_step;
    for (uint32_t thread = 0; thread < graph->tables->thread_count; thread++) {
        const uint32_t sign = (able >> thread & 1) != 0 ? FLAG_AFTER_SLEEP : FLAG_SLEEPS;
        if ((tables_operation(graph->tables, graph_state(graph, state), thread)->flags & sign) != 0)
            behaviour->resting |= UINT64_C(1) << thread;
    }
}

// Gives one for each summary, which the caller releases.
static Behaviour *survey(const Components *components, const Graph *graph, Activity *activity) {
    Behaviour *behaviours = allocate(components->summaries.count, sizeof *behaviours);
    for (size_t state = 0; state < graph->expanded && !limits_reached(); state++) {
        activity->busy |=
            graph_labelling(graph, graph_record(graph, state))->duties.exiting |
            tables_threads_in(graph->tables, graph_state(graph, state), PHASE_FINISHED);
        if ((components_summary(components, state)->flags & COMPONENT_FAIR) == 0) continue;
        Behaviour *behaviour = &behaviours[components_summary_number(components, state)];
        behaviour->state = (uint32_t)state;
        note_moves(behaviour, components, graph, state);
        note_rest(behaviour, graph, state);
    }
    for (size_t number = 0; number < components->summaries.count; number++) {
        Behaviour *behaviour = &behaviours[number];
        if (behaviour->is_rearranged) behaviour->resting = 0;
        activity->busy |= behaviour->coming_round | (behaviour->stepping & ~behaviour->resting);
        activity->changing |= behaviour->changing;
    }
    const Peers *peers = symmetry_peers(graph->symmetry);
    if (peers != NULL) activity->busy = peers_of(peers, activity->busy);
    if (peers != NULL) activity->changing = peers_of(peers, activity->changing);
    return behaviours;
}

Activity left_behind_activity(const Components *components, const Graph *graph) {
    Activity activity = {0};
    release(survey(components, graph, &activity));
    return activity;
}

static bool exits_as_reader(const Operation *exit, uint64_t lock) {
    const uint32_t held[] = {(uint32_t)exit->operand, (uint32_t)(exit->operand >> 32),
                             (uint32_t)exit->expected, (uint32_t)(exit->expected >> 32)};
    for (size_t index = 0; index < COUNT_OF(held); index++)
        if (held[index] != 0 && held[index] == map_offset(lock)) return true;
    return false;
}

// Whether the move changes the object, other than by waiting on it.
static bool wakes(const Tables *tables, const TableMove *move, uint64_t object) {
    const Operation *call = machine_operation(tables->machine, move->from.local);
    return call->address == object && call->kind == OPERATION_UPDATE &&
           (call->detail == UPDATE_WAKE ||
            (call->detail == UPDATE_TRY_OTHER && (call->flags & FLAG_SLEEPS) == 0));
}

// Only what lies ahead of the thread counts: a signal that it has already given may be the lost
// one.
static bool may_wake(const Tables *tables, const uint64_t *state, uint32_t thread,
                     uint64_t object) {
    Interner ahead = {0};
    uint32_t number = field_get(tables->thread_fields[thread], state);
    interner_add(&ahead, &number, sizeof number);
    bool may = false;
    for (uint32_t done = 0; !may && done < interner_count(&ahead); done++) {
        memcpy(&number, interner_key(&ahead, done), sizeof number);
        const TableState *from = &tables->states.items[tables->first_state[thread] + number];
        for (uint32_t index = 0; index < from->move_count; index++) {
            const TableMove *move = &tables->moves.items[from->first_move + index];
            may |= wakes(tables, move, object);
            for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
                const Entry *entry = &tables->entries.items[move->first_entry + content];
                if (entry->outcome == OUTCOME_MOVES)
                    interner_add(&ahead, &entry->next, sizeof entry->next);
            }
        }
    }
    interner_release(&ahead);
    return may;
}

// `other` is exiting, or is held up itself. A semaphore that the exiting thread has taken is a lock
// only to a thread that would give it back.
static bool is_held_up_by(const Tables *tables, const uint64_t *state, const World *world,
                          uint32_t thread, uint32_t other, bool is_lenient) {
    const Operation *next = world_operation(world, thread);
    const Operation *others = world_operation(world, other);
    if (!operation_may_block(next)) return false;
    if (world_lock_holder(world, thread) == other) return true;
    const bool exits = others->kind == OPERATION_EXIT;
    if (exits && others->address != map_offset(next->address))
        return exits_as_reader(others, next->address);
    return (next->flags & FLAG_SLEEPS) != 0 &&
           (is_lenient || may_wake(tables, state, exits ? thread : other, next->address));
}

static uint64_t excused_threads(const Graph *graph, const Behaviour *behaviour, Activity activity) {
    const uint64_t *state = graph_state(graph, behaviour->state);
    World world;
    tables_world(graph->tables, state, NULL, &world);
    uint64_t held_up =
        graph_labelling(graph, graph_record(graph, behaviour->state))->duties.exiting;
    uint64_t excused =
        behaviour->resting & ~activity.busy & (behaviour->changing | ~activity.changing);
    for (uint64_t known = 0, known_held_up = 0; known != excused || known_held_up != held_up;) {
        known = excused;
        known_held_up = held_up;
        for (uint32_t thread = 0; thread < world.thread_count; thread++) {
            const uint64_t me = UINT64_C(1) << thread;
            for (uint64_t rest = held_up; ((held_up | behaviour->stepping) & me) == 0 && rest != 0;
                 rest &= rest - 1)
                if (is_held_up_by(graph->tables, state, &world, thread,
                                  (uint32_t)__builtin_ctzll(rest), activity.is_lenient))
                    held_up |= me;
            const uint32_t joined = world_joined_thread(&world, thread);
            excused |= held_up | (joined < MAX_THREADS && (excused >> joined & 1) != 0 ? me : 0);
        }
    }
    world_release(&world);
    return excused;
}

uint64_t left_behind_excuse(Components *components, const Graph *graph, Activity *activity) {
    Summary *summaries = components->summaries.items;
    bool has_candidate = false;
    for (size_t number = 0; number < components->summaries.count; number++)
        has_candidate |= ends_with_stuck_thread(&summaries[number]);
    if (!has_candidate) return 0;
    Behaviour *behaviours = survey(components, graph, activity);
    uint64_t at_fault = 0;
    for (size_t number = 0; number < components->summaries.count; number++) {
        const Behaviour *behaviour = &behaviours[number];
        if (!ends_with_stuck_thread(&summaries[number])) continue;
        uint64_t stuck = 0;
        if (!behaviour->has_way_out && !limits_reached()) {
            const uint64_t excused =
                behaviour->is_rearranged ? 0 : excused_threads(graph, behaviour, *activity);
            summaries[number].threads |= excused;
            stuck = components_stuck_threads(components, graph, behaviour->state) & ~excused;
        }
        if (stuck == 0) summaries[number].flags &= ~(uint32_t)COMPONENT_HAS_STUCK;
        at_fault |= stuck;
    }
    release(behaviours);
    return at_fault;
}
