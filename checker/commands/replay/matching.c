#include "commands/replay/matching.h"

#include <string.h>

// A set of these. The greater is the better match.
typedef enum Likeness {
    UNLIKE = 0,
    LIKE_IN_ACCESS = 1,
    LIKE_IN_ALTERNATIVE = 2,
    LIKE_IN_MANNER = 4, // both are spurious or neither, and so for stale
    LIKE_IN_VALUES = 8,
} Likeness;

// What a file leaves out matches anything.
static bool is_same(const char *saved, const char *present) {
    return saved == NULL || (present != NULL && strcmp(saved, present) == 0);
}

static const Alias *alias_of(const Matching *matching, const char *saved, const char *present) {
    for (size_t index = 0; index < matching->aliases.count; index++) {
        const Alias *alias = &matching->aliases.items[index];
        if (strcmp(alias->saved, saved) == 0 ||
            (present != NULL && strcmp(alias->present, present) == 0))
            return alias;
    }
    return NULL;
}

static bool is_in_trace(const Trace *trace, const char *name) {
    for (size_t index = 0; index < trace->steps.count; index++)
        if (is_same(name, trace->steps.items[index].location)) return true;
    return false;
}

static const char *indices_of(const char *name) { return name + strcspn(name, "["); }

// flag[0] may become wants[0], but not flag[1].
static bool has_same_indices(const char *saved, const char *present) {
    for (;;) {
        saved = indices_of(saved);
        present = indices_of(present);
        const size_t length = strcspn(saved, "]");
        if (*saved == '\0' || *present == '\0') return *saved == *present;
        if (strncmp(saved, present, length + 1) != 0) return false;
        saved += length;
        present += length;
    }
}

static bool has_same_location(const Matching *matching, const char *saved, const char *present) {
    if (!matching->allows_aliases || saved == NULL || present == NULL)
        return is_same(saved, present);
    const Alias *alias = alias_of(matching, saved, present);
    if (alias != NULL) return is_same(alias->saved, saved) && is_same(alias->present, present);
    return is_same(saved, present) ||
           (has_same_indices(saved, present) && !is_in_trace(matching->saved, present));
}

// A pointer is spelled by the name of what it points at.
static bool has_same_value(const Matching *matching, Value saved, Value present) {
    return is_same(saved.text, present.text) || (matching->allows_aliases && present.text != NULL &&
                                                 *saved.text == '&' && *present.text == '&');
}

// On the machine that made the trace, the saved move has all of these. An edit may renumber the
// alternatives, so that one counts least.
static Likeness likeness_of(const Matching *matching, const Step *saved, const Step *present) {
    const bool has_values = has_same_value(matching, saved->value, present->value) &&
                            has_same_value(matching, saved->old, present->old) &&
                            is_same(saved->note, present->note);
    if (saved->kind != present->kind ||
        !has_same_location(matching, saved->location, present->location) ||
        !(has_values || matching->has_loose_values))
        return UNLIKE;
    const bool has_manner =
        saved->is_spurious == present->is_spurious && saved->is_stale == present->is_stale;
    return LIKE_IN_ACCESS | (saved->alternative == present->alternative ? LIKE_IN_ALTERNATIVE : 0) |
           (has_manner ? LIKE_IN_MANNER : 0) | (has_values ? LIKE_IN_VALUES : 0);
}

const VisibleStep *matching_choose(Matching *matching, const Step *saved,
                                   const VisibleSteps *steps) {
    const VisibleStep *found = NULL;
    Likeness best = UNLIKE;
    for (size_t index = 0; index < steps->count; index++) {
        const Likeness likeness = likeness_of(matching, saved, &steps->items[index].step);
        if (likeness <= best) continue;
        best = likeness;
        found = &steps->items[index];
    }
    if (found != NULL && matching->allows_aliases && saved->location != NULL &&
        alias_of(matching, saved->location, NULL) == NULL)
        ARRAY_PUSH(&matching->aliases, (Alias){saved->location, found->step.location});
    return found;
}

const char *matching_describe_aliases(const Matching *matching) {
    Text text = {0};
    for (size_t index = 0; index < matching->aliases.count; index++) {
        const Alias *alias = &matching->aliases.items[index];
        if (strcmp(alias->saved, alias->present) != 0)
            text_format(&text, "%s%s for %s", text.count > 0 ? ", " : "", alias->present,
                        alias->saved);
    }
    return text.count > 0 ? intern_owned(text_take(&text)) : NULL;
}
