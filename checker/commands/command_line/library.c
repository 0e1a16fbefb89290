#include "commands/command_line/library.h"

#include "base/output_file.h"
#include "commands/command_line/suggestion.h"
#include "frontend/source/resources.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int compare_names(const void *left, const void *right) {
    return strcmp(*(char *const *)left, *(char *const *)right);
}

// `prefix` is empty, or a folder of the library with its slash.
static bool add_names(LockNames *names, const char *prefix, LockNames *folders, Error *error) {
    char *path = string_format("%s/%s", resource_folder(RESOURCE_MODELS), prefix);
    DIR *folder = opendir(path);
    if (folder == NULL)
        error_set(error, ERROR_INPUT, "cannot read the library of locks, %s: %s", path,
                  strerror(errno));
    release(path);
    if (folder == NULL) return false;
    const size_t first = names->count;
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        const char *name = entry->d_name;
        const size_t length = strcspn(name, ".");
        struct stat status;
        if (length > 0 && strcmp(name + length, ".c") == 0)
            ARRAY_PUSH(names, string_format("%s%.*s", prefix, (int)length, name));
        else if (name[length] == '\0' && fstatat(dirfd(folder), name, &status, 0) == 0 &&
                 S_ISDIR(status.st_mode))
            ARRAY_PUSH(folders, string_format("%s%s/", prefix, name));
    }
    closedir(folder);
    if (names->count > first)
        qsort(names->items + first, names->count - first, sizeof *names->items, compare_names);
    return true;
}

bool library_names(LockNames *names, Error *error) {
    LockNames folders = {0};
    bool ok = add_names(names, "", &folders, error);
    for (size_t index = 0; ok && index < folders.count; index++)
        ok = add_names(names, folders.items[index], &folders, error);
    library_names_release(&folders);
    return ok;
}

void library_names_release(LockNames *names) {
    for (size_t index = 0; index < names->count; index++) release(names->items[index]);
    ARRAY_RELEASE(names);
}

char *library_path(const char *name) {
    return string_format("%s/%s.c", resource_folder(RESOURCE_MODELS), name);
}

static bool is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

static bool refuse_name(const char *name, const char *local_path, Error *error) {
    if (access(name, F_OK) == 0)
        return error_set(error, ERROR_INPUT, "%s is a folder, not a file", name);

    LockNames names = {0};
    if (library_names(&names, error)) {
        Suggestion suggestion = {.typed = name};
        for (size_t index = 0; index < names.count; index++)
            suggestion_consider(&suggestion, names.items[index]);
        if (is_file(local_path)) suggestion.best = local_path;
        suggestion_fail(&suggestion, "file or lock", "see 'picklock list'", error);
    }
    library_names_release(&names);
    return false;
}

static bool resolve_name(char **name, Error *error) {
    char *path = library_path(*name);
    char *local_path = string_format("%s.c", *name);
    const bool found = is_file(path) || refuse_name(*name, local_path, error);
    if (found && is_file(local_path) && !output_file_is_same(local_path, path))
        fprintf(stderr, "picklock: warning: '%s' is the library's lock; for yours, write %s\n",
                *name, local_path);
    release(local_path);
    release(*name);
    *name = path;
    return found;
}

// Whether the word is the name of a lock in a folder of the library, or could be one.
static bool names_library_folder(const char *word) {
    char *path =
        string_format("%s/%.*s/", resource_folder(RESOURCE_MODELS), (int)strcspn(word, "/"), word);
    const bool is_there = *word != '/' && access(path, F_OK) == 0;
    release(path);
    return is_there;
}

bool library_resolve_word(char **word, Error *error) {
    const bool is_path =
        strchr(*word, '.') != NULL || (strchr(*word, '/') != NULL && !names_library_folder(*word));
    return is_path || is_file(*word) || resolve_name(word, error);
}

bool library_resolve(const Command *command, Arguments *arguments, Error *error) {
    for (size_t index = 0; index < arguments->files.count; index++) {
        char **word = &arguments->files.items[index];
        if (command_operand_kind(command, index, arguments->files.count) == OPERAND_LOCK &&
            !library_resolve_word(word, error))
            return false;
    }
    return true;
}
