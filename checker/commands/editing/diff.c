// The edits are known, so nothing is compared: each old line is paired with what it becomes.
#include "commands/editing/edits.h"

enum { CONTEXT_LINES = 3 };

typedef struct Line {
    const char *start;
    size_t length; // with its line end
    bool is_edited;
    Text changed; // any number of lines
} Line;

typedef ARRAY(Line) Lines;

static size_t line_length(const char *start, size_t most) {
    const char *end = memchr(start, '\n', most);
    return end != NULL ? (size_t)(end + 1 - start) : most;
}

static Lines lines_of(const Text *original, const Edits *edits) {
    Lines lines = {0};
    size_t next = 0;
    for (size_t at = 0; at < original->count;) {
        const char *start = original->items + at;
        Line line = {start, line_length(start, original->count - at), false, {0}};
        const size_t end = at + line.length;
        for (; next < edits->count && (edits->items[next].offset < end || end == original->count);
             next++) {
            const Edit *edit = &edits->items[next];
            text_append_bytes(&line.changed, original->items + at, edit->offset - at);
            text_append(&line.changed, edit->inserted);
            at = edit->offset + edit->removed;
            line.is_edited = true;
        }
        if (line.is_edited) text_append_bytes(&line.changed, original->items + at, end - at);
        ARRAY_PUSH(&lines, line);
        at = end;
    }
    return lines;
}

// Gives the number of lines.
static size_t append_marked(Text *body, char mark, const char *bytes, size_t count) {
    size_t lines = 0;
    for (size_t at = 0; at < count; lines++) {
        const size_t length = line_length(bytes + at, count - at);
        text_append_char(body, mark);
        text_append_bytes(body, bytes + at, length);
        at += length;
        if (bytes[at - 1] != '\n') text_append(body, "\n\\ No newline at end of file\n");
    }
    return lines;
}

// Whether its edit only adds lines after it, which leaves the line itself as context.
static bool is_kept(const Line *line) {
    return line->start[line->length - 1] == '\n' && line->changed.count >= line->length &&
           memcmp(line->changed.items, line->start, line->length) == 0;
}

static void flush(Text *body, Text *added) {
    text_append_bytes(body, text_string(added), added->count);
    text_release(added);
}

// Lines that are added wait in `added` until those beside them have been taken away. Gives the
// number of lines that it becomes.
static size_t append_line(Text *body, Text *added, const Line *line) {
    const Text *changed = &line->changed;
    const bool stays = !line->is_edited || is_kept(line);
    if (stays) flush(body, added);
    append_marked(body, stays ? ' ' : '-', line->start, line->length);
    const size_t kept = stays && line->is_edited ? line->length : 0;
    return stays + append_marked(added, '+', text_string(changed) + kept, changed->count - kept);
}

// `patch` wants as much context before a change as after it.
static bool is_shown(const Lines *lines, size_t index) {
    for (size_t near = index > CONTEXT_LINES ? index - CONTEXT_LINES : 0;
         near <= index + CONTEXT_LINES && near < lines->count; near++)
        if (lines->items[near].is_edited &&
            (near < index + CONTEXT_LINES || !is_kept(&lines->items[near])))
            return true;
    return false;
}

// `patch` reads a name in quotes as C would.
static void append_name(Text *diff, const char *mark, const char *path) {
    Text name = {0};
    for (const char *at = path; *at != '\0'; at++) {
        if ((unsigned char)*at < ' ' || strchr("\"\\\x7f", *at) != NULL)
            text_format(&name, "\\%03o", (unsigned char)*at);
        else
            text_append_char(&name, *at);
    }
    const char *quote = strpbrk(text_string(&name), " \\") != NULL ? "\"" : "";
    text_format(diff, "%s %s%s%s\n", mark, quote, text_string(&name), quote);
    text_release(&name);
}

void diff_append(Text *diff, const char *path, const Text *original, const Edits *edits) {
    if (edits->count == 0) return;
    append_name(diff, "---", path);
    append_name(diff, "+++", path);
    Lines lines = lines_of(original, edits);
    size_t added = 0; // it wraps round where lines are removed
    for (size_t at = 0; at < lines.count; at++) {
        if (!is_shown(&lines, at)) continue;
        const size_t first = at;
        size_t new_count = 0;
        Text body = {0};
        Text new_lines = {0};
        for (; at < lines.count && is_shown(&lines, at); at++)
            new_count += append_line(&body, &new_lines, &lines.items[at]);
        flush(&body, &new_lines);
        text_format(diff, "@@ -%zu,%zu +%zu,%zu @@\n", first + 1, at - first,
                    first + (new_count > 0) + added, new_count);
        text_append_bytes(diff, body.items, body.count);
        text_release(&body);
        added += new_count - (at - first);
    }
    for (size_t at = 0; at < lines.count; at++) text_release(&lines.items[at].changed);
    ARRAY_RELEASE(&lines);
}
