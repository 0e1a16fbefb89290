#include "engine/views/view_space.h"

#include "engine/space/table_space.h"
#include "engine/views/dependencies.h"
#include "engine/views/needs.h"
#include "engine/views/rearranging.h"
#include "engine/views/stale_edges.h"

// No step is fused with another, so one space does for all proofs.
static Purpose serving(Purpose purpose, bool is_reduced) {
    (void)is_reduced;
    return purpose == PURPOSE_TRACE ? PURPOSE_TRACE : PURPOSE_PROGRESS;
}

static void find_symmetry(Space *space) {
    Views *views = views_of(space);
    if (!views->store.is_reduced || space->counting != NULL || views->layout.has_compounds) return;
    Symmetry *symmetry = symmetry_find_in_plain_tables(space->tables);
    Renamings *renamings =
        symmetry != NULL ? renamings_find(views, symmetry_group(symmetry)) : NULL;
    if (renamings == NULL) {
        symmetry_destroy(symmetry);
        return;
    }
    space->symmetry = symmetry;
    views->catalogue->renamings = renamings;
    views->catalogue->ranks = renamings->ranks;
}

static void open_space(Space *space, SpaceOptions options) {
    space->own = views_create(space->tables, space->knowledge, options);
    Views *views = views_of(space);
    space->allows_stubborn_sets = space->tables->machine->is_program && space->counting == NULL &&
                                  !views->store.has_early_reads;
    views->takes_private_steps_first =
        !space->allows_stubborn_sets && views_are_reduced_proof(views);
    if (space->allows_stubborn_sets && views_are_reduced_proof(views) &&
        options.precision.level == 1)
        views_forget_futility(views);
    space->keeps_every_write = true;
    space->resource_count = dependencies_count_resources(&views->layout);
    space->words++;
    space->most_edges += 4 * MOST_MESSAGES * space->tables->thread_count;
    space->omits_load_buffering = true;
    find_symmetry(space);
}

static void close_space(Space *space) {
    symmetry_destroy(space->symmetry);
    renamings_destroy(views_of(space)->catalogue->renamings);
    views_destroy(views_of(space));
}

// Then the cells do not have what the next step finds.
static bool holds_old_message(Views *views, const uint64_t *state) {
    if (!views->layout.has_wide_history) return false;
    views_open(views, views_word(views, state));
    return store_holds(&views->source);
}

static void expand(const Space *space, const uint64_t *state, Expansion *expansion,
                   Findings *findings) {
    table_space_rules.expand(space, state, expansion,
                             holds_old_message(views_of(space), state) ? NULL : findings);
    stale_edges_compute(space, state, expansion, findings);
}

static void *open_job(const Space *space, uint32_t number) {
    return number == 0 ? views_of(space) : views_fork(views_of(space));
}

static void close_job(const Space *space, void *job) {
    if (job != views_of(space)) views_destroy_fork(job);
}

static bool try_expand(const Space *space, void *job, const uint64_t *state, Expansion *expansion,
                       const Findings *known) {
    return table_space_rules.try_expand(space, NULL, state, expansion, known) &&
           stale_edges_try(space, job, state, expansion, known);
}

static Naming normalise(const Space *space, void *job, SymmetryRoom room, uint64_t *state) {
    return rearranging_normalise(job, space->symmetry, room, state);
}

static bool breaks_exclusion(const Space *space, const uint64_t *state) {
    return table_space_rules.breaks_exclusion(space, state) ||
           (views_word(views_of(space), state) & VIEWS_UNORDERED) != 0;
}

static bool next_race(const Space *space, const uint64_t *state, ThreadPair *pair) {
    (void)pair;
    return (views_word(views_of(space), state) & VIEWS_RACE) != 0;
}

static bool can_race(const Knowledge *knowledge) {
    Layout layout;
    layout_make(&layout, knowledge, false);
    const bool can = layout.can_race;
    layout_release(&layout);
    return can;
}

static bool lacks_plain_history(const Space *space) {
    const Views *views = views_of(space);
    return views->catalogue->has_seen_race && !views->options.plain_has_history;
}

static void list_narrow_accesses(const Space *space, Operations *accesses) {
    layout_list_narrow_accesses(&views_of(space)->layout, space->knowledge, accesses);
}

const SpaceRules view_space_rules = {
    .serving = serving,
    .table_kinds = {[PURPOSE_TRACE] = TABLES_PLAIN, [PURPOSE_PROGRESS] = TABLES_PLAIN},
    .open = open_space,
    .close = close_space,
    .expand = expand,
    .try_expand = try_expand,
    .open_job = open_job,
    .close_job = close_job,
    .breaks_exclusion = breaks_exclusion,
    .next_race = next_race,
    .can_race = can_race,
    .meets_every_race = true,
    .find_refusal = layout_find_refusal,
    .list_narrow_accesses = list_narrow_accesses,
    .lacks_plain_history = lacks_plain_history,
    .list_needs = needs_list,
    .list_dependencies = dependencies_list,
    .normalise = normalise,
    .rename_need = needs_rename,
    .translate = stale_edges_translate};
