// The files that an edit may change: those on the command line, and the headers that they include,
// directly or not and in any branch of an #if. The system's headers are not among them.
#ifndef PICKLOCK_COMMANDS_EDITING_USER_FILES_H
#define PICKLOCK_COMMANDS_EDITING_USER_FILES_H

#include "frontend/machine/description.h"
#include "frontend/source/build_options.h"
#include "frontend/source/source.h"
#include "frontend/source/tokens.h"

#define NO_FILE UINT32_MAX

// An #include of another of these files.
typedef struct Inclusion {
    const Token *sign; // among the file's directives
    uint32_t file;
} Inclusion;

typedef struct UserFile {
    Source source;
    Text saved;  // its bytes
    Lexed lexed; // of it alone
    ARRAY(Inclusion) inclusions;
    bool stays_on_disk;    // its text cannot stand in for its #include; see joining.h
    const char *fixed_for; // why it is not edited, as a clause; or NULL
} UserFile;

typedef struct UserFiles {
    ARRAY(UserFile) list; // first the units, which are the files on the command line
    uint32_t unit_count;
    bool has_cpp; // some unit is C++
    Lexed lexed;  // of them all
} UserFiles;

// Takes over the first file and its bytes. Release them even on failure.
bool user_files_read(UserFiles *files, Source first, Text saved, const BuildOptions *build,
                     Error *error);
void user_files_release(UserFiles *files);

static inline const Source *user_files_first(const UserFiles *files) {
    return &files->list.items[0].source;
}

static inline const char *user_files_path(const UserFiles *files, uint32_t file) {
    return files->list.items[file].source.path;
}

// By any of its names; or NO_FILE.
uint32_t user_files_find(const UserFiles *files, const char *path);

// One for each file: whether this one is it, or includes it, directly or not. The caller releases
// them.
bool *user_files_reached_from(const UserFiles *files, uint32_t file);

// Why nothing in the file at that path is edited, as a clause; or NULL.
const char *user_files_explain(const UserFiles *files, const char *path);

// As in `line 7` for the first file, and `spin.h:7` for another. Interned.
const char *user_files_spell_line(const UserFiles *files, uint32_t file, uint32_t line);

#endif
