#include "commands/editing/edits.h"

static bool comes_after(const Edit *one, const Edit *other) {
    return one->file != other->file ? one->file > other->file : one->offset > other->offset;
}

void edits_replace(Edits *edits, uint32_t file, size_t offset, size_t removed, const char *string) {
    const Edit edit = {file, offset, removed, string};
    ARRAY_PUSH(edits, edit);
    size_t at = edits->count - 1;
    for (; at > 0 && comes_after(&edits->items[at - 1], &edit); at--)
        edits->items[at] = edits->items[at - 1];
    edits->items[at] = edit;
}

Edits edits_of_file(const Edits *edits, uint32_t file) {
    Edits own = {0};
    for (size_t index = 0; index < edits->count; index++)
        if (edits->items[index].file == file) ARRAY_PUSH(&own, edits->items[index]);
    return own;
}

Edits edits_for_bytes(const Edits *edits, const Text *bytes) {
    Edits result = {0};
    for (size_t index = 0; index < edits->count; index++) {
        const Edit *edit = &edits->items[index];
        Edit saved = {edit->file, source_saved_offset(bytes, edit->offset), 0, edit->inserted};
        saved.removed = source_saved_offset(bytes, edit->offset + edit->removed) - saved.offset;
        // A new line goes just before a line end, which it copies.
        if (*edit->inserted == '\n') {
            const size_t length = source_saved_offset(bytes, edit->offset + 1) - saved.offset;
            saved.inserted = intern_format("%.*s%s", (int)length, bytes->items + saved.offset,
                                           edit->inserted + 1);
        }
        ARRAY_PUSH(&result, saved);
    }
    return result;
}

Text edits_apply(const Edits *edits, const Text *text) {
    Text result = {0};
    size_t done = 0;
    for (size_t index = 0; index < edits->count; index++) {
        const Edit *edit = &edits->items[index];
        text_append_bytes(&result, text_string(text) + done, edit->offset - done);
        text_append(&result, edit->inserted);
        done = edit->offset + edit->removed;
    }
    text_append_bytes(&result, text_string(text) + done, text->count - done);
    return result;
}

void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason) {
    for (size_t index = 0; index < lines->count; index++) {
        const Position *known = &lines->items[index].position;
        if (known->line == position->line && strcmp(known->file, position->file) == 0) return;
    }
    ARRAY_PUSH(lines, (FixedLine){{intern(position->file), position->line, 0}, reason});
}
