// An installed tree is found from the program's own place, so it can be moved as a whole.
#include "frontend/source/resources.h"

#include "base/interner.h"
#include "base/text.h"

#include <limits.h>
#include <unistd.h>

static const struct {
    const char *installed; // below the prefix
    const char *in_sources;
} places[RESOURCE_COUNT] = {
    [RESOURCE_INCLUDE] = {"include", "runtime/include"},
    [RESOURCE_RUNTIME] = {"share/picklock/runtime", "runtime"},
    [RESOURCE_MODELS] = {"share/picklock/models", "models"},
};

// The folder above the program's, if picklock is installed there; else NULL.
static const char *find_prefix(void) {
    char prefix[PATH_MAX] = "";
    if (readlink("/proc/self/exe", prefix, sizeof prefix - 1) <= 0) return NULL;
    for (int level = 0; level < 2; level++) {
        char *slash = strrchr(prefix, '/');
        if (slash == NULL) return NULL;
        *slash = '\0';
    }
    const char *runtime = intern_format("%s/%s", prefix, places[RESOURCE_RUNTIME].installed);
    return access(runtime, F_OK) == 0 ? intern(prefix) : NULL;
}

const char *resource_folder(Resource resource) {
    const char *prefix = find_prefix();
    return prefix != NULL
               ? intern_format("%s/%s", prefix, places[resource].installed)
               : intern_format("%s/%s", PICKLOCK_SOURCE_TREE, places[resource].in_sources);
}
