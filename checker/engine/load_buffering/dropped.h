// Whether a thread drops what a read gives it, as it does with the result of counting a statistic.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_DROPPED_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_DROPPED_H

#include "engine/views/views.h"

typedef struct DroppedValues DroppedValues;

// It may spend so much effort in running threads.
DroppedValues *dropped_values_create(Views *views, uint64_t effort);
void dropped_values_destroy(DroppedValues *dropped);

// Whether the thread goes on alike whatever this move reads. False where that cannot be shown.
bool dropped_by_move(DroppedValues *dropped, uint32_t move);

// Updates of one family leave the same value in either order. UPDATE_EXCHANGE stands for none.
UpdateKind update_family(const Operation *operation);

#endif
