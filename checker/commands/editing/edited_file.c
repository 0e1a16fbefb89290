#include "commands/editing/edited_file.h"

#include "base/output_file.h"
#include "commands/editing/diff.h"
#include "frontend/source/headers.h"

#include <stdio.h>
#include <string.h>

void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason) {
    for (size_t index = 0; index < lines->count; index++) {
        const Position *known = &lines->items[index].position;
        if (known->line == position->line && strcmp(known->file, position->file) == 0) return;
    }
    ARRAY_PUSH(lines, (FixedLine){{intern(position->file), position->line, 0}, reason});
}

// An included file is an input too, whatever its name ends with.
static bool spares_included_files(const Arguments *arguments, const Source *source, Error *error) {
    if (arguments->output == NULL) return true;
    Headers headers = headers_find(source, &arguments->check.build.include_folders);
    bool ok = true;
    for (size_t index = 0; ok && index < headers.count; index++)
        ok = output_file_check(arguments->output, headers.items[index].path, error);
    headers_release(&headers);
    return ok;
}

bool edited_file_open(EditedFile *file, const Arguments *arguments, Error *error) {
    *file = (EditedFile){0};
    return source_load_saved(&file->source, arguments->files.items[0], &file->saved, error) &&
           spares_included_files(arguments, &file->source, error);
}

void edited_file_close(EditedFile *file) {
    text_release(&file->diff);
    text_release(&file->saved);
    source_release(&file->source);
}

void edited_file_make_diff(EditedFile *file, const Edits *edits) {
    Edits saved_edits = edits_for_bytes(edits, &file->saved);
    // `patch` knows neither wide characters nor lines that end with CR alone.
    file->diff_applies =
        file->source.utf16 == NULL && strchr(text_string(&file->saved), '\n') != NULL;
    if (file->diff_applies)
        diff_append(&file->diff, file->source.path, &file->saved, &saved_edits);
    else
        diff_append(&file->diff, file->source.path, &file->source.text, edits);
    edits_release(&saved_edits);
}

bool edited_file_write(const EditedFile *file, const Arguments *arguments, const Edits *edits,
                       Error *error) {
    if (arguments->output == NULL) return true;
    if (edits == NULL) {
        fputs("picklock: there is no file to offer, so --output wrote nothing\n", stderr);
        return true;
    }
    Edits saved_edits = edits_for_bytes(edits, &file->saved);
    Text edited = edits_apply(&saved_edits, &file->saved);
    const char *utf16 = file->source.utf16;
    const bool ok =
        (utf16 == NULL || text_convert(&edited, "UTF-8", utf16) ||
         error_set(error, ERROR_INTERNAL, "cannot turn the edited text into %s", utf16)) &&
        output_file_write(arguments->output, file->source.path, &edited, error);
    text_release(&edited);
    edits_release(&saved_edits);
    return ok;
}
