#include "engine/memory/models.h"

extern const MemoryModel sc_model;
extern const MemoryModel tso_model;
extern const MemoryModel c11_model;

static const MemoryModel *const models[] = {&sc_model, &tso_model, &c11_model};

_Static_assert(COUNT_OF(models) <= MAX_MEMORY_MODELS, "a result has room for a run under each");

const MemoryModel *memory_model_at(size_t index) {
    return index < COUNT_OF(models) ? models[index] : NULL;
}

ModelList memory_models_or_defaults(ModelList chosen) {
    if (chosen.count > 0) return chosen;
    for (size_t index = 0; index < COUNT_OF(models); index++)
        if (models[index]->is_default) chosen.items[chosen.count++] = models[index];
    return chosen;
}

const MemoryModel *memory_model_strongest(void) { return &sc_model; }

const MemoryModel *memory_model_of_x86(void) { return &tso_model; }

const MemoryModel *memory_model_of_c(void) { return &c11_model; }
