#include "engine/properties/races.h"

#include "base/limits.h"
#include "base/text.h"
#include "engine/memory/models.h"
#include "engine/properties/race_cause.h"

#include <string.h>

#define WARNING_OPENING "data race on "

enum { MOST_WARNINGS = 8 };

static bool next_race(const Space *space, const uint64_t *state, ThreadPair *pair) {
    return space->rules->next_race(space, state, pair);
}

static void append_access(Text *text, const Operation *operation, const Description *step) {
    text_append(text, operation_may_write(operation) ? "a write" : "a read");
    if (step->position.file != NULL)
        text_format(text, " at %s:%u", step->position.file, step->position.line);
}

static void warn(const Tables *tables, const uint64_t *state, ThreadPair pair, Result *result) {
    Machine *machine = tables->machine;
    World world;
    tables_world(tables, state, NULL, &world);
    const Operation operations[] = {*world_operation(&world, pair.first),
                                    *world_operation(&world, pair.second)};
    const Description steps[] = {machine_describe(machine, world.locals, &operations[0]),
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
    world_release(&world);
}

bool races_gave_warning(const char *warning) {
    return string_starts_with(warning, WARNING_OPENING);
}

bool races_warn(const Graph *graph, Result *result) {
    Interner addresses = {0};
    bool is_nameless = false; // only the trace will tell which accesses they are
    for (size_t number = 0; number < graph->states.count && !is_nameless &&
                            interner_count(&addresses) < MOST_WARNINGS && !limits_reached();
         number++) {
        const uint64_t *state = graph_state(graph, number);
        for (ThreadPair pair = {0}; next_race(graph->space, state, &pair);) {
            is_nameless = pair.first == pair.second;
            if (is_nameless) break;
            const uint64_t address = tables_operation(graph->tables, state, pair.first)->address;
            const uint32_t known = interner_count(&addresses);
            if (interner_add(&addresses, &address, sizeof address) == known)
                warn(graph->tables, state, pair, result);
        }
    }
    const bool has_race = is_nameless || interner_count(&addresses) > 0;
    interner_release(&addresses);
    return has_race;
}

bool races_exist(const Graph *graph) {
    for (size_t number = 0; number < graph->states.count; number++)
        if (next_race(graph->space, graph_state(graph, number), &(ThreadPair){0})) return true;
    return false;
}

typedef struct RaceSearch {
    const Space *space;
    ThreadPair pair;
} RaceSearch;

static bool is_race(void *context, const uint64_t *state) {
    RaceSearch *search = context;
    search->pair = (ThreadPair){0};
    return next_race(search->space, state, &search->pair);
}

bool races_find_path(const Space *space, Target target, Findings *findings,
                     Counterexample *counterexample) {
    RaceSearch search = {.space = space};
    target.is_reached = is_race;
    target.context = &search;
    if (!shortest_find(space, &target, findings, &counterexample->path, NULL)) return false;
    counterexample->victim = search.pair.first;
    counterexample->rival = search.pair.second;
    return true;
}
