// The branches of each #if in the user's files, and which of them a build compiles. The text says
// where the branches are, and the preprocessor's output which were taken.
#ifndef PICKLOCK_COMMANDS_EDITING_BRANCHES_H
#define PICKLOCK_COMMANDS_EDITING_BRANCHES_H

#include "base/interner.h"
#include "commands/editing/hitting_set.h"
#include "frontend/source/source.h"

#define NO_BRANCH UINT32_MAX

// An #if with no #else is given an empty one, since leaving its code out makes another build too.
typedef struct Branch {
    uint32_t file;
    uint32_t parent;     // or NO_BRANCH
    uint32_t group;      // the first branch of its #if
    uint32_t first_line; // of its directive
    uint32_t last_line;  // of the directive that ends it
    uint32_t witness;    // the first line of its own that the preprocessor would show; or 0
    bool is_dead;        // nobody builds it, or what it holds: `#if 0`, C++, or an #error
    bool is_harmless;    // it needs no order: an include guard, a default, or a hint to spin
} Branch;

// A value for a macro that some #if tests.
typedef struct Choice {
    const char *name;   // interned
    const char *define; // -DNAME=VALUE, interned; or NULL to undefine it
} Choice;

// A file that the preprocessor has named.
typedef struct NamedFile {
    Source source;        // empty, with no path, unless it is the user's
    ARRAY(bool) is_shown; // by line, in the latest output
    bool is_included;     // in that
} NamedFile;

typedef struct Branches {
    StringList folders;     // of the user's headers; borrowed
    ARRAY(NamedFile) files; // the first is the first unit, whose source is borrowed
    ARRAY(Branch) list;     // each comes after its parent
    ARRAY(Choice) choices;  // the first two define NDEBUG and undefine it
    Interner paths;         // as the preprocessor spells them, which may be in several ways
    Members files_of_paths;
} Branches;

void branches_open(Branches *branches, const Source *source, const StringList *folders);
void branches_close(Branches *branches);

// Takes in one source as preprocessed with -dD and -dI, and the files that it brings. Adds the
// branches that were compiled to `taken`, and the user's own lines of code to `code`.
void branches_read(Branches *branches, const char *preprocessed, Members *taken, Text *code);

// Whether that line of the file at `path` is in another branch of the same #if, or of one around
// it.
bool branches_exclude(const Branches *branches, uint32_t branch, const char *path, uint32_t line);

#endif
