#include "commands/editing/release_build.h"

#include "base/limits.h"

#include <string.h>

static const char macro[] = "NDEBUG";

StringList release_build_defines(const StringList *defines) {
    StringList all = {0};
    for (size_t index = 0; index < defines->count; index++) ARRAY_PUSH(&all, defines->items[index]);
    ARRAY_PUSH(&all, macro);
    return all;
}

bool release_build_is(const BuildOptions *build) {
    for (size_t index = 0; index < build->defines.count; index++)
        if (strcmp(build->defines.items[index], macro) == 0) return true;
    return false;
}

bool release_build_fails(Trial *last, const Source *source, const Edits *edits,
                         const CheckOptions *options, const MemoryModel *memory,
                         const MemoryModel *baseline) {
    if (edits->count == 0 || release_build_is(&options->build)) return false;
    CheckOptions own = *options;
    own.build.defines = release_build_defines(&options->build.defines);
    Trial trial = {0};
    Error ignored = {0};
    const bool fails = trial_run_edited(&trial, source, edits, &own, memory, &ignored) &&
                       trial.verdict == VERDICT_VIOLATED &&
                       trial_run_edited(&trial, source, &(Edits){0}, &own, baseline, &ignored) &&
                       trial_passed(&trial);
    if (!fails && (trial.verdict == VERDICT_UNKNOWN || limits_reached()))
        result_warn(&last->result, "the check of the edited text with -D %s is unfinished", macro);
    error_release(&ignored);
    trial_release(&trial);
    ARRAY_RELEASE(&own.build.defines);
    return fails;
}

void release_build_warn(Trial *trial) {
    result_warn(&trial->result,
                "the edited text fails with -D %s, which takes its asserts away; run this again "
                "with that flag to serve such a build",
                macro);
}
