// The memory models that there are.
#ifndef PICKLOCK_ENGINE_MEMORY_MODELS_H
#define PICKLOCK_ENGINE_MEMORY_MODELS_H

#include "engine/memory/model.h"

typedef struct ModelList {
    const MemoryModel *items[MAX_MEMORY_MODELS];
    size_t count;
} ModelList;

// From the strongest to the weakest; NULL past the last.
const MemoryModel *memory_model_at(size_t index);

// Those that were chosen, or the defaults if none was.
ModelList memory_models_or_defaults(ModelList chosen);

// The model that reorders nothing, the one that x86 processors follow, and the language's own.
const MemoryModel *memory_model_strongest(void);
const MemoryModel *memory_model_of_x86(void);

const MemoryModel *memory_model_of_c(void);

#endif
