// Neither program takes a name that is absolute, has `..` in it, or is that of a link. So files are
// named by their real paths, from the nearest folder that holds them all and the present one.
#include "commands/editing/patch.h"

#include <stdlib.h>

// With a slash at its end if it is a folder's. Interned.
static const char *real_path(const char *path, bool is_folder) {
    char *real = realpath(path, NULL);
    const char *own = real != NULL ? real : path;
    const char *result =
        intern_format("%s%s", own, is_folder && !string_ends_with(own, "/") ? "/" : "");
    free(real);
    return result;
}

// The length of the longest folder that begins both.
static size_t shared_length(const char *folder, size_t length, const char *path) {
    while (length > 1 && (folder[length - 1] != '/' || strncmp(folder, path, length) != 0))
        length--;
    return length;
}

static void append_file(Patch *patch, const UserFile *file, const char *name, const Edits *edits) {
    if (file->source.utf16 != NULL || strchr(text_string(&file->saved), '\n') == NULL) {
        patch->is_beyond_patch = true;
        diff_append(&patch->diff, name, &file->source.text, edits);
        return;
    }
    Edits saved_edits = edits_for_bytes(edits, &file->saved);
    diff_append(&patch->diff, name, &file->saved, &saved_edits);
    ARRAY_RELEASE(&saved_edits);
}

// A patch of the first file alone is given to `patch FILE`, wherever that is. So if the file lies
// elsewhere, it is named as the user has.
Patch patch_make(const UserFiles *files, const Edits *edits) {
    Patch patch = {.changes_other_files =
                       edits->count > 0 && edits->items[edits->count - 1].file != 0};
    const char *here = real_path(".", true);
    size_t length = strlen(here);
    for (size_t index = 0; patch.changes_other_files && index < edits->count; index++)
        length = shared_length(here, length,
                               real_path(user_files_path(files, edits->items[index].file), false));
    if (length < strlen(here)) patch.folder = intern_format("%.*s", (int)length, here);
    for (uint32_t file = 0; file < files->list.count; file++) {
        Edits own = edits_of_file(edits, file);
        const char *name = user_files_path(files, file);
        const char *real = real_path(name, false);
        if (strncmp(real, here, length) == 0) name = real + length;
        if (own.count > 0) append_file(&patch, &files->list.items[file], name, &own);
        ARRAY_RELEASE(&own);
    }
    return patch;
}
