// Under c11, a thread is on a fair cycle in a graph with symmetry just where it is in the graph
// without, though the cycle's stale edges need writes of threads that have changed places since.
#include "engine/check/driver.h"
#include "engine/properties/lag.h"
#include "engine/properties/progress.h"
#include "engine/search/graph_search.h"
#include "engine/views/rearranging.h"
#include "frontend/compiled/compiled.h"

#include <assert.h>

enum { THREADS = 3, SUBJECT = 1 };

static bool is_fair(const Components *components, size_t node) {
    return (components_summary(components, node)->flags & COMPONENT_FAIR) != 0;
}

// Gives how many states are on a fair cycle.
static size_t compare(const Graph *whole, const Graph *reduced, Scope scope) {
    const Space *space = whole->space;
    Components of_whole;
    Components of_reduced;
    assert(lag_find_components(&of_whole, whole, scope));
    assert(lag_find_components(&of_reduced, reduced, scope));
    SymmetryRoom room = symmetry_make_room(space->symmetry);
    uint64_t *state = allocate(space->words, sizeof *state);
    size_t count = 0;
    for (size_t number = 0; number < whole->states.count; number++) {
        memcpy(state, graph_state(whole, number), space->words * sizeof *state);
        const Naming naming = rearranging_normalise(views_of(space), space->symmetry, room, state);
        const size_t twin = state_set_find(&reduced->states, state);
        assert(twin != NOT_IN_SET);
        assert(is_fair(&of_whole, number) ==
               is_fair(&of_reduced, twin * THREADS + naming_place_of(naming, SUBJECT)));
        count += is_fair(&of_whole, number);
    }
    release(state);
    symmetry_release_room(&room);
    components_release(&of_whole);
    components_release(&of_reduced);
    return count;
}

static Graph graph_of(const Space *space, bool is_reduced) {
    Graph graph = {0};
    Findings findings = {0};
    const SearchGoal goal = {
        .bounded_states = UINT64_MAX, .most_states = UINT64_MAX, .is_reduced = is_reduced};
    graph_extend(&graph, space, &goal, &findings);
    assert(findings.is_complete && findings.unknowns.count == 0);
    findings_release(&findings);
    return graph;
}

int main(void) {
    const CheckOptions options = {.build.threads = THREADS};
    Error error = {0};
    Source source;
    Driver driver;
    assert(source_load(&source, PICKLOCK_ROOT "/tests/cases/alike_threads.c", &error));
    Machine *machine = compiled_open(&source, &options.build, 0, &error);
    assert(machine != NULL && driver_open(&driver, machine, memory_model_of_c(), &options, &error));
    const Space *space = driver_space(&driver, PURPOSE_PROGRESS);
    assert(space->symmetry != NULL);
    // Which thread goes first depends on its number.
    views_of(space)->takes_private_steps_first = false;
    Graph whole = graph_of(space, false);
    Graph reduced = graph_of(space, true);
    assert(5 * reduced.states.count < whole.states.count);

    Scope scope = progress_scope(&whole, PROPERTY_STARVATION_FREEDOM, SUBJECT);
    const size_t with_lag = compare(&whole, &reduced, scope);
    scope.allows_lag = false;
    assert(compare(&whole, &reduced, scope) < with_lag);

    graph_release(&whole);
    graph_release(&reduced);
    driver_close(&driver);
    compiled_close(machine);
    source_release(&source);
    return 0;
}
