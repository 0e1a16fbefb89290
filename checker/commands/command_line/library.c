#include "commands/command_line/library.h"

#include "base/interner.h"
#include "base/output_file.h"
#include "commands/command_line/suggestion.h"
#include "frontend/source/language.h"
#include "frontend/source/resources.h"

#include <fts.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int files_first(const FTSENT **one, const FTSENT **other) {
    const int order = ((*one)->fts_info == FTS_D) - ((*other)->fts_info == FTS_D);
    return order != 0 ? order : strcmp((*one)->fts_name, (*other)->fts_name);
}

bool library_names(StringList *names, Error *error) {
    char *folder = string_format("%s/", resource_folder(RESOURCE_MODELS));
    FTS *walk = fts_open((char *[]){folder, NULL}, FTS_LOGICAL, files_first);
    for (const FTSENT *entry; walk != NULL && (entry = fts_read(walk)) != NULL;) {
        const char *name = entry->fts_path + strlen(folder);
        const size_t length = strcspn(name, ".");
        if (entry->fts_errno != 0)
            error_set(error, ERROR_INPUT, "cannot read the library of locks, %s: %s",
                      entry->fts_path, strerror(entry->fts_errno));
        else if (strcmp(name + length, ".c") == 0)
            ARRAY_PUSH(names, intern_format("%.*s", (int)length, name));
    }
    if (walk != NULL) fts_close(walk);
    release(folder);
    return error->message == NULL;
}

const char *library_path(const char *name) {
    return intern_format("%s/%s.c", resource_folder(RESOURCE_MODELS), name);
}

static bool is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

// The user's source file that has this name and an ending; or NULL.
static const char *find_local(const char *name) {
    for (const char *const *ending = language_endings; *ending != NULL; ending++) {
        const char *path = intern_format("%s%s", name, *ending);
        if (is_file(path)) return path;
    }
    return NULL;
}

static bool refuse_name(const char *name, const char *local_path, Error *error) {
    if (access(name, F_OK) == 0)
        return error_set(error, ERROR_INPUT, "%s is a folder, not a file", name);

    StringList names = {0};
    if (library_names(&names, error)) {
        Suggestion suggestion = {.typed = name};
        for (size_t index = 0; index < names.count; index++)
            suggestion_consider(&suggestion, names.items[index]);
        if (local_path != NULL) suggestion.best = local_path;
        suggestion_fail(&suggestion, "file or lock", "see 'picklock list'", error);
    }
    ARRAY_RELEASE(&names);
    return false;
}

// Whether the word is the name of a lock in a folder of the library, or could be one.
static bool names_library_folder(const char *word) {
    const char *path =
        intern_format("%s/%.*s/", resource_folder(RESOURCE_MODELS), (int)strcspn(word, "/"), word);
    return *word != '/' && access(path, F_OK) == 0;
}

bool library_resolve(const char **word, Error *error) {
    const char *name = *word;
    const bool is_path =
        strchr(name, '.') != NULL || (strchr(name, '/') != NULL && !names_library_folder(name));
    if (is_path || is_file(name)) return true;
    *word = library_path(name);
    const char *local_path = find_local(name);
    if (!is_file(*word)) return refuse_name(name, local_path, error);
    if (local_path != NULL && !output_file_is_same(local_path, *word))
        fprintf(stderr, "picklock: warning: '%s' is the library's lock; for yours, write %s\n",
                name, local_path);
    return true;
}
