#include "engine/space/expansion.h"

void expansion_release(Expansion *expansion) {
    release(expansion->edges);
    release(expansion->successors);
}

void expansion_keep_threads(Expansion *expansion, uint64_t threads) {
    size_t kept = 0;
    for (size_t edge = 0; edge < expansion->count; edge++) {
        if ((threads >> expansion->edges[edge].thread & 1) == 0) continue;
        for (uint32_t word = 0; word < expansion->words; word++)
            expansion_successor(expansion, kept)[word] = expansion_successor(expansion, edge)[word];
        expansion->edges[kept++] = expansion->edges[edge];
    }
    expansion->count = kept;
}
