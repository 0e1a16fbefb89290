// A run that no longer fails is news only if the code is not what it was. So before a failure is
// called gone, either the source must have been edited, or a check must prove the property.
#include "commands/replay/replay.h"

#include "base/limits.h"
#include "commands/cover/cover.h"
#include "commands/explore/overview.h"
#include "commands/replay/recipe.h"
#include "engine/check/check.h"
#include "frontend/compiled/compiled.h"

#include <string.h>

enum { STATES_OF_AN_OVERVIEW = 200000 };

// How the code compares with that of the saved result.
typedef enum Change {
    CHANGE_NONE,
    CHANGE_EDIT,    // the user's files differ, and nothing else does
    CHANGE_UNCLEAR, // other tools or options are in play, or the result does not say
} Change;

typedef struct Replayer {
    const Source *source;
    const SavedResult *saved;
    CheckOptions options;
    Error *error;
    Machine *machine;
    Change change;
    bool has_same_tools;
    Registers registers; // for a covering state
} Replayer;

// Keeps the ruling of the attempt that gets furthest. One that departs nowhere has NO_STEP, the
// largest.
static bool follow(const Replayer *replayer, Claim *claim, bool allows_aliases) {
    const Trace *trace = claim->saved.trace;
    const Matching matching = {trace, allows_aliases, trace->has_loose_values, {0}};
    bool ok = true;
    for (bool is_judged = false; ok && !is_judged;) {
        Follower follower;
        follower_start(&follower, replayer->machine, claim->saved.memory, matching,
                       replayer->error);
        Ruling ruling = judge_claim(&claim->saved, &replayer->registers, &follower);
        ruling.aliases = matching_describe_aliases(&follower.matching);
        ok = !follower.has_failed;
        is_judged = follower_can_go_on(&follower);
        if (is_judged && (claim->ruling.fate == FATE_COUNT || ruling.fate == FATE_VIOLATED ||
                          ruling.departure > claim->ruling.departure))
            claim->ruling = ruling;
        follower_release(&follower);
    }
    return ok;
}

// Other code has other frames, so of the saved extensions it takes only the threads and the traits.
// What it shares on its stacks is learnt by simulating it, and by searching up to so many states.
static bool follow_on_other_code(const Replayer *replayer, Claim *claim, uint64_t states) {
    const Extensions *saved = &claim->saved.trace->extensions;
    Extensions kept = {0};
    for (size_t index = 0; index < saved->count; index++)
        if (saved->items[index].size == 0) ARRAY_PUSH(&kept, saved->items[index]);
    const bool ok = compiled_set_extensions(replayer->machine, &kept, replayer->error) &&
                    overview_take(replayer->machine, claim->saved.memory, &replayer->options,
                                  states, NULL, replayer->error) &&
                    follow(replayer, claim, false) &&
                    (claim->ruling.fate != FATE_DEPARTS || follow(replayer, claim, true));
    ARRAY_RELEASE(&kept);
    return ok;
}

// A trace that lists a call was made with that call as a step, whether or not it needs to be one.
static void heed_listed_calls(Machine *machine, const Trace *trace) {
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (step->note != NULL) compiled_heed_call(machine, step->note, step->position.line);
    }
}

static bool follow_claim(const Replayer *replayer, Claim *claim) {
    heed_listed_calls(replayer->machine, claim->saved.trace);
    const Fate *fate = &claim->ruling.fate;
    if (replayer->change == CHANGE_NONE && replayer->has_same_tools &&
        !(compiled_set_extensions(replayer->machine, &claim->saved.trace->extensions,
                                  replayer->error) &&
          follow(replayer, claim, false)))
        return false;
    return *fate == FATE_VIOLATED ||
           (follow_on_other_code(replayer, claim, 0) &&
            (*fate != FATE_DEPARTS ||
             follow_on_other_code(replayer, claim, STATES_OF_AN_OVERVIEW)));
}

static bool has_no_covering_state(const Replayer *replayer) {
    Error ignored = {0};
    Cover cover = {0};
    const bool has_none = cover_machine(replayer->machine, &replayer->options, &cover, &ignored) &&
                          cover_exit_code(&cover) == EXIT_NOTHING_FOUND &&
                          cover.run.bounds.count == 0;
    cover_release(&cover);
    error_release(&ignored);
    return has_none;
}

// A proof for fewer threads than the saved run had says nothing of that run.
static bool is_proved(const Replayer *replayer, const SavedTrace *saved) {
    if (saved->is_cover) return has_no_covering_state(replayer);
    CheckOptions options = replayer->options;
    options.models = (ModelList){.items = {saved->memory}, .count = 1};
    options.properties = PROPERTY_BIT(saved->property);
    Error ignored = {0};
    Result result = {0};
    const bool holds =
        saved->property != PROPERTY_COUNT &&
        compiled_set_extensions(replayer->machine, &(Extensions){0}, &ignored) &&
        check_machine(replayer->machine, replayer->source->path, &options, &result, &ignored) &&
        result.runs[0].verdicts[saved->property] == VERDICT_HOLDS &&
        result.threads >= replayer->saved->threads;
    result_release(&result);
    error_release(&ignored);
    return holds;
}

static void weigh_doubt(const Replayer *replayer, Claim *claim) {
    const Fate fate = claim->ruling.fate;
    const bool claims_failure = claim->saved.is_cover || claim->saved.property != PROPERTY_COUNT;
    const bool seems_gone = fate == FATE_DEPARTS || (fate == FATE_HARMLESS && claims_failure);
    if (!seems_gone || replayer->change == CHANGE_EDIT) return;
    if (replayer->change == CHANGE_NONE)
        claim->doubt =
            "The source has not changed, so nothing was mended. The result was edited, or made "
            "by another compiler or release; run `picklock check` again.";
    else if (!is_proved(replayer, &claim->saved))
        claim->doubt =
            "That may be due to another compiler, release or option rather than to an edit, and "
            "a check does not prove the failure gone; run `picklock check` again.";
    if (claim->doubt != NULL) claim->ruling.fate = FATE_UNKNOWN;
}

static void compare_with_saved(Replayer *replayer, const BuildOptions *given) {
    const Fingerprint *then = &replayer->saved->fingerprint;
    const Fingerprint *now = &replayer->machine->fingerprint;
    if (then->source == NULL || then->tools == NULL ||
        strlen(then->source) != strlen(now->source) ||
        recipe_is_overridden(&replayer->saved->build, given))
        return;
    replayer->has_same_tools = strcmp(then->tools, now->tools) == 0;
    if (strcmp(then->source, now->source) == 0)
        replayer->change = CHANGE_NONE;
    else if (replayer->has_same_tools)
        replayer->change = CHANGE_EDIT;
}

static bool find_registers(Replayer *replayer) {
    if (replayer->machine->is_program)
        return error_set(replayer->error, ERROR_INPUT,
                         "%s has main(), but a covering state belongs to a lock",
                         replayer->source->path);
    compiled_keep_one_way(replayer->machine);
    Survey survey;
    const bool ok = survey_open(&survey, replayer->machine, &replayer->options, SURVEY_IN_FULL,
                                replayer->error);
    replayer->registers = survey.registers;
    survey.registers = (Registers){0};
    survey_close(&survey);
    return ok;
}

static bool replay_claims(Replayer *replayer, Replay *replay) {
    for (size_t index = 0; index < replayer->saved->traces.count; index++) {
        ARRAY_PUSH(&replay->claims,
                   (Claim){replayer->saved->traces.items[index], {.fate = FATE_COUNT}, NULL});
        Claim *claim = &replay->claims.items[index];
        if ((claim->saved.is_cover && !find_registers(replayer)) || !follow_claim(replayer, claim))
            return false;
        weigh_doubt(replayer, claim);
    }
    return true;
}

bool replay_source(const Source *source, const SavedResult *saved, const BuildOptions *build,
                   Replay *replay, Error *error) {
    *replay = (Replay){.path = source->path};
    if (!recipe_make(&replay->build, saved, build, source->path, error)) return false;
    Machine *machine = compiled_open(source, &replay->build, 0, error);
    if (machine == NULL) return false;
    replay->is_program = machine->is_program;
    replay->threads =
        replay->is_program && build->threads == 0 ? saved->threads : replay->build.threads;
    Replayer replayer = {source, saved,   {.build = replay->build},
                         error,  machine, .change = CHANGE_UNCLEAR};
    compare_with_saved(&replayer, build);
    const bool ok = replay_claims(&replayer, replay);
    ARRAY_RELEASE(&replayer.registers);
    compiled_close(machine);
    return ok && (!limits_reached() ||
                  error_set(error, ERROR_UNFINISHED, "%s", limits_describe(limits_stop_reason())));
}

void replay_release(Replay *replay) {
    ARRAY_RELEASE(&replay->claims);
    build_options_release(&replay->build);
}

ExitCode replay_exit_code(const Replay *replay) {
    ExitCode code = EXIT_NOTHING_FOUND;
    for (size_t index = 0; index < replay->claims.count; index++) {
        const Fate fate = replay->claims.items[index].ruling.fate;
        if (fate == FATE_VIOLATED) return EXIT_VIOLATION;
        if (fate == FATE_UNKNOWN) code = EXIT_UNFINISHED;
    }
    return code;
}
