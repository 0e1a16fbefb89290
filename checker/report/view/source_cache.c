#include "report/view/source_cache.h"

#include <string.h>
#include <sys/stat.h>

size_t source_cache_find(SourceCache *cache, const char *path) {
    for (size_t index = 0; index < cache->count; index++)
        if (strcmp(cache->items[index].path, path) == 0) return index;
    CachedSource entry = {.path = path};
    Error error = {0};
    struct stat status;
    // A pipe has been read already, and would only make us wait.
    const bool is_file = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    if (is_file && !source_load(&entry.source, path, &error)) entry.source = (Source){0};
    error_release(&error);
    ARRAY_PUSH(cache, entry);
    return cache->count - 1;
}

char *source_cache_line(SourceCache *cache, const Position *position) {
    if (position->file == NULL || position->line == 0) return NULL;
    const size_t index = source_cache_find(cache, position->file);
    const Source *source = &cache->items[index].source;
    char *line = source->text.count == 0 ? NULL : source_line(source, position->line);
    if (line == NULL) return NULL;
    const char *start = line + strspn(line, " \t");
    memmove(line, start, strlen(start) + 1);
    return line;
}

void source_cache_release(SourceCache *cache) {
    for (size_t index = 0; index < cache->count; index++)
        source_release(&cache->items[index].source);
    ARRAY_RELEASE(cache);
}
