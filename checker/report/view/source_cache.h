// The files that a trace's positions point into, each read once.
#ifndef PICKLOCK_REPORT_VIEW_SOURCE_CACHE_H
#define PICKLOCK_REPORT_VIEW_SOURCE_CACHE_H

#include "engine/result/trace.h"
#include "frontend/source/source.h"

typedef struct CachedSource {
    const char *path; // borrowed from a position
    Source source;    // empty if the file could not be read
} CachedSource;

// A zeroed one is empty.
typedef ARRAY(CachedSource) SourceCache;

// The file's index in the cache.
size_t source_cache_find(SourceCache *cache, const char *path);

// The position's line without the blanks around it, or NULL. The caller releases it.
char *source_cache_line(SourceCache *cache, const Position *position);

void source_cache_release(SourceCache *cache);

#endif
