#include "engine/check/check.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/budgets.h"
#include "engine/check/chance.h"
#include "engine/check/decide.h"
#include "engine/check/same_runs.h"
#include "engine/check/volatile_races.h"
#include "engine/check/wait_loops.h"
#include "engine/result/verdict.h"
#include "frontend/compiled/compiled.h"

typedef struct Subject {
    Machine *machine;
    const MemoryModel *memory;
    const CheckOptions *options;
    Result *result;
    Error *error;
    Models *models;
    const Run *sequential; // as decide() takes it
} Subject;

// C gives a program with a race no meaning, so nothing holds under its model unless there is none.
static PropertySet wanted_properties(const Subject *subject, const MemoryModel *memory) {
    const Result *result = subject->result;
    const PropertySet named = result->named != 0 ? result->named : ALL_PROPERTIES;
    const PropertySet wanted = named & result_applicable(result) & ~subject->options->left_out;
    return memory->has_happens_before ? wanted | PROPERTY_BIT(PROPERTY_DATA_RACES) : wanted;
}

static void add_model(const Subject *subject, const MemoryModel *memory, bool is_if_needed) {
    subject->models->items[subject->models->count++] =
        (ModelCheck){.memory = memory,
                     .evidence = {wanted_properties(subject, memory), subject->result->named,
                                  .ways = machine_several_ways(subject->machine)},
                     .is_if_needed = is_if_needed};
}

// The stages are run once for each of these, for as long as an alarm stays open. An exact space
// raises none, and so has only the first.
typedef struct Pass {
    Precision precision;
    uint64_t states_to_confirm; // an alarm; the coarser the proof, the sooner a finer one is tried
} Pass;

static const Pass passes[] = {
    {{FIDELITY_PROVES, 1}, STATES_TO_CONFIRM_AN_ALARM},
    {{FIDELITY_PROVES, 2}, STATES_TO_CONFIRM_A_FINER_ALARM},
    {{FIDELITY_PROVES, 4}, STATES_TO_CONFIRM_THE_FINEST_ALARM},
    {{FIDELITY_REFUTES, 2}, STATES_TO_CONFIRM_A_FINER_ALARM}, // for a bound in place of a proof
};

// `*stops_short` is as in a Driver, and stays set only if names have left a byte's wrap undecided.
static bool run_pass(const Subject *subject, Pass pass, bool *stops_short, Evidence *evidence,
                     Run *run) {
    if ((subject->options->omitted_stages & STAGE_LONG_ALARMS) != 0) {
        if (pass.precision.fidelity == FIDELITY_REFUTES) return true;
        pass.states_to_confirm = STATES_TO_CONFIRM_AN_ALARM;
    }
    Driver driver;
    bool ok = driver_prepare(&driver, subject->machine, subject->memory, subject->options,
                             subject->error);
    driver.proof = pass.precision;
    driver.states_to_confirm = pass.states_to_confirm;
    driver.stops_short_of_bytes = *stops_short;
    ok = ok && decide(&driver, subject->models, subject->sequential, subject->result, run);
    *stops_short = driver.has_stopped_short && !evidence_shows_unsafety(evidence) &&
                   !limits_reached() && run->bounds.count > 0;
    driver_close(&driver);
    return ok;
}

static bool run_passes(const Subject *subject) {
    const double began = limits_now();
    Run *run = &subject->result->runs[subject->result->run_count++];
    run->memory = subject->memory;
    Evidence *evidence = &models_find(subject->models, subject->memory)->evidence;
    status_line_begin(subject->memory->name);
    bool ok = true;
    bool stops_short = true;
    for (size_t pass = 0; ok && pass < COUNT_OF(passes) && (pass == 0 || run->has_open_alarm);
         pass++) {
        ok = run_pass(subject, passes[pass], &stops_short, evidence, run);
        if (!ok || !stops_short) continue;
        stops_short = false;
        ok = run_pass(subject, passes[pass], &stops_short, evidence, run);
    }
    evidence_release(evidence, run);
    status_line_end();
    limits_forgive_memory();
    run->seconds = limits_now() - began;
    return ok;
}

// A short simulation mostly tells whether a search under `sc` could answer for the model.
static bool may_have_same_runs(const Subject *subject, bool *may) {
    Driver driver;
    const bool ok = driver_open(&driver, subject->machine, memory_model_strongest(),
                                subject->options, subject->error);
    *may = ok && !driver.knowledge.saw_failure &&
           same_runs_may_be(subject->machine, subject->memory, subject->options);
    driver_close(&driver);
    return ok;
}

// Makes the run under `sc` that the user did not ask for. It is left out of the result, and so are
// its warnings unless it answers.
static bool search_unasked(const Subject *subject, Result *unasked) {
    bool may = false;
    if (!may_have_same_runs(subject, &may)) return false;
    if (!may) return true;
    CheckOptions options = *subject->options;
    options.omitted_stages |= STAGE_NEWS | STAGE_FURTHER_FAILURES | STAGE_LATER_MODELS;
    *unasked = (Result){.is_program = true, .named = subject->result->named};
    ARRAY_APPEND(&unasked->endless_loops, &subject->result->endless_loops);
    Models models = {0};
    const Subject own = {subject->machine,
                         memory_model_strongest(),
                         &options,
                         unasked,
                         subject->error,
                         &models,
                         NULL};
    add_model(&own, own.memory, false);
    models.items[0].evidence.wanted |= PREMISES_OF_SAME_RUNS;
    const bool ok = run_passes(&own);
    models_release_runs(&models);
    return ok;
}

static bool check_under(const Subject *subject) {
    if (!same_runs_may_be(subject->machine, subject->memory, subject->options))
        return run_passes(subject);
    const double began = limits_now();
    const Evidence *evidence = &models_find(subject->models, subject->memory)->evidence;
    Subject own = *subject;
    Result unasked = {0};
    const Run *sequential = result_run_under(subject->result, memory_model_strongest());
    const bool lacks_run =
        sequential == NULL ||
        (sequential->verdicts[PROPERTY_DATA_RACES] == VERDICT_SKIPPED &&
         (run_properties_with(sequential, VERDICT_HOLDS) & evidence->wanted) == evidence->wanted);
    bool ok = !lacks_run || search_unasked(subject, &unasked);
    if (lacks_run) sequential = result_run_under(&unasked, memory_model_strongest());
    if (sequential != NULL &&
        same_runs_may_be(subject->machine, subject->memory, subject->options) &&
        same_runs_answer(sequential, subject->memory, evidence->wanted))
        own.sequential = sequential;
    for (size_t index = 0; own.sequential != NULL && index < unasked.warnings.count; index++)
        result_warn(subject->result, "%s", unasked.warnings.items[index]);
    ok = ok && run_passes(&own);
    if (ok) subject->result->runs[subject->result->run_count - 1].seconds = limits_now() - began;
    result_release(&unasked);
    return ok;
}

static bool ends_well(const Run *run) {
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (run->verdicts[property] != VERDICT_HOLDS && run->verdicts[property] != VERDICT_SKIPPED)
            return false;
    return true;
}

static Result start_result(const Machine *machine, const char *path, const CheckOptions *options) {
    Result result = {.file = intern(path),
                     .is_program = machine->is_program,
                     .fingerprint = machine->fingerprint,
                     .has_doorway = machine->has_doorway,
                     .is_strict = options->is_strict,
                     .allows_bounded = options->allows_bounded,
                     .is_unfolded = options->is_unfolded,
                     .named = options->properties};
    for (uint32_t index = 0; index < machine->endless_loop_count; index++)
        ARRAY_PUSH(&result.endless_loops, machine->methods->endless_loop(machine, index));
    for (size_t index = 0; index < machine->warning_count; index++)
        result_warn(&result, "%s", machine->warnings[index]);
    // A replay needs the names that `auto` stood for.
    BuildOptions build = options->build;
    build.shared = (StringList){0};
    ARRAY_APPEND(&build.shared, &machine->shared_names);
    result.build = build_options_copy(&build);
    ARRAY_RELEASE(&build.shared);
    return result;
}

// A pass must not seem to say more than it does.
static void warn_of_what_is_unchecked(const Machine *machine, const CheckOptions *options,
                                      Result *result) {
    if (machine->has_other_role && options->build.role == NULL)
        result_warn(result,
                    "%s has main(), so it was checked as a program, and the mutual exclusion of "
                    "its lock() was not checked; --as lock checks it",
                    result->file);
    if (machine->has_other_role && !machine->is_program)
        result_warn(result, "main() is not run under --as lock; whatever it sets up for the lock "
                            "belongs in init()");
    for (Property property = 0; !options->are_defaults && property < PROPERTY_COUNT; property++)
        if ((result->named & ~result_applicable(result) & PROPERTY_BIT(property)) != 0)
            result_warn(result, "%s was not checked, since %s", property_name(property),
                        result_why_inapplicable(result, property));
    const Verdict assertions = result->runs[0].verdicts[PROPERTY_ASSERTIONS];
    if (machine->is_program && !machine->has_assertion &&
        (assertions == VERDICT_HOLDS || assertions == VERDICT_BOUNDED))
        result_warn(result, "the program asserts nothing, so `assertions` covers only crashes and "
                            "misuse; add an assert() of what must be true");
    if (machine->is_program && machine->thread_count == 1 && ends_well(&result->runs[0]))
        result_warn(
            result, "main() creates no thread, so nothing concurrent was checked%s",
            options->build.arguments.count == 0 ? "; any arguments that it needs go after --" : "");
    if (machine->has_weak_order && options->models.count > 0 &&
        result_run_under(result, memory_model_of_c()) == NULL &&
        result_exit_code(result) != EXIT_VIOLATION)
        result_warn(result,
                    "the file names memory orders weaker than seq_cst, which went unchecked; "
                    "--memory %s checks them",
                    memory_model_of_c()->name);
    if (machine->counts_processors)
        result_warn(result,
                    "the code asks how many processors there are, and was told %u; -n sets that",
                    options->build.threads);
}

static bool settle_shared_names(Machine *machine, const char *path, const CheckOptions *options,
                                Error *error) {
    const char *unknown =
        machine->shared_names.count > 0 ? compiled_unknown_shared_name(machine) : NULL;
    if (unknown != NULL)
        return error_set(error, ERROR_INPUT,
                         "%s has no global or static variable `%s`; --shared takes names such as "
                         "`flag` and `lock.turn`, with no index, or `auto`",
                         path, unknown);
    return !machine->lacks_awaited_names || wait_loops_share_variables(machine, options, error);
}

// C's model takes a fence in assembly for one of its own, but other processors cannot run it.
static void assume_x86(const Machine *machine, Result *result) {
    for (size_t index = 0; index < result->run_count; index++) {
        const Assumption assumption = {ASSUMPTION_X86, machine->methods->assembly_position(machine),
                                       NULL};
        if (assumption.position.file != NULL)
            ARRAY_PUSH(&result->runs[index].assumptions, assumption);
    }
}

// C's model speaks for other processors, but only of the code that this one compiles.
static void assume_this_processor(const Machine *machine, Result *result) {
    for (Run *run = result->runs; run < result->runs + result->run_count; run++)
        for (size_t index = 0;
             run->memory == memory_model_of_c() && index < machine->processor_test_count; index++)
            assumptions_add(&run->assumptions, (Assumption){ASSUMPTION_THIS_PROCESSOR,
                                                            machine->processor_tests[index], NULL});
}

// The default models do not test memory orders, and take a `volatile` to order what is around it.
// So C's own model follows them wherever the code leans on either, unless it has failed already.
static bool check_what_is_left(Subject subject) {
    Machine *machine = subject.machine;
    if (!models_may_need_language(machine) || result_exit_code(subject.result) == EXIT_VIOLATION)
        return true;
    limits_share_time(1);
    subject.memory = memory_model_of_c();
    bool is_needed = machine->has_weak_order || subject.options->random_seconds > 0 ||
                     evidence_violated(&models_find(subject.models, subject.memory)->evidence) != 0;
    if (!is_needed && !volatile_races_find(machine, subject.options, &is_needed, subject.error))
        return false;
    return !is_needed || check_under(&subject);
}

static bool check_under_each_model(Subject subject) {
    const bool are_defaults = subject.options->models.count == 0;
    const ModelList models = memory_models_or_defaults(subject.options->models);
    for (size_t index = 0; index < models.count; index++)
        add_model(&subject, models.items[index], false);
    if (are_defaults) add_model(&subject, memory_model_of_c(), true);
    for (size_t index = 0; index < models.count; index++) {
        const bool may_add_one = are_defaults && models_may_need_language(subject.machine) &&
                                 result_exit_code(subject.result) != EXIT_VIOLATION;
        limits_share_time((uint32_t)(models.count - index) + may_add_one);
        subject.memory = models.items[index];
        if (!check_under(&subject)) return false;
        if (subject.models->is_void) return true;
    }
    if (are_defaults && !check_what_is_left(subject)) return false;
    if (are_defaults || result_run_under(subject.result, memory_model_of_c()) != NULL)
        assume_x86(subject.machine, subject.result);
    assume_this_processor(subject.machine, subject.result);
    return true;
}

// Such a program has most likely printed its usage.
static bool require_arguments(const Machine *machine, const Result *result, Error *error) {
    if (!machine->takes_arguments || result->build.arguments.count > 0 ||
        machine->thread_count > 1 || !ends_well(&result->runs[0]))
        return true;
    return error_set(error, ERROR_INPUT,
                     "%s ends before it creates a thread, so it seems to need arguments; give them "
                     "after --, as in 'picklock check %s -- 2 3'",
                     result->file, result->file);
}

static bool check_once(Subject subject, const char *path, bool *is_void) {
    *subject.result = start_result(subject.machine, path, subject.options);
    Models models = {0};
    subject.models = &models;
    const bool ok = check_under_each_model(subject);
    *is_void = models.is_void;
    models_release_runs(&models);
    // A model that had a look may never have got its turn.
    for (size_t index = 0; index < models.count; index++)
        evidence_release(&models.items[index].evidence, &(Run){0});
    return ok;
}

bool check_machine(Machine *machine, const char *path, const CheckOptions *options, Result *result,
                   Error *error) {
    *result = (Result){0};
    if (!settle_shared_names(machine, path, options, error)) return false;
    const Subject subject = {machine, NULL, options, result, error, NULL, NULL};
    bool is_void = false;
    bool ok = check_once(subject, path, &is_void);
    if (ok && is_void) {
        result_release(result);
        ok = chance_follow_seeds(machine, error) && check_once(subject, path, &is_void);
    }
    ok = ok && require_arguments(machine, result, error);
    result->threads = machine->thread_count;
    if (ok)
        warn_of_what_is_unchecked(machine, options, result);
    else
        result_release(result);
    return ok;
}
