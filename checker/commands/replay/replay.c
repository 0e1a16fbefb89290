// A trace is followed under its own names first, and under other names only if that departs.
#include "commands/replay/replay.h"

#include "base/limits.h"
#include "commands/cover/survey.h"
#include "commands/explore/overview.h"
#include "commands/replay/judge.h"
#include "commands/replay/recipe.h"
#include "frontend/compiled/compiled.h"

#include <string.h>

enum { MOST_GUESSES = 500, STATES_OF_AN_OVERVIEW = 200000 };

typedef struct Replayer {
    Machine *machine;
    const CheckOptions *options;
    Error *error;
    Registers registers; // for a covering state
} Replayer;

static char *describe_aliases(const Matching *matching) {
    Text text = {0};
    for (size_t index = 0; index < matching->aliases.count; index++) {
        const Alias *alias = &matching->aliases.items[index];
        if (strcmp(alias->saved, alias->present) != 0)
            text_format(&text, "%s%s for %s", text.count > 0 ? ", " : "", alias->present,
                        alias->saved);
    }
    return text.count > 0 ? text_take(&text) : NULL;
}

// Whether it is nearer to the violation. A run that departs nowhere has NO_STEP, the largest.
static bool is_better(const Ruling *ruling, const Ruling *best) {
    if (best->fate == FATE_COUNT || ruling->fate == FATE_VIOLATED) return true;
    if (best->fate == FATE_UNKNOWN || ruling->fate == FATE_UNKNOWN)
        return best->fate != FATE_UNKNOWN;
    return ruling->departure > best->departure;
}

static void offer(Claim *claim, Ruling ruling) {
    const bool wins = is_better(&ruling, &claim->ruling);
    ruling_release(wins ? &claim->ruling : &ruling);
    if (wins) claim->ruling = ruling;
}

static bool try_guesses(const Replayer *replayer, Claim *claim, bool allows_aliases) {
    Guesses guesses = {0};
    bool ok = true;
    bool goes_on = true;
    for (size_t count = 0; ok && goes_on && count < MOST_GUESSES && !limits_reached(); count++) {
        Follower follower;
        const Matching matching = {.saved = claim->trace, .allows_aliases = allows_aliases};
        follower_start(&follower, replayer->machine, claim->memory, matching, &guesses,
                       replayer->error);
        Ruling ruling = judge_claim(claim, &replayer->registers, &follower);
        ruling.aliases = describe_aliases(&follower.matching);
        ok = !follower.has_failed;
        if (ok && !schedule_is_void(&follower.schedule)) {
            offer(claim, ruling);
            goes_on = claim->ruling.fate != FATE_VIOLATED && guesses_advance(&guesses);
        } else {
            ruling_release(&ruling);
            guesses.count = 0;
        }
        follower_release(&follower);
    }
    if (ok && goes_on)
        offer(claim, (Ruling){.fate = FATE_UNKNOWN,
                              .departure = NO_STEP,
                              .words = duplicate_string(
                                  "The file leaves more choices open than could be tried.")});
    ARRAY_RELEASE(&guesses);
    return ok;
}

static bool try_names(const Replayer *replayer, Claim *claim) {
    return try_guesses(replayer, claim, false) &&
           (claim->ruling.fate != FATE_DEPARTS || try_guesses(replayer, claim, true));
}

// The check that saved the trace may have known of shared stack variables that only a search finds.
static bool replay_claim(const Replayer *replayer, Claim *claim) {
    Machine *machine = replayer->machine;
    if (!overview_take(machine, claim->memory, replayer->options, 0, NULL, replayer->error) ||
        !try_names(replayer, claim))
        return false;
    const uint32_t extensions = machine->extensions;
    return claim->ruling.fate != FATE_DEPARTS ||
           (overview_take(machine, claim->memory, replayer->options, STATES_OF_AN_OVERVIEW, NULL,
                          replayer->error) &&
            (machine->extensions == extensions || try_names(replayer, claim)));
}

static bool find_registers(Replayer *replayer, const char *path) {
    if (replayer->machine->is_program)
        return error_set(replayer->error, ERROR_INPUT,
                         "%s has main(), but a covering state belongs to a lock", path);
    compiled_keep_one_way(replayer->machine);
    Survey survey;
    const bool ok =
        survey_open(&survey, replayer->machine, replayer->options, SURVEY_IN_FULL, replayer->error);
    replayer->registers = survey.registers;
    survey.registers = (Registers){0};
    survey_close(&survey);
    return ok;
}

static void add_claim(Replay *replay, const Trace *trace, const MemoryModel *memory,
                      Property property, bool is_cover) {
    if (trace != NULL)
        ARRAY_PUSH(&replay->claims,
                   (Claim){trace, memory, property, is_cover, {.fate = FATE_COUNT}});
}

static void add_claims(Replay *replay, const SavedResult *saved) {
    for (size_t index = 0; index < saved->result.run_count; index++) {
        const Run *run = &saved->result.runs[index];
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            add_claim(replay, run->traces[property], run->memory, property, false);
    }
    add_claim(replay, saved->trace, saved->memory, saved->violation, saved->is_cover);
}

bool replay_source(const Source *source, const SavedResult *saved, const BuildOptions *build,
                   Replay *replay, Error *error) {
    *replay = (Replay){.path = source->path};
    if (!recipe_make(&replay->build, saved, build, source->path, error)) return false;
    add_claims(replay, saved);

    const CheckOptions options = {.build = replay->build};
    Replayer replayer = {compiled_open(source, &options.build, 0, error), &options, error, {0}};
    replay->is_program = replayer.machine != NULL && replayer.machine->is_program;
    replay->threads =
        replay->is_program && build->threads == 0 ? saved->result.threads : replay->build.threads;
    bool ok =
        replayer.machine != NULL && (!saved->is_cover || find_registers(&replayer, source->path));
    for (size_t index = 0; ok && index < replay->claims.count; index++)
        ok = replay_claim(&replayer, &replay->claims.items[index]);
    registers_release(&replayer.registers);
    compiled_close(replayer.machine);
    return ok && (!limits_reached() ||
                  error_set(error, ERROR_UNFINISHED, "%s", limits_describe(limits_stop_reason())));
}

void replay_release(Replay *replay) {
    for (size_t index = 0; index < replay->claims.count; index++)
        ruling_release(&replay->claims.items[index].ruling);
    ARRAY_RELEASE(&replay->claims);
    build_options_release_copy(&replay->build);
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
