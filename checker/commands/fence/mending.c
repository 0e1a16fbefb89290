// The file is checked as it stands, then searched with switched fences, and last checked again as
// the very text that is offered. So no verdict rests on the switches or on the parser of gaps.
#include "commands/fence/mending.h"

#include <stdlib.h>

#include "commands/editing/orders.h"
#include "commands/editing/release_build.h"
#include "commands/fence/filling.h"
#include "commands/fence/ordered_placement.h"
#include "commands/fence/placement.h"
#include "frontend/compiled/compiled.h"

#define DEFAULT_PROPERTIES                                                                         \
    (PROPERTY_BIT(PROPERTY_MUTUAL_EXCLUSION) | PROPERTY_BIT(PROPERTY_ASSERTIONS) |                 \
     PROPERTY_BIT(PROPERTY_DEADLOCK_FREEDOM))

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
    compiled_close(machine);
    return ok;
}

// `gaps` is NULL for the builtin, which compiles in any file.
static char *fence_statement(const Gaps *gaps, MemoryOrder order) {
    if (gaps != NULL && gaps->has_dsl && order == ORDER_SEQUENTIAL)
        return duplicate_string("fence();");
    const bool is_builtin = gaps == NULL || !gaps->has_atomics;
    return string_format("%satomic_thread_fence(%s);", is_builtin ? "__" : "",
                         order_spelling(order, is_builtin));
}

static bool check_mended(Mending *mending, const Source *source, const CheckOptions *options,
                         const Gaps *gaps, Error *error) {
    edits_release(&mending->edits);
    for (size_t index = 0; index < mending->fences.count; index++) {
        const AddedFence *fence = &mending->fences.items[index];
        char *statement = fence_statement(gaps, fence->order);
        edits_fill(&mending->edits, &source->text, &fence->gap, statement);
        release(statement);
    }
    return trial_run_edited(&mending->last, source, &mending->edits, options, mending->memory,
                            error);
}

static int by_place(const void *one, const void *other) {
    const Gap *first = &((const AddedFence *)one)->gap;
    const Gap *second = &((const AddedFence *)other)->gap;
    if (first->line != second->line) return first->line < second->line ? -1 : 1;
    if (first->column != second->column) return first->column < second->column ? -1 : 1;
    // A body ends where the statement that holds it does, and its brace must close first.
    return (first->start < second->start) - (first->start > second->start);
}

// The name `fence` may be undefined where it is wanted, or mean something else there.
static bool write_fences(Mending *mending, const Source *source, const CheckOptions *options,
                         const Gaps *gaps, Error *error) {
    if (mending->fences.count > 1)
        qsort(mending->fences.items, mending->fences.count, sizeof(AddedFence), by_place);
    Error ignored = {0};
    const bool is_plain = (gaps->has_dsl || gaps->has_atomics) &&
                          check_mended(mending, source, options, gaps, &ignored) &&
                          mending->last.verdict != VERDICT_VIOLATED;
    error_release(&ignored);
    const bool ok = is_plain || check_mended(mending, source, options, NULL, error);
    if (!trial_passed(&mending->last)) mending->outcome = OUTCOME_UNFINISHED;
    return ok;
}

static bool has_fence(const Gaps *gaps) {
    for (size_t index = 0; index < gaps->list.count; index++)
        if (gaps->list.items[index].is_fence) return true;
    return false;
}

static void withdraw_offer(Mending *mending) {
    for (size_t index = 0; index < mending->fences.count; index++)
        trial_release(&mending->fences.items[index].without);
    for (size_t index = 0; index < mending->stuck.count; index++)
        release(mending->stuck.items[index].position.file);
    ARRAY_RELEASE(&mending->fences);
    ARRAY_RELEASE(&mending->spares);
    ARRAY_RELEASE(&mending->stuck);
    edits_release(&mending->edits);
}

// `values` bounds only the search for places; the last check has the user's own bounds.
static bool attempt(Mending *mending, const Source *source, const Gaps *gaps,
                    const CheckOptions *options, uint32_t values, Error *error) {
    CheckOptions searching = *options;
    searching.values = values;
    const bool ok =
        (mending->memory->heeds_orders ? ordered_placement_find : placement_find)(
            mending, source, gaps, &searching, error) &&
        (mending->outcome != OUTCOME_MENDED || write_fences(mending, source, options, gaps, error));
    if (mending->outcome == OUTCOME_UNFINISHED) withdraw_offer(mending);
    return ok;
}

static bool offer_failed(const Mending *mending) {
    return mending->outcome == OUTCOME_UNFINISHED && mending->last.verdict == VERDICT_VIOLATED;
}

// A failure that is found with few values is still real, so the answer is still the smallest.
// Calling a fence unneeded rests on a check that passes, so that is never hurried.
static bool mend(Mending *mending, const Source *source, const Gaps *gaps,
                 const CheckOptions *options, Error *error) {
    if (options->values == 0 && !has_fence(gaps)) {
        if (!attempt(mending, source, gaps, options, HURRIED_VALUES, error)) return false;
        if (!offer_failed(mending)) return true;
    }
    return attempt(mending, source, gaps, options, options->values, error) &&
           (!offer_failed(mending) ||
            error_set(error, ERROR_INTERNAL, "the mended text still violates %s",
                      property_name(mending->last.property)));
}

static bool leans_on_asserts(Mending *mending, const Source *source, const CheckOptions *options) {
    return mending->outcome == OUTCOME_MENDED &&
           release_build_fails(&mending->last, source, &mending->edits, options, mending->memory,
                               memory_model_strongest());
}

// Only the search for orders can start from the fences of another build.
static bool mend_both_builds(Mending *mending, const Source *source, const Gaps *gaps,
                             const CheckOptions *options, Error *error) {
    if (!mend(mending, source, gaps, options, error)) return false;
    if (!leans_on_asserts(mending, source, options)) return true;
    if (mending->memory->heeds_orders) {
        withdraw_offer(mending);
        mending->outcome = OUTCOME_UNFINISHED;
        mending->serves_release_build = true;
        if (!mend(mending, source, gaps, options, error)) return false;
        if (!leans_on_asserts(mending, source, options)) return true;
    }
    release_build_warn(&mending->last);
    return true;
}

bool mending_find(Mending *mending, const Source *source, const CheckOptions *options,
                  Error *error) {
    *mending = (Mending){.memory = options->models.items[0]};
    const bool heeds_orders = mending->memory->heeds_orders;
    if (mending->memory == memory_model_strongest())
        return error_set(error, ERROR_INPUT, "no fence matters under %s; choose %s or %s",
                         mending->memory->name, memory_model_of_x86()->name,
                         memory_model_of_c()->name);
    CheckOptions own = *options;
    own.are_defaults = own.properties == 0;
    if (own.are_defaults) own.properties = heeds_orders ? DECIDING_UNDER_C : DEFAULT_PROPERTIES;
    if (!check_original(mending, source, &own, error)) return false;
    if (mending->outcome == OUTCOME_HOPELESS || mending->last.verdict == VERDICT_UNKNOWN)
        return true;
    if (trial_passed(&mending->last)) mending->outcome = OUTCOME_CORRECT;
    Gaps gaps = gaps_find(source, &own.build, heeds_orders ? GAPS_EVERYWHERE : GAPS_AFTER_STORES);
    const bool ok = (mending->outcome == OUTCOME_CORRECT && !has_fence(&gaps)) ||
                    mend_both_builds(mending, source, &gaps, &own, error);
    gaps_release(&gaps);
    return ok;
}

void mending_release(Mending *mending) {
    withdraw_offer(mending);
    trial_release(&mending->last);
}
