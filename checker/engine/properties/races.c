#include "engine/properties/races.h"

#include "base/limits.h"
#include "base/text.h"
#include "engine/memory/models.h"
#include "engine/properties/race_cause.h"

#include <string.h>

#define WARNING_OPENING "data race on "

enum { MOST_WARNINGS = 8 };

typedef struct Pair {
    uint32_t first;
    uint32_t second;
} Pair;

// Moves on from `pair`, which starts as {0, 0}, to the next two threads that race.
static bool next_race(const Tables *tables, const uint64_t *state, Pair *pair) {
    uint64_t racers = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        racers |= (uint64_t)tables_thread(tables, state, thread)->may_race << thread;
    if ((racers & (racers - 1)) == 0) return false;
    for (; pair->first < tables->thread_count; pair->second = ++pair->first)
        while ((racers >> pair->first & 1) != 0 && ++pair->second < tables->thread_count)
            if ((racers >> pair->second & 1) != 0 &&
                operations_race(tables_operation(tables, state, pair->first),
                                tables_operation(tables, state, pair->second)))
                return true;
    return false;
}

static void append_access(Text *text, const Operation *operation, const Description *step) {
    text_append(text, operation_may_write(operation) ? "a write" : "a read");
    if (step->position.file != NULL)
        text_format(text, " at %s:%u", step->position.file, step->position.line);
}

static void warn(const Tables *tables, const uint64_t *state, Pair pair, Result *result) {
    Machine *machine = tables->machine;
    World world;
    tables_world(tables, state, NULL, &world);
    const Operation operations[] = {*world_operation(&world, pair.first),
                                    *world_operation(&world, pair.second)};
    Description steps[] = {machine_describe(machine, world.locals, &operations[0]),
                           machine_describe(machine, world.locals, &operations[1])};
    Text text = {0};
    text_format(&text,
                WARNING_OPENING "`%s`: ", steps[(operations[0].flags & FLAG_PLAIN) == 0].location);
    bool is_new = true;
    for (size_t index = 0; index < result->warnings.count; index++)
        is_new &= !string_starts_with(result->warnings.items[index], text_string(&text));
    append_access(&text, &operations[0], &steps[0]);
    text_append(&text, " races with ");
    append_access(&text, &operations[1], &steps[1]);
    if (world.memory.model != memory_model_strongest())
        text_format(&text, " under %s", world.memory.model->name);
    text_append(&text, "; ");
    if (is_new) race_cause_append(&text, &world, pair.first, pair.second);
    if (is_new) ARRAY_PUSH(&result->warnings, text_take(&text));
    text_release(&text);
    description_release(&steps[0]);
    description_release(&steps[1]);
    world_release(&world);
}

bool races_gave_warning(const char *warning) {
    return string_starts_with(warning, WARNING_OPENING);
}

bool races_warn(const Graph *graph, Result *result) {
    // With views, only the trace tells which accesses they are.
    for (size_t number = 0; graph->tables->views != NULL && number < graph->states.count; number++)
        if (tables_views_show(graph->tables, graph_state(graph, number), VIEWS_RACE)) return true;
    if (graph->tables->views != NULL) return false;
    Interner addresses = {0};
    for (size_t number = 0; number < graph->states.count &&
                            interner_count(&addresses) < MOST_WARNINGS && !limits_reached();
         number++) {
        const uint64_t *state = graph_state(graph, number);
        for (Pair pair = {0}; next_race(graph->tables, state, &pair);) {
            const uint64_t address = tables_operation(graph->tables, state, pair.first)->address;
            const uint32_t known = interner_count(&addresses);
            if (interner_add(&addresses, &address, sizeof address) == known)
                warn(graph->tables, state, pair, result);
        }
    }
    const bool has_race = interner_count(&addresses) > 0;
    interner_release(&addresses);
    return has_race;
}

bool races_exist(const Graph *graph) {
    for (size_t number = 0; number < graph->states.count; number++)
        if (next_race(graph->tables, graph_state(graph, number), &(Pair){0})) return true;
    return false;
}

typedef struct RaceSearch {
    const Tables *tables;
    Pair pair;
} RaceSearch;

static bool is_race(void *context, const uint64_t *state) {
    RaceSearch *search = context;
    if (search->tables->views != NULL) return tables_views_show(search->tables, state, VIEWS_RACE);
    search->pair = (Pair){0};
    return next_race(search->tables, state, &search->pair);
}

bool races_find_path(const Tables *tables, Target target, Findings *findings,
                     Counterexample *counterexample) {
    RaceSearch search = {.tables = tables};
    target.is_reached = is_race;
    target.context = &search;
    if (!shortest_find(tables, &target, findings, &counterexample->path, NULL)) return false;
    counterexample->victim = search.pair.first;
    counterexample->rival = search.pair.second;
    return true;
}
