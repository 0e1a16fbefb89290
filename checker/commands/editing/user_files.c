#include "commands/editing/user_files.h"

#include "base/file_identity.h"
#include "frontend/instrument/sites.h"
#include "frontend/source/language.h"
#include "frontend/source/resources.h"

#include <unistd.h>

// In the order in which a compiler searches them.
typedef struct Folders {
    StringList list;
    size_t first_for_brackets;
} Folders;

static void add_folders_of_flags(StringList *folders, const StringList *flags, const char *flag) {
    for (size_t index = 0; index < flags->count; index++) {
        if (!string_starts_with(flags->items[index], flag)) continue;
        const char *folder = flags->items[index] + strlen(flag);
        if (*folder == '\0' && index + 1 < flags->count) folder = flags->items[++index];
        ARRAY_PUSH(folders, folder);
    }
}

static Folders list_folders(const BuildOptions *build) {
    Folders folders = {0};
    add_folders_of_flags(&folders.list, &build->flags, "-iquote");
    folders.first_for_brackets = folders.list.count;
    ARRAY_PUSH(&folders.list, resource_folder(RESOURCE_INCLUDE));
    ARRAY_APPEND(&folders.list, &build->include_folders);
    add_folders_of_flags(&folders.list, &build->flags, "-I");
    return folders;
}

// The path of what the token names, which is in quotes or is an opening bracket; or NULL.
static const char *resolve(const Folders *folders, const char *includer, const Token *opening) {
    const bool is_quoted = *opening->start == '"';
    const char *name = intern_format(
        "%.*s", (int)strcspn(opening->start + 1, is_quoted ? "\"\n" : ">\n"), opening->start + 1);
    if (*name == '/') return name;
    const char *path =
        intern_format("%.*s%s", (int)(path_last_part(includer) - includer), includer, name);
    if (is_quoted && access(path, F_OK) == 0) return path;
    for (size_t index = is_quoted ? 0 : folders->first_for_brackets; index < folders->list.count;
         index++) {
        const char *folder = folders->list.items[index];
        path = intern_format("%s%s%s", folder, string_ends_with(folder, "/") ? "" : "/", name);
        if (access(path, F_OK) == 0) return path;
    }
    return NULL;
}

static void add_file(UserFiles *files, Source source, Text saved) {
    UserFile file = {.source = source, .saved = saved};
    tokens_read(&file.lexed, text_string(&source.text));
    tokens_read(&files->lexed, text_string(&source.text));
    ARRAY_PUSH(&files->list, file);
}

static bool load_file(UserFiles *files, const char *path, Error *error) {
    Source source;
    Text saved = {0};
    if (source_load_saved(&source, path, &saved, error)) {
        add_file(files, source, saved);
        return true;
    }
    source_release(&source);
    text_release(&saved);
    return false;
}

// A pipe would only make us wait.
static uint32_t adopt(UserFiles *files, const char *path) {
    struct stat status;
    if (path == NULL || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        sites_is_system_header(path))
        return NO_FILE;
    const uint32_t known = user_files_find(files, path);
    return known != NO_FILE || !load_file(files, path, NULL) ? known
                                                             : (uint32_t)files->list.count - 1;
}

static void add_inclusions(UserFiles *files, uint32_t number, const Folders *folders) {
    const Tokens words = files->list.items[number].lexed.directives;
    for (size_t at = 0, count = 0; at < words.count; at += count) {
        const Token *sign = &words.items[at];
        count = tokens_in_directive(sign, ARRAY_END(&words));
        if (count < 3 || !token_is(sign + 1, "include") || strchr("\"<", *sign[2].start) == NULL)
            continue;
        const uint32_t header =
            adopt(files, resolve(folders, user_files_path(files, number), sign + 2));
        if (header != NO_FILE)
            ARRAY_PUSH(&files->list.items[number].inclusions, (Inclusion){sign, header});
    }
}

bool user_files_read(UserFiles *files, Source first, Text saved, const BuildOptions *build,
                     Error *error) {
    *files = (UserFiles){0};
    add_file(files, first, saved);
    for (size_t index = 0; index < build->companions.count; index++)
        if (!load_file(files, build->companions.items[index], error)) return false;
    files->unit_count = (uint32_t)files->list.count;
    for (uint32_t unit = 0; unit < files->unit_count; unit++)
        files->has_cpp |= language_of(user_files_path(files, unit)) == LANGUAGE_CPP;
    Folders folders = list_folders(build);
    for (uint32_t number = 0; number < files->list.count; number++)
        add_inclusions(files, number, &folders);
    ARRAY_RELEASE(&folders.list);
    return true;
}

void user_files_release(UserFiles *files) {
    for (UserFile *file = files->list.items; file != ARRAY_END(&files->list); file++) {
        source_release(&file->source);
        text_release(&file->saved);
        tokens_release(&file->lexed);
        ARRAY_RELEASE(&file->inclusions);
    }
    ARRAY_RELEASE(&files->list);
    tokens_release(&files->lexed);
}

uint32_t user_files_find(const UserFiles *files, const char *path) {
    for (uint32_t number = 0; number < files->list.count; number++)
        if (strcmp(user_files_path(files, number), path) == 0 ||
            file_is_same(user_files_path(files, number), path))
            return number;
    return NO_FILE;
}

bool *user_files_reached_from(const UserFiles *files, uint32_t file) {
    bool *is_reached = allocate(files->list.count, sizeof *is_reached);
    ARRAY(uint32_t) pending = {0};
    is_reached[file] = true;
    ARRAY_PUSH(&pending, file);
    while (pending.count > 0) {
        const UserFile *includer = &files->list.items[pending.items[--pending.count]];
        for (size_t index = 0; index < includer->inclusions.count; index++) {
            const uint32_t header = includer->inclusions.items[index].file;
            if (!is_reached[header]) ARRAY_PUSH(&pending, header);
            is_reached[header] = true;
        }
    }
    ARRAY_RELEASE(&pending);
    return is_reached;
}

const char *user_files_explain(const UserFiles *files, const char *path) {
    const uint32_t file = user_files_find(files, path);
    return file != NO_FILE ? files->list.items[file].fixed_for
                           : "it is in a system header, or one that no #include names outright";
}

const char *user_files_spell_line(const UserFiles *files, uint32_t file, uint32_t line) {
    return file == 0 ? intern_format("line %u", line)
                     : intern_format("%s:%u", user_files_path(files, file), line);
}
