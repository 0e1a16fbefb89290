#include "commands/fence/gaps.h"

void edits_fill_inline(Edits *edits, const Gap *gap, const char *statement) {
    if (gap->is_body && gap->is_before) {
        edits_insert(edits, gap->file, gap->start, intern_format("{ %s ", statement));
        edits_insert(edits, gap->file, gap->end, " }");
        return;
    }
    if (gap->is_body) edits_insert(edits, gap->file, gap->start, "{ ");
    edits_insert(edits, gap->file, gap->end,
                 intern_format(" %s%s", statement, gap->is_body ? " }" : ""));
}

// Whether only blanks and a comment come before `end`, which is the line's, and no more follows.
static bool is_blank_until(const char *at, const char *end) {
    at += strspn(at, " \t");
    if (*end == '\0' || memchr(at, '\\', (size_t)(end - at)) != NULL) return false;
    if (string_starts_with(at, "/*")) {
        const char *close = strstr(at + 2, "*/");
        return close != NULL && close < end && is_blank_until(close + 2, end);
    }
    return at == end || string_starts_with(at, "//");
}

void edits_fill(Edits *edits, const UserFiles *files, const Gap *gap, const char *statement) {
    const char *all = text_string(&files->list.items[gap->file].source.text);
    const size_t line_end = gap->end + strcspn(all + gap->end, "\n");
    if (gap->is_body || gap->is_in_macro || !is_blank_until(all + gap->end, all + line_end)) {
        edits_fill_inline(edits, gap, statement);
        return;
    }
    const char *line = all + gap->start;
    while (line > all && line[-1] != '\n') line--;
    edits_insert(edits, gap->file, line_end,
                 intern_format("\n%.*s%s", (int)strspn(line, " \t"), line, statement));
}
