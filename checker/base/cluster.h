// Processes, perhaps on several machines, that make one search together. Each is a *rank*. The
// first runs the command, and the others only lend it their memory and cores.
#ifndef PICKLOCK_BASE_CLUSTER_H
#define PICKLOCK_BASE_CLUSTER_H

#include "base/array.h"

#include <stdint.h>

typedef ARRAY(uint64_t) Words;

// Past the limit on memory this still adds them, and stops the run.
void words_append(Words *words, const void *more, size_t count);

typedef struct Cluster {
    uint32_t rank;
    uint32_t ranks;
    // Every rank calls it at the same point, with a parcel for each other rank, and gets one from
    // each. It does not return if some rank has gone. `may_take_long` says that silence is no
    // fault, since the first rank has other work.
    void (*exchange)(const Words *out, Words *in, bool may_take_long);
} Cluster;

// For the whole process, like the limits. It must outlive every search.
void cluster_join(const Cluster *cluster);

// NULL if the process has joined none.
const Cluster *cluster_joined(void);

#endif
