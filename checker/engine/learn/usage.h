// How a thread uses memory in one operation, whatever the values. A model that heeds memory orders
// keeps only what the known usages need.
#ifndef PICKLOCK_ENGINE_LEARN_USAGE_H
#define PICKLOCK_ENGINE_LEARN_USAGE_H

#include "frontend/machine/lifetime.h"

// It has no padding, so it can be hashed as bytes.
typedef struct Usage {
    uint64_t address;
    Life life;
    uint16_t flags;
    uint8_t detail; // an UpdateKind; of a leaving, its Way
    uint8_t size;
    uint8_t kind : 4; // an OperationKind
    uint8_t part : 4; // WideParts
    uint8_t order;    // both, of a compare-exchange
    uint8_t thread;
    uint8_t is_weak : 4;       // some order of it is not seq_cst
    uint8_t reading_order : 4; // where it does not write
} Usage;

// False if the operation is nothing to memory.
static inline bool usage_of(uint32_t thread, const Operation *operation, Usage *usage) {
    const uint16_t kept = FLAG_HIDDEN | FLAG_PLAIN | FLAG_CALL | FLAG_STORE | FLAG_IN_SECTION |
                          FLAG_MARKS | FLAG_UNSIZED | FLAG_ASSEMBLY | FLAG_OBSERVES | FLAG_UNHEEDED;
    const bool can_fail = operation_compares(operation);
    *usage = (Usage){.address = operation->address,
                     .life = operation_life(thread, operation),
                     .flags = operation->flags & kept,
                     .detail = (uint8_t)operation->detail,
                     .size = (uint8_t)operation->size,
                     .kind = operation->kind & 15U,
                     .part = operation->part,
                     .order = operation->order | operation->failure_order,
                     .thread = (uint8_t)thread,
                     .is_weak = (can_fail ? operation->failure_order & operation->order
                                          : operation->order) != ORDER_SEQUENTIAL,
                     .reading_order = (can_fail ? operation->failure_order : operation->order) &
                                      ORDER_SEQUENTIAL};
    if (operation->kind == OPERATION_LEAVE) usage->detail = operation->way;

    if (operation->kind == OPERATION_FENCE) return (operation->flags & FLAG_HIDDEN) == 0;
    return operation->kind == OPERATION_LEAVE ||
           (operation_touches_memory(operation) && (operation->flags & FLAG_ALONE) == 0);
}

#endif
