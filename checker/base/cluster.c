#include "base/cluster.h"

#include <string.h>

static const Cluster *joined;

void words_append(Words *words, const void *more, size_t count) {
    if (count == 0) return;
    ARRAY_RESERVE(words, words->count + count);
    memcpy(words->items + words->count, more, count * sizeof *words->items);
    words->count += count;
}

void cluster_join(const Cluster *cluster) { joined = cluster; }

const Cluster *cluster_joined(void) { return joined; }
