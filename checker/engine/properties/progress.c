// A fair component in which calls are pending and none returns is a deadlock if no return can be
// reached from it, and a livelock if one can. Every deadlocked state leads to such a component, one
// with no way out. If it leads to a cut, it is neither.
//
// Where each thread is judged by itself, each
// component of the whole graph is asked which threads can still get further. One that cannot is
// deadlocked if the process cannot end. If the process is about to, it is stuck at exit, unless
// left_behind.h excuses it.
#include "engine/properties/progress.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "base/team.h"
#include "engine/properties/lag.h"
#include "engine/properties/left_behind.h"
#include "engine/properties/sieve.h"
#include "engine/properties/sure_progress.h"
#include "engine/result/progress_definition.h"

// With fewer states, starting other jobs costs more than it saves. Each job needs its own marks.
enum { STATES_FOR_ONE_JOB = 20000, MOST_JOBS = 4 };

typedef struct Question {
    Scope scope;
    bool is_answered;

    PropertySet violated;
    uint32_t most_entries;
    bool is_unbounded;
    Activity activity;
} Question;

typedef struct Questions {
    const Graph *graph;
    ARRAY(Question) questions;
    atomic_size_t next;
    _Atomic uint32_t starving_ways;
    atomic_bool is_overtaken_without_end;
} Questions;

static const ProgressDefinition *definition_of(const Graph *graph) {
    return progress_definition(graph->tables->machine);
}

// An old message is never a way out of a deadlock, so only a livelock and starvation allow lag.
Scope progress_scope(const Graph *graph, Property property, uint32_t victim) {
    const bool may_lag = (graph->edge_flags & MOVES_WITH_NEEDS) != 0;
    if (property == PROPERTY_STARVATION_FREEDOM)
        return (Scope){.kind = SCOPE_STARVING, .subject = victim, .allows_lag = may_lag};
    if (property == PROPERTY_LIVELOCK_FREEDOM)
        return (Scope){.kind = SCOPE_STALLED, .allows_lag = may_lag};
    if (property == PROPERTY_FCFS) return (Scope){.kind = SCOPE_WAITING, .subject = victim};
    return (Scope){.kind = definition_of(graph)->judges_each_thread ? SCOPE_WHOLE : SCOPE_STALLED};
}

static Verdict verdict_of_flags(const Graph *graph, uint32_t flags, Property property) {
    const bool is_stuck = definition_of(graph)->judges_each_thread
                              ? (flags & COMPONENT_HAS_STUCK) != 0
                              : (flags & COMPONENT_OUT_OF_SCOPE) == 0;
    const bool ends_so = property == PROPERTY_STUCK_AT_EXIT ? (flags & COMPONENT_EXITS) != 0
                                                            : (flags & COMPONENT_CAN_RETURN) == 0;
    if (!is_stuck || !ends_so) return VERDICT_HOLDS;
    return (flags & COMPONENT_OPEN) != 0 ? VERDICT_UNKNOWN : VERDICT_VIOLATED;
}

Verdict progress_verdict_of_state(const Graph *graph, const Components *components,
                                  Property property, size_t state) {
    return verdict_of_flags(graph, components_summary(components, state)->flags, property);
}

static bool shows(const Graph *graph, uint32_t flags, Property property) {
    if ((flags & COMPONENT_FAIR) == 0) return false;
    if (property == PROPERTY_DEADLOCK_FREEDOM || property == PROPERTY_STUCK_AT_EXIT)
        return verdict_of_flags(graph, flags, property) == VERDICT_VIOLATED;
    return property != PROPERTY_LIVELOCK_FREEDOM || (flags & COMPONENT_CAN_RETURN) != 0;
}

static PropertySet properties_of(const Graph *graph, Scope scope) {
    PropertySet properties = scope.counts_entries ? PROPERTY_BIT(PROPERTY_FCFS) : 0;
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        const Scope own = progress_scope(graph, property, 0);
        if (own.kind == scope.kind && own.allows_lag == scope.allows_lag)
            properties |= PROPERTY_BIT(property);
    }
    return properties & PROGRESS_PROPERTIES;
}

bool progress_is_witness(const Graph *graph, const Components *components, Property property,
                         uint32_t node, uint64_t *rivals) {
    const uint32_t flags = components_summary(components, node)->flags;
    if (property != PROPERTY_FCFS) return shows(graph, flags, property);
    uint64_t threads =
        (flags & COMPONENT_OVERTAKES) != 0 ? components_entrants(components, node) : 0;
    if (threads != 0)
        threads &= tables_threads_in(graph->tables, graph_state(graph, node / components->width),
                                     PHASE_IDLE);
    if (rivals != NULL) *rivals = threads;
    return threads != 0;
}

static void judge_overtaking(const Components *components, Question *question) {
    for (size_t number = 0; number < components->summaries.count; number++) {
        const Summary summary = components->summaries.items[number];
        if ((summary.flags & COMPONENT_WAITS) == 0) continue;
        question->is_unbounded |= (summary.flags & COMPONENT_HAS_ENTRY) != 0;
        if (summary.most_entries > question->most_entries)
            question->most_entries = summary.most_entries;
        if ((summary.flags & COMPONENT_OVERTAKES) != 0)
            question->violated |= PROPERTY_BIT(PROPERTY_FCFS);
    }
}

static void judge_cycles(const Graph *graph, const Components *components, Question *question) {
    const PropertySet asked = properties_of(graph, question->scope) & ~PROPERTY_BIT(PROPERTY_FCFS);
    for (size_t number = 0; number < components->summaries.count; number++) {
        const uint32_t flags = components->summaries.items[number].flags;
        if ((flags & COMPONENT_FAIR) == 0) continue;
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            if ((asked & PROPERTY_BIT(property)) != 0 && shows(graph, flags, property))
                question->violated |= PROPERTY_BIT(property);
    }
}

// A thread keeps its way for the whole of a call, so any state of a component tells it.
static uint32_t find_starving_ways(const Graph *graph, const Components *components,
                                   uint32_t subject) {
    if (machine_several_ways(graph->tables->machine) == 0) return 1U << WAY_LOCK;
    const uint32_t width = components->width;
    uint32_t ways = 0;
    for (uint32_t node = 0; node < graph->states.count * width; node++)
        if (progress_is_witness(graph, components, PROPERTY_STARVATION_FREEDOM, node, NULL))
            ways |= 1U << tables_thread(graph->tables, graph_state(graph, node / width),
                                        width > 1 ? node % width : subject)
                              ->way;
    return ways;
}

// Among a program's threads, one subject stands only for its peers.
static uint32_t find_starving_place(const Graph *graph, const Components *components) {
    uint32_t node = 0;
    while (!progress_is_witness(graph, components, PROPERTY_STARVATION_FREEDOM, node, NULL)) node++;
    return node % components->width;
}

// The properties of which no further answer could say anything worse.
static PropertySet settled_properties(const Questions *work) {
    const uint32_t all_ways = machine_several_ways(work->graph->tables->machine) | 1U << WAY_LOCK;
    return (work->starving_ways == all_ways ? PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM) : 0) |
           (work->is_overtaken_without_end ? PROPERTY_BIT(PROPERTY_FCFS) : 0);
}

static void answer(Questions *work, Question *question, PropertySet open) {
    const Graph *graph = work->graph;
    Scope scope = question->scope;
    if ((open & PROPERTY_BIT(PROPERTY_FCFS)) == 0) scope.counts_entries = false;
    Components components;
    question->is_answered = lag_find_components(&components, graph, scope);
    if (question->is_answered && scope.kind == SCOPE_WHOLE) {
        left_behind_excuse(&components, graph, &question->activity);
        question->is_answered = !limits_reached();
    }
    if (question->is_answered) judge_cycles(graph, &components, question);
    if (question->is_answered && (open & PROPERTY_BIT(PROPERTY_FCFS)) != 0)
        judge_overtaking(&components, question);
    if ((question->violated & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) != 0)
        work->starving_ways |= find_starving_ways(graph, &components, scope.subject);
    if ((question->violated & PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM)) != 0 &&
        symmetry_peers(graph->symmetry) != NULL)
        question->scope.subject = find_starving_place(graph, &components);
    if ((question->violated & PROPERTY_BIT(PROPERTY_FCFS)) != 0 && question->is_unbounded)
        work->is_overtaken_without_end = true;
    components_release(&components);
}

// Questions are taken in order, so the lowest thread that starves is always among those asked.
static void answer_questions(void *context, uint32_t job) {
    Questions *work = context;
    for (;;) {
        const PropertySet settled = settled_properties(work);
        const size_t number = work->next++;
        if (number >= work->questions.count) return;
        Question *question = &work->questions.items[number];
        const PropertySet open = properties_of(work->graph, question->scope) & ~settled;
        question->is_answered = open == 0;
        if (job == 0) status_line_update("looking for cycles", work->graph->states.count, number);
        if (open != 0) answer(work, question, open);
    }
}

static Progress sum_up(const Questions *work, PropertySet wanted) {
    Progress progress = {.decided = wanted, .starving_ways = work->starving_ways};
    bool is_unbounded = false;
    for (size_t number = work->questions.count; number-- > 0;) {
        const Question *question = &work->questions.items[number];
        if (!question->is_answered)
            progress.decided &= ~properties_of(work->graph, question->scope);
        progress.violated |= question->violated & wanted;
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            if ((question->violated & PROPERTY_BIT(property)) != 0)
                progress.victims[property] = question->scope.subject;
        is_unbounded |= question->is_unbounded;
        progress.activity = activity_union(progress.activity, question->activity);
        if (question->most_entries > progress.bypass) progress.bypass = question->most_entries;
    }
    if ((progress.decided & PROPERTY_BIT(PROPERTY_FCFS)) != 0)
        progress.bypass_kind = is_unbounded ? BYPASS_UNBOUNDED : BYPASS_FINITE;
    return progress;
}

static void add_questions(Questions *work, Scope scope, PropertySet wanted) {
    const Graph *graph = work->graph;
    const bool has_subjects = scope.kind == SCOPE_STARVING || scope.kind == SCOPE_WAITING;
    const uint32_t subjects =
        has_subjects && graph->symmetry == NULL ? graph->tables->thread_count : 1;
    for (; (wanted & properties_of(graph, scope)) != 0 && scope.subject < subjects; scope.subject++)
        ARRAY_PUSH(&work->questions, (Question){.scope = scope});
}

static void answer_all(Questions *work, uint32_t jobs) {
    const size_t first = work->next;
    if (jobs > MOST_JOBS) jobs = MOST_JOBS;
    if (work->graph->space->rules->try_expand == NULL) jobs = 1;
    if (work->graph->states.count < STATES_FOR_ONE_JOB || work->questions.count < first + 2 ||
        !team_run(jobs, answer_questions, work))
        answer_questions(work, 0);
    work->next = work->questions.count;
}

static bool has_sieve(const Graph *graph) {
    return graph->is_reduced && graph->space->tables_tell_all &&
           definition_of(graph)->stall_starves;
}

// False only if it is sure that there is no fair cycle on which no call returns.
static bool may_stall(const Graph *graph) {
    if (!has_sieve(graph)) return true;
    bool *ends_stall = sieve_mark_ends_of_stalls(graph->tables);
    Components components;
    bool may = !components_find(&components, graph,
                                (Scope){.kind = SCOPE_STALLED, .ends_stall = ends_stall});
    for (size_t number = 0; number < components.summaries.count; number++)
        may |= (components.summaries.items[number].flags & COMPONENT_FAIR) != 0;
    components_release(&components);
    release(ends_stall);
    return may;
}

static void add_stalled_questions(Questions *work, PropertySet wanted) {
    const PropertySet of_a_stall =
        PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM) | PROPERTY_BIT(PROPERTY_LIVELOCK_FREEDOM);
    if ((wanted & of_a_stall) == 0 || !may_stall(work->graph)) return;
    const Scope of_livelock = progress_scope(work->graph, PROPERTY_LIVELOCK_FREEDOM, 0);
    add_questions(work, (Scope){.kind = SCOPE_STALLED}, wanted);
    if (of_livelock.allows_lag) add_questions(work, of_livelock, wanted);
}

static bool starves_only_in_a_stall(const Graph *graph) {
    const uint32_t subjects = graph->symmetry == NULL ? graph->tables->thread_count : 1;
    bool does = has_sieve(graph);
    for (uint32_t subject = 0; does && subject < subjects; subject++)
        does = sieve_leaves_only_stalls(graph->tables, subject);
    return does;
}

// Three facts save passes over the graph. A thread that waits past its doorway is starving too, so
// where no move is spurious one pass serves both. Where a stall starves some thread, there is no
// stall if none starves. And the sieve may show the converse, which saves a pass for each thread.
Progress progress_decide(const Graph *graph, PropertySet wanted, uint32_t jobs) {
    const PropertySet starvation = PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM);
    const PropertySet both = starvation | PROPERTY_BIT(PROPERTY_FCFS);
    const bool is_one_pass = (wanted & both) == both && !graph->tables->has_sleeps &&
                             (graph->edge_flags & (MOVE_SPURIOUS | MOVE_ADVANCES)) == 0;
    const bool are_linked = (wanted & starvation) != 0 && definition_of(graph)->stall_starves;
    const bool none_starves =
        are_linked && !is_one_pass && starves_only_in_a_stall(graph) && !may_stall(graph);
    Scope starving = progress_scope(graph, PROPERTY_STARVATION_FREEDOM, 0);
    starving.counts_entries = is_one_pass;

    Questions work = {.graph = graph};
    add_questions(&work, (Scope){.kind = SCOPE_WHOLE}, wanted);
    if (!are_linked) add_stalled_questions(&work, wanted);
    if (!none_starves) add_questions(&work, starving, wanted);
    if (!is_one_pass) add_questions(&work, (Scope){.kind = SCOPE_WAITING}, wanted);
    answer_all(&work, jobs);

    const Progress so_far = sum_up(&work, wanted);
    if (are_linked && (so_far.decided & ~so_far.violated & starvation) == 0)
        add_stalled_questions(&work, wanted);
    answer_all(&work, jobs);
    Progress progress = sum_up(&work, wanted);
    const PropertySet of_ways_out =
        PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM) | PROPERTY_BIT(PROPERTY_STUCK_AT_EXIT);
    const bool is_free_of_stalls =
        are_linked && (so_far.decided & ~so_far.violated & starvation) != 0;
    if (graph->space->counting != NULL && (wanted & of_ways_out) != 0 && !is_free_of_stalls)
        progress.violated |= sure_progress_doubts(graph) & wanted;
    ARRAY_RELEASE(&work.questions);
    return progress;
}
