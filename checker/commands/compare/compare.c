#include "commands/compare/compare.h"

#include "base/limits.h"
#include "engine/check/check.h"
#include "engine/check/third_thread.h"
#include "engine/result/verdict.h"
#include "frontend/compiled/compiled.h"
#include "report/view/conclusion.h"

#include <string.h>

static const char *bare_name(const char *file) {
    const char *name = string_ends_with(file, "/") ? file : path_last_part(file);
    const size_t length = strlen(name) - language_ending_length(name);
    return length > 0 ? intern_format("%.*s", (int)length, name) : name;
}

static const char *name_among(const char *file, const char *const *files, size_t count) {
    for (size_t index = 0; index < count; index++)
        if (strcmp(bare_name(file), bare_name(files[index])) == 0 &&
            strcmp(file, files[index]) != 0)
            return file;
    return bare_name(file);
}

// Where the check itself did not see every state, counting registers should not cost more than it.
static bool measure(Contender *contender, Machine *machine, const CheckOptions *options) {
    const bool is_proved =
        contender->result.runs[0].verdicts[PROPERTY_MUTUAL_EXCLUSION] == VERDICT_HOLDS;
    Survey survey;
    const bool ok =
        survey_open(&survey, machine, options, is_proved ? SURVEY_IN_FULL : SURVEY_AT_A_GLANCE,
                    &contender->error) &&
        (!is_proved || survey_follow_counters(&survey));
    contender->registers = survey.registers.count;
    contender->extent = survey.extent;
    survey_close(&survey);
    limits_forgive_memory();
    if (ok) contender->cost = solo_round(machine, 0);
    return ok;
}

static bool examine(Contender *contender, const CheckOptions *options) {
    Error *error = &contender->error;
    if (limits_reached())
        return error_set(error, ERROR_UNFINISHED, "%s", limits_describe(limits_stop_reason()));
    // The table is to say under which models a file holds, and not just that it fails under one.
    CheckOptions whole = *options;
    whole.omitted_stages |= STAGE_LATER_MODELS;
    Source source = {0};
    Machine *machine = source_load(&source, contender->file, error)
                           ? compiled_open(&source, &options->build, options->rounds, error)
                           : NULL;
    const bool ok = machine != NULL &&
                    check_machine(machine, contender->file, &whole, &contender->result, error) &&
                    (machine->is_program || measure(contender, machine, options)) &&
                    third_thread_check(&machine, &source, options, &contender->result, error);
    compiled_close(machine);
    source_release(&source);
    limits_forgive_memory();
    return ok;
}

static Standing standing_after(const Error *error) {
    if (compiler_hit_thread_limit(error)) return STANDING_THREAD_LIMIT;
    return error->kind == ERROR_UNFINISHED ? STANDING_UNFINISHED : STANDING_ERROR;
}

static const char *failure_of(const Contender *contender) {
    static const char *const excuses[] = {[STANDING_THREAD_LIMIT] = "too many threads",
                                          [STANDING_UNFINISHED] = "not reached",
                                          [STANDING_ERROR] = "error"};
    if (contender->standing != STANDING_CHECKED) return excuses[contender->standing];
    return conclusion_failure(&contender->result);
}

static const char *kinds_of_assumptions(const Result *result) {
    Assumptions all = conclusion_assumptions(result);
    Text kinds = {0};
    for (AssumptionKind kind = 0; kind < ASSUMPTION_KIND_COUNT; kind++) {
        bool is_used = false;
        for (size_t index = 0; index < all.count; index++) is_used |= all.items[index].kind == kind;
        if (is_used)
            text_format(&kinds, "%s%s", kinds.count > 0 ? " " : "", assumption_kind_name(kind));
    }
    ARRAY_RELEASE(&all);
    return kinds.count > 0 ? intern_owned(text_take(&kinds)) : NULL;
}

Comparison compare_files(const char *const *files, size_t count, const CheckOptions *options) {
    Comparison comparison = {.threads = options->build.threads,
                             .models = memory_models_or_defaults(options->models)};
    if (options->models.count == 0)
        comparison.models.items[comparison.models.count++] = memory_model_of_c();
    for (size_t index = 0; index < count; index++) {
        Contender contender = {.file = files[index],
                               .name = name_among(files[index], files, count)};
        limits_allot_time((uint32_t)(count - index));
        if (!examine(&contender, options)) contender.standing = standing_after(&contender.error);
        contender.failure = failure_of(&contender);
        if (contender.standing == STANDING_CHECKED)
            contender.assumptions = kinds_of_assumptions(&contender.result);
        ARRAY_PUSH(&comparison.contenders, contender);
    }
    return comparison;
}

void comparison_release(Comparison *comparison) {
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        Contender *contender = &comparison->contenders.items[index];
        error_release(&contender->error);
        result_release(&contender->result);
    }
    ARRAY_RELEASE(&comparison->contenders);
}

static ExitCode exit_code_of(const Contender *contender) {
    if (contender->standing != STANDING_CHECKED)
        return contender->error.kind == ERROR_INPUT ? EXIT_BAD_INPUT : EXIT_UNFINISHED;
    const ExitCode code = result_exit_code(&contender->result);
    const bool lacks_registers =
        !contender->result.is_program && contender->extent == EXTENT_UNFINISHED;
    return code == EXIT_NOTHING_FOUND && lacks_registers ? EXIT_UNFINISHED : code;
}

ExitCode comparison_exit_code(const Comparison *comparison) {
    ExitCode code = EXIT_NOTHING_FOUND;
    bool has_any = false;
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        const Contender *contender = &comparison->contenders.items[index];
        if (contender->standing == STANDING_THREAD_LIMIT) continue;
        code = exit_code_graver(code, exit_code_of(contender));
        has_any = true;
    }
    return has_any ? code : EXIT_BAD_INPUT;
}
