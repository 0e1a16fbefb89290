// A fair component in which calls are pending and none returns is a deadlock if no return can be
// reached from it, and a livelock if one can. Every deadlocked state leads to such a component, one
// with no way out. If it leads to a cut, it is neither.
//
// In a program some threads can be deadlocked while others go round for ever. So there each
// component of the whole graph is asked which threads can still get further. One that cannot is
// deadlocked if the process cannot end, and is stuck at exit if the process is about to.
#include "engine/properties/progress.h"

#include "base/status_line.h"
#include "base/team.h"

// With fewer states, starting other jobs costs more than it saves. Each job needs its own marks.
enum { STATES_FOR_ONE_JOB = 20000, MOST_JOBS = 4 };

typedef struct Question {
    Scope scope;
    bool is_answered;
    PropertySet violated;
    Future most;
    bool is_unbounded;
} Question;

typedef struct Questions {
    const Graph *graph;
    ARRAY(Question) questions;
    atomic_size_t next;
    _Atomic uint32_t starving_ways;
} Questions;

Scope progress_scope(const Graph *graph, Property property, uint32_t victim) {
    if (property == PROPERTY_STARVATION_FREEDOM) return (Scope){SCOPE_STARVING, victim};
    if (property == PROPERTY_FCFS) return (Scope){SCOPE_WAITING, victim};
    const bool is_by_thread =
        graph->tables->machine->is_program && property != PROPERTY_LIVELOCK_FREEDOM;
    return (Scope){is_by_thread ? SCOPE_WHOLE : SCOPE_STALLED, 0};
}

static Verdict verdict_of_flags(const Graph *graph, uint8_t flags, Property property) {
    const bool is_stuck = graph->tables->machine->is_program
                              ? (flags & COMPONENT_HAS_STUCK) != 0
                              : (flags & COMPONENT_OUT_OF_SCOPE) == 0;
    const bool ends_so = property == PROPERTY_STUCK_AT_EXIT ? (flags & COMPONENT_EXITS) != 0
                                                            : (flags & COMPONENT_CAN_RETURN) == 0;
    if (!is_stuck || !ends_so) return VERDICT_HOLDS;
    return (flags & COMPONENT_OPEN) != 0 ? VERDICT_UNKNOWN : VERDICT_VIOLATED;
}

Verdict progress_verdict_of_state(const Graph *graph, const Components *components,
                                  Property property, size_t state) {
    return verdict_of_flags(graph, components->flags.items[component_of(components, state)],
                            property);
}

static bool shows(const Graph *graph, uint8_t flags, Property property) {
    if ((flags & COMPONENT_FAIR) == 0) return false;
    if (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT)
        return verdict_of_flags(graph, flags, property) == VERDICT_VIOLATED;
    return property != PROPERTY_LIVELOCK_FREEDOM || (flags & COMPONENT_CAN_RETURN) != 0;
}

static PropertySet properties_of(const Graph *graph, ScopeKind kind) {
    PropertySet properties = 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (progress_scope(graph, property, 0).kind == kind) properties |= PROPERTY_BIT(property);
    return properties & PROGRESS_PROPERTIES;
}

bool progress_is_witness(const Graph *graph, const Components *components, Property property,
                         uint32_t state, uint64_t *rivals) {
    const uint32_t component = component_of(components, state);
    if (property != PROPERTY_FCFS)
        return shows(graph, components->flags.items[component], property);
    uint64_t threads = components->futures.items[component].threads;
    if (threads != 0)
        threads &= tables_threads_in(graph->tables, graph_state(graph, state), PHASE_IDLE);
    if (rivals != NULL) *rivals = threads;
    return threads != 0;
}

static void judge_overtaking(const Graph *graph, const Components *components, Question *question) {
    for (size_t component = 0; component < components->flags.count; component++) {
        const Future future = components->futures.items[component];
        question->is_unbounded |= (components->flags.items[component] & COMPONENT_HAS_ENTRY) != 0;
        if (future.most_entries > question->most.most_entries) question->most = future;
    }
    for (uint32_t state = 0; question->violated == 0 && state < graph->states.count; state++)
        if (progress_is_witness(graph, components, PROPERTY_FCFS, state, NULL))
            question->violated = PROPERTY_BIT(PROPERTY_FCFS);
}

static void judge_cycles(const Graph *graph, const Components *components, Question *question) {
    const PropertySet asked = properties_of(graph, question->scope.kind);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        for (size_t component = 0;
             (asked & PROPERTY_BIT(property)) != 0 && component < components->flags.count;
             component++)
            if (shows(graph, components->flags.items[component], property))
                question->violated |= PROPERTY_BIT(property);
}

// A thread keeps its way for the whole of a call, so any state of a component tells it.
static uint32_t find_starving_ways(const Graph *graph, const Components *components,
                                   uint32_t subject) {
    if (machine_several_ways(graph->tables->machine) == 0) return 1U << WAY_LOCK;
    uint32_t ways = 0;
    for (uint32_t state = 0; state < graph->states.count; state++)
        if (progress_is_witness(graph, components, PROPERTY_STARVATION_FREEDOM, state, NULL))
            ways |= 1U << tables_thread(graph->tables, graph_state(graph, state), subject)->way;
    return ways;
}

// Questions are taken in order, so the lowest thread that starves is always among those asked.
static void answer_questions(void *context, uint32_t job) {
    Questions *work = context;
    for (;;) {
        const bool has_starvation =
            work->starving_ways ==
            (machine_several_ways(work->graph->tables->machine) | 1U << WAY_LOCK);
        const size_t number = work->next++;
        if (number >= work->questions.count) return;
        Question *question = &work->questions.items[number];
        question->is_answered = question->scope.kind == SCOPE_STARVING && has_starvation;
        if (question->is_answered) continue;
        if (job == 0) status_line_update("looking for cycles", work->graph->states.count, number);
        Components components;
        question->is_answered = components_find(&components, work->graph, question->scope);
        if (question->is_answered && question->scope.kind == SCOPE_WAITING)
            judge_overtaking(work->graph, &components, question);
        else if (question->is_answered)
            judge_cycles(work->graph, &components, question);
        if ((question->violated & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) != 0)
            work->starving_ways |=
                find_starving_ways(work->graph, &components, question->scope.subject);
        components_release(&components);
    }
}

static Progress sum_up(const Questions *work, PropertySet wanted) {
    Progress progress = {.decided = wanted, .starving_ways = work->starving_ways};
    bool is_unbounded = false;
    for (size_t number = work->questions.count; number-- > 0;) {
        const Question *question = &work->questions.items[number];
        if (!question->is_answered)
            progress.decided &= ~properties_of(work->graph, question->scope.kind);
        progress.violated |= question->violated & wanted;
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            if ((question->violated & PROPERTY_BIT(property)) != 0)
                progress.victims[property] = question->scope.subject;
        is_unbounded |= question->is_unbounded;
        if (question->most.most_entries > progress.bypass)
            progress.bypass = question->most.most_entries;
    }
    if ((progress.decided & PROPERTY_BIT(PROPERTY_FCFS)) != 0)
        progress.bypass_kind = is_unbounded ? BYPASS_UNBOUNDED : BYPASS_FINITE;
    return progress;
}

Progress progress_decide(const Graph *graph, PropertySet wanted, uint32_t jobs) {
    Questions work = {.graph = graph};
    for (ScopeKind kind = SCOPE_STALLED; kind <= SCOPE_WHOLE; kind++) {
        const uint32_t subjects =
            kind == SCOPE_STALLED || kind == SCOPE_WHOLE ? 1 : graph->tables->thread_count;
        for (uint32_t subject = 0; (wanted & properties_of(graph, kind)) != 0 && subject < subjects;
             subject++)
            ARRAY_PUSH(&work.questions, (Question){.scope = {kind, subject}});
    }
    if (jobs > MOST_JOBS) jobs = MOST_JOBS;
    if (graph->states.count < STATES_FOR_ONE_JOB || !team_run(jobs, answer_questions, &work))
        answer_questions(&work, 0);
    const Progress progress = sum_up(&work, wanted);
    ARRAY_RELEASE(&work.questions);
    return progress;
}

// Counts the steps from this state to others before the doorway; or, given a list of the states
// that no step leads to, takes them away again.
static void count_steps(const Tables *tables, uint32_t thread, uint32_t state, uint32_t *incoming,
                        uint32_t *ready, size_t *ready_count) {
    const TableState *states = &tables->states.items[tables->first_state[thread]];
    if (states[state].phase != PHASE_TRYING) return;
    for (uint32_t number = 0; number < states[state].move_count; number++) {
        const TableMove *move = &tables->moves.items[states[state].first_move + number];
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
            const Entry entry = tables->entries.items[move->first_entry + content];
            if (entry.outcome != OUTCOME_MOVES || states[entry.next].phase != PHASE_TRYING)
                continue;
            if (ready == NULL)
                incoming[entry.next]++;
            else if (--incoming[entry.next] == 0)
                ready[(*ready_count)++] = entry.next;
        }
    }
}

// States that no step leads to are taken away one by one. What remains lies on or after a loop.
bool progress_doorway_has_loop(const Tables *tables) {
    bool has_loop = false;
    for (uint32_t thread = 0; !has_loop && thread < tables->thread_count; thread++) {
        const uint32_t count = tables_state_count(tables, thread);
        uint32_t *incoming = allocate(count, sizeof *incoming);
        uint32_t *ready = allocate(count, sizeof *ready);
        size_t ready_count = 0;
        for (uint32_t state = 0; state < count; state++)
            count_steps(tables, thread, state, incoming, NULL, NULL);
        for (uint32_t state = 0; state < count; state++)
            if (incoming[state] == 0) ready[ready_count++] = state;
        for (size_t done = 0; done < ready_count; done++)
            count_steps(tables, thread, ready[done], incoming, ready, &ready_count);
        has_loop = ready_count < count;
        release(incoming);
        release(ready);
    }
    return has_loop;
}
