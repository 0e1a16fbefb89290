#include "commands/editing/edits.h"

#include "frontend/compiled/compiled.h"

void edits_replace(Edits *edits, size_t offset, size_t removed, const char *string) {
    const Edit edit = {offset, removed, string};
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
        Edit saved = {source_saved_offset(bytes, edit->offset), 0, edit->inserted};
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

Machine *edits_compile(const Edits *edits, const Source *source, const BuildOptions *build,
                       uint32_t rounds, Error *error) {
    Source edited = {.path = source->path, .text = edits_apply(edits, &source->text)};
    Machine *machine = compiled_open(&edited, build, rounds, error);
    text_release(&edited.text);
    return machine;
}

void fixed_lines_add(FixedLines *lines, const Position *position, const char *reason) {
    for (size_t index = 0; index < lines->count; index++) {
        const Position *known = &lines->items[index].position;
        if (known->line == position->line && strcmp(known->file, position->file) == 0) return;
    }
    ARRAY_PUSH(lines, (FixedLine){{intern(position->file), position->line, 0}, reason});
}
