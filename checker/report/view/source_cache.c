#include "report/view/source_cache.h"

#include <string.h>

size_t source_cache_find(SourceCache *cache, const char *path) {
    for (size_t index = 0; index < cache->count; index++)
        if (strcmp(cache->items[index].path, path) == 0) return index;
    CachedSource entry = {.path = path};
    source_reload(&entry.source, path, NULL);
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
    size_t length = strlen(start);
    while (length > 0 && strchr(" \t", start[length - 1]) != NULL) length--;
    memmove(line, start, length);
    line[length] = '\0';
    return line;
}

void source_cache_release(SourceCache *cache) {
    for (size_t index = 0; index < cache->count; index++)
        source_release(&cache->items[index].source);
    ARRAY_RELEASE(cache);
}
