#include "engine/check/check.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/check/budgets.h"
#include "engine/check/decide.h"
#include "frontend/compiled/compiled.h"

typedef struct Subject {
    Machine *machine;
    const MemoryModel *memory;
    const CheckOptions *options;
    Result *result;
    Error *error;
} Subject;

static bool attempt(const Subject *subject, Precision precision, Run *run, bool *has_false_alarm) {
    run_release(run);
    run->memory = subject->memory;
    Driver driver;
    bool ok = driver_prepare(&driver, subject->machine, subject->memory, subject->options,
                             subject->error);
    driver.proof = precision;
    ok = ok && decide(&driver, subject->result, run);
    *has_false_alarm = ok && driver.has_false_alarm && !limits_reached();
    driver_close(&driver);
    return ok;
}

// Only a model that keeps old writes can raise a false alarm. Its proof is then tried again with
// more anchors, and at last given up for an exact search, which keeps what has been proved.
static bool check_under(const Subject *subject) {
    const double began = limits_now();
    Run *run = &subject->result->runs[subject->result->run_count++];
    subject->result->races_decide |= subject->memory->histories != NULL;
    status_line_begin(subject->memory->name);
    bool ok = true;
    bool has_false_alarm = true;
    PropertySet proved = 0;
    for (uint32_t recent = 1; has_false_alarm && recent <= MOST_RECENT_WRITES_OF_A_PROOF;
         recent *= 2) {
        ok = attempt(subject, (Precision){false, recent}, run, &has_false_alarm);
        proved |= run_properties_with(run, VERDICT_HOLDS);
    }
    if (has_false_alarm && !subject->options->is_hurried)
        ok = attempt(subject, (Precision){true, RECENT_WRITES_OF_A_BOUND}, run, &has_false_alarm);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((proved & PROPERTY_BIT(property)) != 0 && run->verdicts[property] != VERDICT_VIOLATED)
            run->verdicts[property] = VERDICT_HOLDS;
    run->has_open_alarm = has_false_alarm;
    status_line_end();
    limits_forgive_memory();
    run->seconds = limits_now() - began;
    return ok;
}

static bool ends_well(const Run *run) {
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (run->verdicts[property] != VERDICT_HOLDS && run->verdicts[property] != VERDICT_SKIPPED)
            return false;
    return true;
}

static Result start_result(const Machine *machine, const char *path, const CheckOptions *options) {
    Result result = {.file = duplicate_string(path),
                     .is_program = machine->is_program,
                     .has_doorway = machine->has_doorway,
                     .is_strict = options->is_strict,
                     .is_unfolded = options->is_unfolded,
                     .named = options->properties};
    for (uint32_t index = 0; index < machine->endless_loop_count; index++)
        ARRAY_PUSH(&result.endless_loops, machine->methods->endless_loop(machine, index));
    result.build = build_options_copy(&options->build);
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
    if (machine->has_weak_order && !result->races_decide &&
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

bool check_machine(Machine *machine, const char *path, const CheckOptions *options, Result *result,
                   Error *error) {
    *result = start_result(machine, path, options);
    const ModelList models = memory_models_or_defaults(options->models);
    bool ok = true;
    for (size_t index = 0; ok && index < models.count; index++) {
        limits_share_time((uint32_t)(models.count - index));
        ok = check_under(&(Subject){machine, models.items[index], options, result, error});
    }
    result->threads = machine->thread_count;
    if (ok)
        warn_of_what_is_unchecked(machine, options, result);
    else
        result_release(result);
    return ok;
}

bool check_source(const Source *source, const CheckOptions *options, Result *result, Error *error) {
    Machine *machine = compiled_open(source, &options->build, options->rounds, error);
    const bool ok = machine != NULL && check_machine(machine, source->path, options, result, error);
    compiled_close(machine);
    return ok;
}
