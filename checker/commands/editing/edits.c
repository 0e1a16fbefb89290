#include "commands/editing/edits.h"

#include "frontend/source/source.h"

void edits_replace(Edits *edits, size_t offset, size_t removed, char *string) {
    Edit edit = {.offset = offset, .removed = removed};
    text_append(&edit.inserted, string);
    release(string);
    ARRAY_PUSH(edits, edit);
    size_t at = edits->count - 1;
    for (; at > 0 && edits->items[at - 1].offset > offset; at--)
        edits->items[at] = edits->items[at - 1];
    edits->items[at] = edit;
}

Edits edits_for_bytes(const Edits *edits, const Text *bytes) {
    Edits result = {0};
    for (size_t index = 0; index < edits->count; index++) {
        const Edit *edit = &edits->items[index];
        Edit saved = {.offset = source_saved_offset(bytes, edit->offset)};
        saved.removed = source_saved_offset(bytes, edit->offset + edit->removed) - saved.offset;
        const char *rest = text_string(&edit->inserted);
        // A new line goes just before a line end, which it copies.
        if (*rest == '\n') {
            const size_t next_line = source_saved_offset(bytes, edit->offset + 1);
            text_append_bytes(&saved.inserted, bytes->items + saved.offset,
                              next_line - saved.offset);
            rest++;
        }
        text_append(&saved.inserted, rest);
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
        text_append_bytes(&result, edit->inserted.items, edit->inserted.count);
        done = edit->offset + edit->removed;
    }
    text_append_bytes(&result, text_string(text) + done, text->count - done);
    return result;
}

void edits_release(Edits *edits) {
    for (size_t index = 0; index < edits->count; index++)
        text_release(&edits->items[index].inserted);
    ARRAY_RELEASE(edits);
}
