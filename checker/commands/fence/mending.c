// The file is checked as it stands, then searched with switched fences, and last checked again as
// the very text that is offered, also with NDEBUG and a third thread. So no verdict rests on the
// switches or on the parser of gaps.
#include "commands/fence/mending.h"

#include "base/limits.h"
#include "commands/editing/doubts.h"
#include "commands/editing/orders.h"
#include "commands/fence/gap_search.h"
#include "engine/check/budgets.h"
#include "engine/check/third_thread.h"
#include "frontend/compiled/compiled.h"

#include <stdlib.h>

// Leaves the check under the weak model in `last`, unless the one with no reordering does not pass.
static bool check_original(Mending *mending, const Source *source, const CheckOptions *options,
                           Error *error) {
    Trial *last = &mending->last;
    Machine *machine = compiled_open(source, &options->build, options->rounds, error);
    bool ok = machine != NULL &&
              trial_run(last, machine, source->path, options, memory_model_strongest(), error);
    mending->properties = trial_properties(last);
    if (last->verdict == VERDICT_VIOLATED) mending->outcome = OUTCOME_HOPELESS;
    if (ok && trial_passed(last))
        ok = trial_run(last, machine, source->path, options, mending->memory, error);
    mending->serves_three = ok && mending->outcome != OUTCOME_HOPELESS &&
                            third_thread_is_due(&machine, source, options);
    compiled_close(machine);
    return ok;
}

// A header must go on compiling by itself, so only what a file itself includes counts. The builtin
// compiles in any file.
static const char *fence_statement(const UserFiles *files, const AddedFence *fence) {
    bool *is_reached = user_files_reached_from(files, fence->gap.file);
    bool has_dsl = false;
    bool has_atomics = false;
    bool has_cpp_atomics = false;
    for (size_t file = 0; file < files->list.count; file++) {
        const Lexed *lexed = &files->list.items[file].lexed;
        has_dsl |= is_reached[file] && lexed->includes_dsl;
        has_atomics |= is_reached[file] && lexed->includes_atomics;
        has_cpp_atomics |= is_reached[file] && files->has_cpp && lexed->includes_cpp_atomics;
    }
    release(is_reached);
    if (has_cpp_atomics)
        return intern_format("std::atomic_thread_fence(std::%s);",
                             order_spelling(fence->order, false));
    if (has_dsl && fence->order == ORDER_SEQUENTIAL) return "fence();";
    return has_atomics && !files->has_cpp
               ? intern_format("atomic_thread_fence(%s);", order_spelling(fence->order, false))
               : NULL;
}

// Gives whether any fence is written otherwise than as the builtin.
static bool fill_gaps(Mending *mending, const UserFiles *files, bool uses_builtin) {
    bool has_other = false;
    ARRAY_RELEASE(&mending->edits);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        const char *statement = uses_builtin ? NULL : fence_statement(files, fence);
        has_other |= statement != NULL;
        if (statement == NULL)
            statement =
                intern_format("__atomic_thread_fence(%s);", order_spelling(fence->order, true));
        edits_fill(&mending->edits, files, &fence->gap, statement);
    }
    return has_other;
}

static int by_place(const void *one, const void *other) {
    const Gap *first = &((const AddedFence *)one)->gap;
    const Gap *second = &((const AddedFence *)other)->gap;
    if (first->file != second->file) return first->file < second->file ? -1 : 1;
    if (first->line != second->line) return first->line < second->line ? -1 : 1;
    if (first->column != second->column) return first->column < second->column ? -1 : 1;
    // A body ends where the statement that holds it does, and its brace must close first.
    return (first->start < second->start) - (first->start > second->start);
}

// The name `fence` may be undefined where it is wanted, or mean something else there.
static bool write_fences(Mending *mending, const UserFiles *files, const CheckOptions *options,
                         Error *error) {
    Trial *last = &mending->last;
    if (mending->fences.count > 1)
        qsort(mending->fences.items, mending->fences.count, sizeof(AddedFence), by_place);
    Error ignored = {0};
    bool ok = fill_gaps(mending, files, false) &&
              trial_run_edited(last, files, &mending->edits, options, mending->memory, &ignored) &&
              !trial_failed(last);
    error_release(&ignored);
    if (!ok) {
        fill_gaps(mending, files, true);
        ok = trial_run_edited(last, files, &mending->edits, options, mending->memory, error);
    }
    if (!trial_passed(last)) mending->outcome = OUTCOME_UNFINISHED;
    return ok;
}

static void withdraw_offer(Mending *mending) {
    for (size_t index = 0; index < mending->fences.count; index++)
        trial_release(&mending->fences.items[index].without);
    ARRAY_RELEASE(&mending->fences);
    ARRAY_RELEASE(&mending->spares);
    ARRAY_RELEASE(&mending->stuck);
    ARRAY_RELEASE(&mending->edits);
}

// `values` bounds only the search for places; the last check has the user's own bounds.
static bool attempt(Mending *mending, const Gaps *gaps, uint32_t values, Error *error) {
    const Builds *builds = &mending->builds;
    withdraw_offer(mending);
    mending->outcome = OUTCOME_UNFINISHED;
    return placement_find(mending, gaps, values, error) &&
           (mending->outcome != OUTCOME_MENDED ||
            write_fences(mending, builds->files, &builds->list.items[0].options, error));
}

static bool offer_failed(const Mending *mending) {
    return mending->outcome == OUTCOME_UNFINISHED && trial_failed(&mending->last);
}

// A failure that is found with few values is still real, so the answer is still the smallest.
static bool mend(Mending *mending, const Gaps *gaps, bool is_hurried, Error *error) {
    const uint32_t values = mending->builds.list.items[0].options.values;
    if (values == 0 && is_hurried) {
        if (!attempt(mending, gaps, HURRIED_VALUES, error)) return false;
        if (!offer_failed(mending)) return true;
    }
    return attempt(mending, gaps, values, error) &&
           (!offer_failed(mending) ||
            error_set(error, ERROR_INTERNAL, "the mended text still fails %s",
                      property_name(mending->last.property)));
}

static bool is_sound(const Mending *mending) {
    return mending->outcome == OUTCOME_CORRECT || mending->outcome == OUTCOME_MENDED;
}

// Each round serves one more build, so they end. A fence breaks no build, so the other branches of
// an #if have no say in those that are added.
static bool mend_each_build(Mending *mending, const Gaps *gaps, Error *error) {
    const Demands demands = {.baseline = memory_model_strongest(),
                             .is_for_shipped_builds = true,
                             .must_serve_one_more = true};
    Trial *last = &mending->last;
    if (!is_sound(mending) && !mend(mending, gaps, true, error)) return false;
    while (is_sound(mending)) {
        const Doubt doubt = trial_is_enough(last)
                                ? doubts_find(&mending->builds, &mending->edits, demands, last)
                                : DOUBT_REMAINS;
        if (doubt == DOUBT_NONE) break;
        if (doubt == DOUBT_REMAINS)
            mending->outcome = last->verdict == VERDICT_VIOLATED ? OUTCOME_HOPELESS
                               : trial_passed(last)              ? OUTCOME_BOUNDED
                                                                 : OUTCOME_UNFINISHED;
        else if (!mend(mending, gaps, false, error))
            return false;
    }
    return true;
}

static bool find_offer(Mending *mending, const UserFiles *files, const CheckOptions *options,
                       Error *error) {
    Gaps gaps =
        gaps_find(files, mending->memory->heeds_orders ? GAPS_EVERYWHERE : GAPS_AFTER_STORES);
    const BuildScope scope = {.has_other_branches = gaps.has_fence,
                              .wider_states =
                                  mending->serves_three ? STATES_WITH_A_THIRD_THREAD : 0};
    builds_find(&mending->builds, files, options, &mending->last, scope);
    // A limit may have left the gaps or the builds short.
    const bool ok = !limits_reached() && mend_each_build(mending, &gaps, error) &&
                    (!is_sound(mending) || !gaps.has_fence || spares_find(mending, &gaps, error));
    gaps_forget(&gaps);
    return ok;
}

bool mending_find(Mending *mending, const UserFiles *files, const CheckOptions *options,
                  Error *error) {
    *mending = (Mending){.memory = options->models.items[0]};
    if (mending->memory == memory_model_strongest())
        return error_set(error, ERROR_INPUT, "no fence matters under %s; choose %s or %s",
                         mending->memory->name, memory_model_of_x86()->name,
                         memory_model_of_c()->name);
    CheckOptions own = *options;
    own.are_defaults = own.properties == 0;
    if (own.are_defaults) own.properties = DECIDING;
    if (!check_original(mending, user_files_first(files), &own, error)) return false;
    if (mending->outcome == OUTCOME_HOPELESS || mending->last.verdict == VERDICT_UNKNOWN)
        return true;
    if (trial_passed(&mending->last)) mending->outcome = OUTCOME_CORRECT;
    if (!find_offer(mending, files, &own, error)) {
        if (!trial_absorb_limit(&mending->last, error)) return false;
        mending->outcome = OUTCOME_UNFINISHED;
    }
    if (!is_sound(mending)) ARRAY_RELEASE(&mending->edits);
    if (mending->outcome == OUTCOME_UNFINISHED || mending->outcome == OUTCOME_HOPELESS)
        withdraw_offer(mending);
    return true;
}

void mending_release(Mending *mending) {
    withdraw_offer(mending);
    builds_release(&mending->builds);
    trial_release(&mending->last);
}
