// The builds that an edit must serve: the one that was asked for, the one with NDEBUG, those that
// take other branches of an #if, and each of them with one thread more.
#ifndef PICKLOCK_COMMANDS_EDITING_BUILDS_H
#define PICKLOCK_COMMANDS_EDITING_BUILDS_H

#include "commands/editing/branches.h"
#include "commands/editing/trial.h"

typedef enum BuildState {
    BUILD_COUNTS,
    BUILD_IS_BROKEN, // whatever is done to its orders and fences
    BUILD_IS_UNCHECKABLE,
} BuildState;

typedef struct Build {
    CheckOptions options;
    const char *label;         // what sets it apart, as in "-D NDEBUG"; NULL if no macro does
    const MemoryModel *memory; // under which the edited text must pass
    BuildState state;
    bool is_wider;   // by one thread, and so searched within a budget
    bool is_shipped; // it differs from the first in nothing but that and NDEBUG
    bool is_served;  // a search for an edit must take it in, since some edit has failed there
    Verdict verdict; // of the latest edited text; `unknown` if the budget cut its search
    Members choices;
    Members branches;      // that it compiles
    Members twin_branches; // of other builds that come to the same code
    Text code;             // the user's own, preprocessed
} Build;

typedef struct Builds {
    const UserFiles *files;
    ARRAY(Build) list; // the first is the one that was asked for
    Branches branches;
    Members unchecked;     // those that may need an order or a fence, and that no build can check
    bool are_too_many;     // so the list lacks some
    bool have_own_threads; // they are compiled with no -DTHREADS, so must be preprocessed so too
} Builds;

typedef struct BuildScope {
    bool has_other_branches;
    uint64_t wider_states; // the budget of a build with one thread more; zero for no such builds
} BuildScope;

// `original` is a check of the files with these options, whose strings must outlive the builds. A
// limit leaves the list short.
void builds_find(Builds *builds, const UserFiles *files, const CheckOptions *options,
                 const Trial *original, BuildScope scope);
void builds_release(Builds *builds);

// The first build with one thread more, or NULL.
Build *builds_wider(const Builds *builds);

// Checks the edited text as that build. If it cannot be checked, the verdict is `skipped`.
void build_try(const Builds *builds, const Build *build, const Edits *edits,
               const MemoryModel *memory, Trial *trial);

// Goes round the first build and those that are served, until each has been visited since the
// search last met a new failure. It starts with nothing set but the builds.
typedef struct Tour {
    const Builds *builds;
    size_t next;
    size_t calm; // places in the list since then
    size_t failures;
} Tour;

// `failures` is how many the search has met so far. NULL at the end.
const Build *tour_next(Tour *tour, size_t failures);

// It does not compile here, or is refused.
void builds_give_up(Builds *builds, Build *build);

// An unchecked branch that is compiled together with this line of that file; or NULL.
const Branch *builds_find_dependant(const Builds *builds, uint32_t file, uint32_t line);

#endif
