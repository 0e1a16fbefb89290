#include "commands/replay/recipe.h"

#include "frontend/source/user_flags.h"

#include <unistd.h>

// Saved paths start at the folder in which the check was run. That is found from where the source
// was and where it is, so a replay works from any folder, and after the files have moved together.
static char *find_saved_folder(const char *saved, const char *now) {
    const char *slash = strrchr(now, '/');
    Text folder = {0};
    text_format(&folder, "%.*s", slash != NULL ? (int)(slash + 1 - now) : 0, now);
    for (const char *at = saved; (slash = strchr(at, '/')) != NULL; at = slash + 1)
        if (slash > at && !string_starts_with(at, "./")) text_append(&folder, "../");
    if (strcmp(saved, now) == 0 || *saved == '/' || strstr(saved, "../") != NULL)
        *folder.items = '\0';
    return text_take(&folder);
}

static bool has_same_name(const char *one, const char *other) {
    return strcmp(path_last_part(one), path_last_part(other)) == 0;
}

static const char *locate(const char *folder, const char *path) {
    const char *moved = intern_format("%s%s", *path != '/' ? folder : "", path);
    return access(moved, F_OK) == 0 ? moved : path;
}

static bool is_defined(const StringList *defines, const char *define) {
    const size_t length = strcspn(define, "=(");
    for (size_t index = 0; index < defines->count; index++)
        if (strcspn(defines->items[index], "=(") == length &&
            strncmp(defines->items[index], define, length) == 0)
            return true;
    return false;
}

// A result may come from someone else, so a flag that could run a program or write a file is not
// taken from it.
static bool add_saved_flags(StringList *flags, const StringList *saved, const char *folder,
                            Error *error) {
    for (size_t index = 0; index < saved->count; index++) {
        const char *previous = index > 0 ? saved->items[index - 1] : NULL;
        const char *word = saved->items[index];
        if (!user_flag_is_inert(previous, word) &&
            user_flag_fate(previous, word) != FLAG_IS_DROPPED)
            return error_set(error, ERROR_INPUT,
                             "the result was saved with the compiler flag %s, which replay does "
                             "not take from a file; give the flags again with --cflag",
                             word);
        if (string_starts_with(word, "-I") && word[2] != '\0')
            word = intern_format("-I%s", locate(folder, word + 2));
        else if (previous != NULL && user_flag_takes_path(previous))
            word = locate(folder, word);
        ARRAY_PUSH(flags, word);
    }
    return true;
}

bool recipe_make(BuildOptions *recipe, const SavedResult *saved, const BuildOptions *given,
                 const char *path, Error *error) {
    const BuildOptions *old = &saved->build;
    *recipe = build_options_copy(given);
    recipe->defines.count = recipe->shared.count = 0;
    for (size_t index = 0; index < old->defines.count; index++)
        if (!is_defined(&given->defines, old->defines.items[index]))
            ARRAY_PUSH(&recipe->defines, old->defines.items[index]);
    ARRAY_APPEND(&recipe->defines, &given->defines);
    ARRAY_APPEND(&recipe->shared, &old->shared);
    if (given->threads == 0) recipe->threads = old->threads;
    recipe->has_default_threads = given->threads == 0 && old->has_default_threads;
    if (given->arguments.count == 0) ARRAY_APPEND(&recipe->arguments, &old->arguments);
    if (given->input == NULL) recipe->input = old->input;
    recipe->shows_library = old->shows_library; // steps are matched by their words
    recipe->role = saved->is_lock ? "lock" : NULL;

    for (size_t index = 0; index < given->companions.count; index++)
        if (has_same_name(saved->file, given->companions.items[index]) &&
            !has_same_name(saved->file, path))
            path = given->companions.items[index];
    char *folder = find_saved_folder(saved->file, path);
    for (size_t index = 0; given->companions.count == 0 && index < old->companions.count; index++)
        ARRAY_PUSH(&recipe->companions, locate(folder, old->companions.items[index]));
    for (size_t index = 0; index < old->include_folders.count; index++)
        ARRAY_PUSH(&recipe->include_folders, locate(folder, old->include_folders.items[index]));
    const bool ok =
        given->flags.count > 0 || add_saved_flags(&recipe->flags, &old->flags, folder, error);
    release(folder);
    return ok;
}

static bool says_otherwise(const StringList *old, const StringList *given) {
    bool does = given->count > 0 && given->count != old->count;
    for (size_t index = 0; !does && index < given->count; index++)
        does = strcmp(old->items[index], given->items[index]) != 0;
    return does;
}

bool recipe_is_overridden(const BuildOptions *old, const BuildOptions *given) {
    return (given->threads != 0 && (given->threads != old->threads || old->has_default_threads)) ||
           (given->input != NULL &&
            strcmp(given->input, old->input != NULL ? old->input : "") != 0) ||
           says_otherwise(&old->defines, &given->defines) ||
           says_otherwise(&old->flags, &given->flags) ||
           says_otherwise(&old->arguments, &given->arguments);
}
