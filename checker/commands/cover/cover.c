// One pass over the states says whether a covering state exists. If so, the argument is planned on
// the tables as three shortest runs and the stores between them, and then played on the code.
#include "commands/cover/cover.h"

#include "base/limits.h"
#include "engine/check/bounds.h"
#include "engine/search/shortest.h"
#include "engine/space/table_space.h"
#include "frontend/compiled/compiled.h"
#include "report/text/text_report.h"

#include <stdio.h>
#include <string.h>

// Beyond a search that was cut short, a run may go on for ever.
enum { MOST_STATES_PAST_A_BOUND = 400000 };

typedef struct Hunt {
    const Space *space;
    const Tables *tables;
    const Registers *registers;
    uint64_t most_states; // for each run that is sought
    Findings findings;    // of those searches
    ThreadMask entrants;  // that move in the latest
    // Of the state last judged.
    size_t covered;
    ThreadMask coverers;
    uint32_t spare;
} Hunt;

static bool has_entered(void *context, const uint64_t *state) {
    const Hunt *hunt = context;
    return (tables_threads_in(hunt->tables, state, PHASE_CRITICAL) & hunt->entrants) != 0;
}

// Appends a run of just these threads in which one of them enters.
static bool find_entry(Hunt *hunt, ThreadMask threads, const uint64_t *start, Path *path,
                       uint64_t *end) {
    hunt->entrants = threads;
    const Target target = {.is_reached = has_entered,
                           .context = hunt,
                           .start = start,
                           .most_states = hunt->most_states,
                           .movers = threads};
    return shortest_find(hunt->space, &target, &hunt->findings, path, end);
}

static void measure_cover(Hunt *hunt, const uint64_t *state) {
    const Operation *stores[MAX_THREADS];
    size_t count = 0;
    hunt->coverers = 0;
    for (uint32_t thread = 0; thread < hunt->tables->thread_count; thread++) {
        const Operation *next = tables_operation(hunt->tables, state, thread);
        if (!argument_is_pending_store(next)) continue;
        stores[count++] = next;
        hunt->coverers |= thread_mask_of(thread);
    }
    hunt->covered = 0;
    for (size_t index = 0; index < hunt->registers->count && count > 0; index++) {
        bool is_covered = false;
        for (size_t store = 0; store < count && !is_covered; store++)
            is_covered = register_is_within(&hunt->registers->items[index], stores[store]->address,
                                            stores[store]->size);
        hunt->covered += is_covered;
    }
}

static Approach judge(Hunt *hunt, const uint64_t *state) {
    measure_cover(hunt, state);
    if (hunt->coverers == 0 || hunt->covered < hunt->registers->count) return APPROACH_PARTIAL;
    const ThreadMask idle = tables_threads_in(hunt->tables, state, PHASE_IDLE);
    const uint32_t placed = (uint32_t)__builtin_popcountll(idle | hunt->coverers);
    if (idle == 0 || placed < hunt->tables->thread_count) return APPROACH_NO_SPARE;
    Path path = {0};
    bool enters = false;
    for (ThreadMask left = idle; left != 0 && !enters; left &= left - 1) {
        hunt->spare = (uint32_t)__builtin_ctzll(left);
        enters = find_entry(hunt, thread_mask_of(hunt->spare), state, &path, NULL);
    }
    ARRAY_RELEASE(&path);
    return enters ? APPROACH_COVERING : APPROACH_BLOCKED;
}

static bool is_covering(void *context, const uint64_t *state) {
    return judge(context, state) == APPROACH_COVERING;
}

static void judge_all(Hunt *hunt, const Graph *graph, Cover *cover) {
    for (size_t number = 0;
         number < graph->states.count && cover->approach != APPROACH_COVERING && !limits_reached();
         number++) {
        const Approach approach = judge(hunt, graph_state(graph, number));
        if (approach > cover->approach) cover->approach = approach;
        if (hunt->covered > cover->most_covered) cover->most_covered = hunt->covered;
    }
}

// False if a bound stands in the way of the thread's store.
static bool land_store(const Space *space, uint32_t thread, uint64_t *state) {
    Expansion expansion;
    expansion_start(&expansion, space);
    table_space_expand_thread(space->tables, state, thread, &expansion, NULL);
    const bool lands = expansion.count > 0;
    if (lands) memcpy(state, expansion.successors, space->words * sizeof *state);
    expansion_release(&expansion);
    return lands;
}

static Sequel plan_sequel(Hunt *hunt, uint64_t *state, Path *path) {
    for (ThreadMask left = hunt->coverers; left != 0; left &= left - 1)
        if (!land_store(hunt->space, (uint32_t)__builtin_ctzll(left), state)) return SEQUEL_BOUNDED;
    Findings *findings = &hunt->findings;
    findings_release(findings);
    if (find_entry(hunt, hunt->coverers, state, path, NULL)) return SEQUEL_ENTERS;
    if (!findings->is_complete || findings->unknowns.count > 0 || findings_met_any_bound(findings))
        return SEQUEL_BOUNDED;
    return findings->fails ? SEQUEL_FAILS : SEQUEL_STUCK;
}

static bool show_covering(Hunt *hunt, Cover *cover, Error *error) {
    uint64_t *state = allocate(hunt->tables->words, sizeof *state);
    Plan plan = {0};
    const Target target = {.is_reached = is_covering, .context = hunt};
    const bool is_found =
        shortest_find(hunt->space, &target, &hunt->findings, &plan.approach, state) &&
        find_entry(hunt, thread_mask_of(hunt->spare), state, &plan.entry, state);
    Covering *covering = &cover->covering;
    covering->coverers = hunt->coverers;
    covering->spare = hunt->spare;
    if (is_found) covering->sequel = plan_sequel(hunt, state, &plan.sequel);
    const bool ok =
        limits_reached() ||
        (is_found
             ? argument_play(hunt->tables->machine, &plan, &cover->registers, covering, error)
             : error_set(error, ERROR_INTERNAL, "a covering state was found, but no trace of it"));
    ARRAY_RELEASE(&plan.approach);
    ARRAY_RELEASE(&plan.entry);
    ARRAY_RELEASE(&plan.sequel);
    release(state);
    return ok;
}

static bool hunt_in(Survey *survey, Cover *cover, Error *error) {
    const Space *space = survey->graph->space;
    if (survey->extent == EXTENT_BOUNDED)
        bounds_report(&survey->driver, space, false, &cover->run.bounds);
    Hunt hunt = {.space = space,
                 .tables = space->tables,
                 .registers = &cover->registers,
                 .most_states =
                     survey->driver.findings.is_truncated ? MOST_STATES_PAST_A_BOUND : 0};
    judge_all(&hunt, survey->graph, cover);
    graph_release(survey->graph);
    const bool ok = cover->approach != APPROACH_COVERING || show_covering(&hunt, cover, error);
    findings_release(&hunt.findings);
    return ok;
}

// Names allow every run of the code and perhaps more. So if they come no nearer to a covering state
// than the runs within the bounds have, no run does.
static bool hunt_among_names(Survey *survey, Cover *cover) {
    if (!survey_follow_counters(survey)) return false;
    if (survey->graph == NULL) return true;
    const Space *space = survey->graph->space;
    Hunt hunt = {.space = space, .tables = space->tables, .registers = &cover->registers};
    Cover named = {0};
    judge_all(&hunt, survey->graph, &named);
    const bool is_proof = named.approach == cover->approach &&
                          named.most_covered == cover->most_covered &&
                          !findings_teach(&hunt.findings) && !space->rules->is_void(space);
    findings_release(&hunt.findings);
    if (!is_proof) return true;
    const Findings *findings = &survey->counting.findings;
    cover->extent = EXTENT_COMPLETE;
    cover->has_alarm = findings->breaks_exclusion || findings->fails;
    cover->run.states = findings->states;
    ARRAY_RELEASE(&cover->run.bounds);
    counters_list_assumptions(survey->counting.counters, &cover->run.assumptions);
    return true;
}

bool cover_machine(Machine *machine, const CheckOptions *options, Cover *cover, Error *error) {
    const double began = limits_now();
    Survey survey;
    bool ok = survey_open(&survey, machine, options, SURVEY_IN_FULL, error);
    cover->fingerprint = machine->fingerprint;
    ARRAY_APPEND(&cover->registers, &survey.registers);
    cover->run.states = survey.driver.findings.states;
    cover->breaks_exclusion = survey.driver.findings.breaks_exclusion;
    cover->fails = survey.driver.findings.fails;
    cover->extent = survey.extent;
    if (ok && survey.extent != EXTENT_UNFINISHED) ok = hunt_in(&survey, cover, error);
    if (ok && survey.extent == EXTENT_BOUNDED && cover->approach != APPROACH_COVERING)
        ok = hunt_among_names(&survey, cover);
    if (cover->covering.trace == NULL && (limits_reached() || cover->extent == EXTENT_UNFINISHED)) {
        cover->extent = EXTENT_UNFINISHED;
        cover->approach = APPROACH_PARTIAL;
        cover->run.unfinished =
            limits_describe(limits_reached() ? limits_stop_reason() : STOP_MEMORY);
    }
    survey_close(&survey);
    cover->run.seconds = limits_now() - began;
    return ok;
}

bool cover_source(const Source *source, const CheckOptions *options, Cover *cover, Error *error) {
    *cover =
        (Cover){.file = source->path, .threads = options->build.threads, .build = &options->build};
    Machine *machine = compiled_open(source, &options->build, options->rounds, error);
    bool ok = machine != NULL;
    if (ok) text_report_warnings(machine->warnings, machine->warning_count);
    if (ok && machine->is_program)
        ok = error_set(error, ERROR_INPUT,
                       "%s has main(), so it is a program; cover needs a lock, with lock() and "
                       "unlock()",
                       source->path);
    if (ok && machine_several_ways(machine) != 0) {
        fprintf(stderr,
                "picklock: warning: the covering argument is about writers, so every thread goes "
                "in by %s()\n",
                machine->acquire_names[WAY_LOCK]);
        compiled_keep_one_way(machine);
    }
    ok = ok && cover_machine(machine, options, cover, error);
    compiled_close(machine);
    return ok;
}

void cover_release(Cover *cover) {
    run_release(&cover->run);
    ARRAY_RELEASE(&cover->registers);
    trace_destroy(cover->covering.trace);
    *cover = (Cover){0};
}

ExitCode cover_exit_code(const Cover *cover) {
    if (cover->approach == APPROACH_COVERING) return EXIT_VIOLATION;
    return cover->extent == EXTENT_UNFINISHED ? EXIT_UNFINISHED : EXIT_NOTHING_FOUND;
}
