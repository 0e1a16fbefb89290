// From each build that is known, every value of every tested macro is tried in turn. That costs one
// run of the preprocessor, and gives a new build only if it takes a new set of branches.
#include "commands/editing/builds.h"

#include "base/limits.h"
#include "frontend/instrument/translation.h"

// Four macros that are free of each other make sixteen builds, and NDEBUG doubles them.
enum { MOST_BUILDS = 32, MOST_TRIES = 400 };
enum { CHOICE_OF_NDEBUG, CHOICE_OF_ASSERTS };

static void release_build(Build *build) {
    ARRAY_RELEASE(&build->options.build.flags);
    ARRAY_RELEASE(&build->choices);
    ARRAY_RELEASE(&build->branches);
    ARRAY_RELEASE(&build->twin_branches);
    text_release(&build->code);
}

static void add_choice(const Builds *builds, Build *build, uint32_t number) {
    const Choice *choice = &builds->branches.choices.items[number];
    const char *word = intern_format("-U%s", choice->name);
    ARRAY_PUSH(&build->choices, number);
    // The flags come last, so they undo the user's own.
    ARRAY_PUSH(&build->options.build.flags, word);
    if (choice->define != NULL) {
        word = choice->define;
        ARRAY_PUSH(&build->options.build.flags, word);
    }
    const int length = (int)strlen(word) - (string_ends_with(word, "=1") ? 2 : 0);
    const char *label = intern_format("%.2s %.*s", word, length - 2, word + 2);
    build->label = build->label != NULL ? intern_format("%s %s", build->label, label) : label;
    build->is_shipped &= number == CHOICE_OF_NDEBUG;
}

// Like the first, and with the choices of `from` but for any of the macro `omitted`, which may be
// NULL.
static Build build_like(const Builds *builds, const Build *first, const Build *from,
                        const char *omitted) {
    Build build = {.options = first->options, .memory = first->memory, .is_shipped = true};
    build.options.build.flags = (StringList){0};
    ARRAY_APPEND(&build.options.build.flags, &first->options.build.flags);
    for (size_t index = 0; index < from->choices.count; index++)
        if (builds->branches.choices.items[from->choices.items[index]].name != omitted)
            add_choice(builds, &build, from->choices.items[index]);
    return build;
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
    bool ok = true;
    for (uint32_t unit = 0; ok && unit < builds->files->unit_count; unit++)
        ok = read_source(builds, build, &builds->files->list.items[unit].source);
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
    Build build = build_like(builds, builds->list.items, &builds->list.items[from],
                             builds->branches.choices.items[choice].name);
    add_choice(builds, &build, choice);
    if (preprocess(builds, &build) && !is_known(builds, &build))
        ARRAY_PUSH(&builds->list, build);
    else
        release_build(&build);
}

// Of the builds and choices that are known so far. A large library has too many from the start.
static size_t count_tries(const Builds *builds) {
    size_t tries = 0;
    for (size_t index = 0; index < builds->list.count; index++)
        tries += builds->branches.choices.count - builds->list.items[index].choices.count;
    return tries;
}

static void add_other_branches(Builds *builds) {
    for (size_t from = 0; from < builds->list.count; from++)
        for (uint32_t choice = 0; choice < builds->branches.choices.count; choice++) {
            builds->are_too_many =
                builds->list.count > MOST_BUILDS || count_tries(builds) > MOST_TRIES;
            if (builds->are_too_many || limits_reached()) return;
            if (!members_have(&builds->list.items[from].choices, choice))
                try_choice(builds, from, choice);
        }
}

// A program has as many threads as it makes, unless it asks how many to make.
static void add_wider(Builds *builds, size_t from, const Trial *original, uint64_t most_states) {
    const Build *narrower = &builds->list.items[from];
    Build build = build_like(builds, builds->list.items, narrower, NULL);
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

void builds_find(Builds *builds, const UserFiles *files, const CheckOptions *options,
                 const Trial *original, BuildScope scope) {
    *builds = (Builds){.files = files, .have_own_threads = original->has_own_threads};
    branches_open(&builds->branches, user_files_first(files), &options->build.include_folders);
    const Build asked = {.options = *options, .memory = trial_outcome(original)->memory};
    Build first = build_like(builds, &asked, &asked, NULL);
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
    if (!trial_run_edited(trial, builds->files, edits, &build->options, memory, &refusal)) {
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

const Branch *builds_find_dependant(const Builds *builds, uint32_t file, uint32_t line) {
    for (size_t index = 0; index < builds->unchecked.count; index++)
        if (!branches_exclude(&builds->branches, builds->unchecked.items[index],
                              user_files_path(builds->files, file), line))
            return &builds->branches.list.items[builds->unchecked.items[index]];
    return NULL;
}
