#include "report/view/library_rows.h"

#include <string.h>

enum { MOST_NAMES = 3 };

typedef struct Names {
    const char *items[MOST_NAMES]; // interned
    size_t count;
    bool has_more;
} Names;

static void add_name(Names *names, const char *name) {
    for (size_t index = 0; index < names->count; index++)
        if (names->items[index] == name) return;
    if (names->count < MOST_NAMES)
        names->items[names->count++] = name;
    else
        names->has_more = true;
}

static void append_names(Text *text, const char *opening, const Names *names) {
    for (size_t index = 0; index < names->count; index++)
        text_format(text, "%s%s", index == 0 ? opening : ", ", names->items[index]);
    if (names->has_more) text_append(text, " and more");
}

static bool is_in_link(Link link, size_t step) {
    return link.to > 0 && (link.from == step || link.to == step);
}

static bool can_fold(const TraceView *view, const Row *row) {
    return row->step != NULL && row->step->within != NULL && row->step->kind != STEP_CHOOSE &&
           row->tone != TONE_STALE && row->tone != TONE_VIOLATION &&
           !is_in_link(view->trace->unordered, row->index) &&
           !is_in_link(view->trace->missing, row->index);
}

static uint32_t line_of(const Row *row) { return row->position != NULL ? row->position->line : 0; }

static bool belong_together(const Row *first, const Row *row) {
    return row->lane == first->lane && row->is_in_loop == first->is_in_loop &&
           row->is_in_lap == first->is_in_lap &&
           (line_of(row) == line_of(first) || row->tone == TONE_FLUSH);
}

static Row fold(TraceView *view, const Row *first, const Row *end) {
    Names calls = {0};
    Names read = {0};
    Names written = {0};
    size_t least = SIZE_MAX;
    size_t most = 0;
    for (const Row *row = first; row < end; row++) {
        if (row->tone != TONE_FLUSH || first->tone == TONE_FLUSH)
            add_name(&calls, row->step->within);
        if (row->number == 0) continue;
        least = row->number < least ? row->number : least;
        most = row->number;
        const char *location = or_unknown(row->step->location);
        add_name(row->step->kind == STEP_READ ? &read : &written,
                 intern_format("%.*s", (int)strcspn(location, "+"), location));
    }
    Text action = {0};
    append_names(&action, first->tone == TONE_FLUSH ? "flush for " : "", &calls);
    append_names(&action, written.count > 0 ? " writes " : " reads ",
                 written.count > 0 ? &written : &read);
    if (most > least) text_format(&action, " (to step %zu)", most);
    ARRAY_PUSH(&view->strings, text_take(&action));
    return (Row){.kind = ROW_LANDMARK,
                 .tone = TONE_QUIET,
                 .number = most > 0 ? least : 0,
                 .more_steps = most > 0 ? most - least : 0,
                 .lane = first->lane,
                 .is_in_loop = first->is_in_loop,
                 .is_in_lap = first->is_in_lap,
                 .position = first->position,
                 .calls = first->calls,
                 .action = view->strings.items[view->strings.count - 1]};
}

void library_rows_fold(TraceView *view) {
    Row *rows = view->rows.items;
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < view->rows.count; first = end) {
        while (end < view->rows.count && can_fold(view, &rows[end]) &&
               belong_together(&rows[first], &rows[end]))
            end++;
        rows[kept++] = end > first ? fold(view, &rows[first], &rows[end]) : rows[end++];
    }
    view->rows.count = kept;
}
