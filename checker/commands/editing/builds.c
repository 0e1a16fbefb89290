// From each build that is known, every value of every tested macro is tried in turn. That costs one
// run of the preprocessor, and gives a new build only if it takes a new set of branches.
#include "commands/editing/builds.h"

#include "base/limits.h"
#include "frontend/instrument/translation.h"

#include <string.h>

// Four macros that are free of each other make sixteen builds, and NDEBUG doubles them.
enum { MOST_BUILDS = 32, MOST_TRIES = 400 };
enum { CHOICE_OF_NDEBUG, CHOICE_OF_ASSERTS };

static void release_build(Build *build) {
    ARRAY_RELEASE(&build->options.build.flags);
    ARRAY_RELEASE(&build->choices);
    ARRAY_RELEASE(&build->branches);
    ARRAY_RELEASE(&build->twin_branches);
    text_release(&build->code);
    release(build->label);
}

static void append_label(Text *label, const Choice *choice) {
    const char *word = choice->define != NULL ? choice->define : choice->undefine;
    const size_t length = strlen(word) - (string_ends_with(word, "=1") ? 2 : 0);
    text_format(label, "%s%.2s %.*s", label->count > 0 ? " " : "", word, (int)length - 2, word + 2);
}

// Takes over the choices. Their flags come last, so they undo the user's own.
static Build build_with(const Builds *builds, const Build *first, Members choices) {
    Build build = {
        .options = first->options, .memory = first->memory, .is_shipped = true, .choices = choices};
    StringList *flags = &build.options.build.flags;
    *flags = (StringList){0};
    ARRAY_APPEND(flags, &first->options.build.flags);
    Text label = {0};
    for (size_t index = 0; index < choices.count; index++) {
        const Choice *choice = &builds->branches.choices.items[choices.items[index]];
        ARRAY_PUSH(flags, choice->undefine);
        if (choice->define != NULL) ARRAY_PUSH(flags, choice->define);
        append_label(&label, choice);
        build.is_shipped &= choices.items[index] == CHOICE_OF_NDEBUG;
    }
    if (label.count > 0) build.label = text_take(&label);
    return build;
}

// The build's choices, but for any that is of the same macro as `added`, which may be NULL.
static Members choices_beside(const Builds *builds, const Build *build, const Choice *added) {
    const Choice *all = builds->branches.choices.items;
    Members choices = {0};
    for (size_t index = 0; index < build->choices.count; index++)
        if (added == NULL ||
            strcmp(all[build->choices.items[index]].undefine, added->undefine) != 0)
            ARRAY_PUSH(&choices, build->choices.items[index]);
    return choices;
}

static bool read_source(Builds *builds, Build *build, const Source *source) {
    Text text = {0};
    BuildOptions options = build->options.build;
    options.leaves_threads_undefined = builds->have_own_threads;
    const bool ok = translation_show(source, &options, &text, NULL);
    if (ok) branches_read(&builds->branches, text_string(&text), &build->branches, &build->code);
    text_release(&text);
    return ok;
}

static bool preprocess(Builds *builds, Build *build) {
    const StringList *companions = &build->options.build.companions;
    bool ok = read_source(builds, build, builds->source);
    for (size_t index = 0; ok && index < companions->count; index++) {
        Source companion;
        ok = source_load(&companion, companions->items[index], NULL) &&
             read_source(builds, build, &companion);
        source_release(&companion);
    }
    return ok;
}

static bool has_same_code(const Build *one, const Build *other) {
    return strcmp(text_string(&one->code), text_string(&other->code)) == 0;
}

static bool takes_same_way(const Build *one, const Build *other) {
    for (uint32_t choice = CHOICE_OF_NDEBUG; choice <= CHOICE_OF_ASSERTS; choice++)
        if (members_have(&one->choices, choice) != members_have(&other->choices, choice))
            return false;
    return one->branches.count == other->branches.count &&
           (one->branches.count == 0 || memcmp(one->branches.items, other->branches.items,
                                               one->branches.count * sizeof(uint32_t)) == 0);
}

// With the same code, a known build speaks for this one's branches too.
static bool is_known(Builds *builds, const Build *build) {
    for (Build *known = builds->list.items; known < builds->list.items + builds->list.count;
         known++) {
        if (takes_same_way(known, build)) return true;
        if (!has_same_code(known, build)) continue;
        ARRAY_APPEND(&known->twin_branches, &build->branches);
        return true;
    }
    return false;
}

static void try_choice(Builds *builds, size_t from, uint32_t choice) {
    Members choices =
        choices_beside(builds, &builds->list.items[from], &builds->branches.choices.items[choice]);
    ARRAY_PUSH(&choices, choice);
    Build build = build_with(builds, &builds->list.items[0], choices);
    if (preprocess(builds, &build) && !is_known(builds, &build))
        ARRAY_PUSH(&builds->list, build);
    else
        release_build(&build);
}

static void add_other_branches(Builds *builds) {
    size_t tries = 0;
    for (size_t from = 0; from < builds->list.count; from++)
        for (uint32_t choice = 0; choice < builds->branches.choices.count; choice++) {
            builds->are_too_many = builds->list.count > MOST_BUILDS || ++tries > MOST_TRIES;
            if (builds->are_too_many || limits_reached()) return;
            if (!members_have(&builds->list.items[from].choices, choice))
                try_choice(builds, from, choice);
        }
}

// A program has as many threads as it makes, unless it asks how many to make.
static void add_wider(Builds *builds, size_t from, const Trial *original, uint64_t most_states) {
    const Build *narrower = &builds->list.items[from];
    Build build =
        build_with(builds, &builds->list.items[0], choices_beside(builds, narrower, NULL));
    build.is_wider = true;
    build.options.omitted_stages |= STAGE_LONG_ALARMS;
    build.options.most_states = most_states;
    if (build.options.build.threads++ < MAX_THREADS && preprocess(builds, &build) &&
        (!original->result.is_program || original->counts_processors ||
         !has_same_code(narrower, &build)))
        ARRAY_PUSH(&builds->list, build);
    else
        release_build(&build);
}

static void list_unchecked_branches(Builds *builds) {
    const size_t count = builds->branches.list.count;
    bool *is_checked = allocate(count + 1, sizeof(bool));
    for (const Build *build = builds->list.items; build < builds->list.items + builds->list.count;
         build++) {
        if (build->state == BUILD_IS_UNCHECKABLE) continue;
        for (size_t index = 0; index < build->branches.count; index++)
            is_checked[build->branches.items[index]] = true;
        for (size_t index = 0; !builds->are_too_many && index < build->twin_branches.count; index++)
            is_checked[build->twin_branches.items[index]] = true;
    }
    builds->unchecked.count = 0;
    for (uint32_t number = 0; number < count; number++) {
        const Branch *branch = &builds->branches.list.items[number];
        if (!is_checked[number] && !branch->is_dead && !branch->is_harmless)
            ARRAY_PUSH(&builds->unchecked, number);
    }
    release(is_checked);
}

void builds_find(Builds *builds, const Source *source, const CheckOptions *options,
                 const Trial *original, BuildScope scope) {
    *builds = (Builds){.source = source, .have_own_threads = original->has_own_threads};
    branches_open(&builds->branches, source, &options->build.include_folders);
    const Build asked = {.options = *options, .memory = trial_outcome(original)->memory};
    Build first = build_with(builds, &asked, (Members){0});
    preprocess(builds, &first);
    ARRAY_PUSH(&builds->list, first);
    try_choice(builds, 0, CHOICE_OF_NDEBUG);
    const size_t shipped = builds->list.count;
    if (scope.has_other_branches) add_other_branches(builds);
    while (builds->are_too_many && builds->list.count > shipped)
        release_build(&builds->list.items[--builds->list.count]);
    for (size_t from = 0, count = builds->list.count; scope.wider_states > 0 && from < count;
         from++)
        add_wider(builds, from, original, scope.wider_states);
    list_unchecked_branches(builds);
}

void builds_release(Builds *builds) {
    for (size_t index = 0; index < builds->list.count; index++)
        release_build(&builds->list.items[index]);
    ARRAY_RELEASE(&builds->list);
    ARRAY_RELEASE(&builds->unchecked);
    branches_close(&builds->branches);
}

Build *builds_wider(const Builds *builds) {
    for (Build *build = builds->list.items; build < builds->list.items + builds->list.count;
         build++)
        if (build->is_wider && build->label == NULL) return build;
    return NULL;
}

void build_try(const Builds *builds, const Build *build, const Edits *edits,
               const MemoryModel *memory, Trial *trial) {
    Error refusal = {0};
    if (!trial_run_edited(trial, builds->source, edits, &build->options, memory, &refusal)) {
        trial_release(trial);
        trial->result.threads = build->options.build.threads;
        if (limits_reached()) trial->verdict = VERDICT_UNKNOWN;
    }
    trial->build = build->label;
    trial->is_wider = build->is_wider;
    error_release(&refusal);
}

const Build *tour_next(Tour *tour, size_t failures) {
    const size_t count = tour->builds->list.count;
    // The build that met the failure has passed since.
    if (failures != tour->failures && tour->calm > 0) tour->calm = 1;
    tour->failures = failures;
    for (; tour->calm < count; tour->calm++, tour->next++) {
        const Build *build = &tour->builds->list.items[tour->next % count];
        if (tour->next % count != 0 && !build->is_served) continue;
        tour->calm++;
        tour->next++;
        return build;
    }
    return NULL;
}

void builds_give_up(Builds *builds, Build *build) {
    build->state = BUILD_IS_UNCHECKABLE;
    list_unchecked_branches(builds);
}

const Branch *builds_find_dependant(const Builds *builds, uint32_t line) {
    for (size_t index = 0; index < builds->unchecked.count; index++)
        if (!branches_exclude(&builds->branches, builds->unchecked.items[index], line))
            return &builds->branches.list.items[builds->unchecked.items[index]];
    return NULL;
}
