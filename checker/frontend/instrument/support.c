#include "frontend/instrument/support.h"

#include "frontend/source/resources.h"

#include <ctype.h>

typedef struct SupportFile {
    const char *name;
    const char *symbols; // separated by spaces; it defines each weakly, so that the user's own wins
} SupportFile;

static const SupportFile support_files[] = {
    {"sorting.c", "qsort qsort_r bsearch"},
    {"processor_sets.c", "__sched_cpucount __sched_cpualloc __sched_cpufree"},
};

static bool is_defined(const Units *units, Span name) {
    for (size_t unit = 0; unit < units->count; unit++) {
        const Function *function = listing_function(&units->items[unit].listing, name);
        if (function != NULL && function->linkage != LINKAGE_STATIC) return true;
    }
    return false;
}

// Whether the instruction or directive names one of the symbols, and nothing defines that. A string
// that is taken for a name costs only a file that is never called.
static bool line_lacks(const Units *units, const Listing *listing, const char *line,
                       const char *symbols) {
    while (*line != '\0' && *line != '"') {
        Span word = {line, 0};
        while (isalnum((unsigned char)line[word.length]) || line[word.length] == '_') word.length++;
        if (word.length > 0 && span_is_among(word, symbols) &&
            listing_function(listing, word) == NULL && !is_defined(units, word))
            return true;
        line += word.length > 0 ? word.length : 1;
    }
    return false;
}

static bool is_wanted(const Units *units, const char *symbols) {
    for (size_t unit = 0; unit < units->count; unit++) {
        const Listing *listing = &units->items[unit].listing;
        for (size_t at = 0; at < listing->lines.count; at += strlen(listing->lines.items + at) + 1)
            if (line_lacks(units, listing, listing->lines.items + at, symbols)) return true;
    }
    return false;
}

static bool has_unit(const Units *units, const char *path) {
    for (size_t unit = 0; unit < units->count; unit++)
        if (strcmp(units->items[unit].translation.source.path, path) == 0) return true;
    return false;
}

const char *support_find_missing(const Units *units) {
    for (size_t index = 0; index < COUNT_OF(support_files); index++) {
        if (!is_wanted(units, support_files[index].symbols)) continue;
        const char *path = intern_format("%s/support/%s", resource_folder(RESOURCE_RUNTIME),
                                         support_files[index].name);
        if (!has_unit(units, path)) return path;
    }
    return NULL;
}
