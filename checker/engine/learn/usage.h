// How a thread uses memory in one operation, whatever the values. A model that heeds memory orders
// keeps only what the known usages need.
#ifndef PICKLOCK_ENGINE_LEARN_USAGE_H
#define PICKLOCK_ENGINE_LEARN_USAGE_H

#include "frontend/machine/semantics.h"
#include "guest/address_map.h"

// It has no padding, so it can be hashed as bytes.
typedef struct Usage {
    uint64_t address;
    uint16_t flags;
    uint16_t detail; // an UpdateKind; of a write, whether it frees a block; of a leaving, its Way
    uint8_t size;
    uint8_t kind;  // an OperationKind
    uint8_t order; // both, of a compare-exchange
    uint8_t thread;
} Usage;

// False if the operation is nothing to memory.
static inline bool usage_of(uint32_t thread, const Operation *operation, Usage *usage) {
    const uint16_t kept = FLAG_HIDDEN | FLAG_PLAIN | FLAG_CALL | FLAG_STORE | FLAG_IN_SECTION |
                          FLAG_MARKS | FLAG_UNSIZED | FLAG_ASSEMBLY;
    *usage = (Usage){operation->address,       operation->flags & kept,
                     operation->detail,        (uint8_t)operation->size,
                     (uint8_t)operation->kind, operation->order | operation->failure_order,
                     (uint8_t)thread};
    if (operation->kind == OPERATION_LEAVE) usage->detail = operation->way;
    if (operation->kind == OPERATION_WRITE)
        usage->detail = slot_status_at(operation->address) && slot_is_freed(operation->operand);
    if (operation->kind == OPERATION_FENCE) return (operation->flags & FLAG_HIDDEN) == 0;
    return operation->kind == OPERATION_LEAVE ||
           (operation_touches_memory(operation) && (operation->flags & FLAG_ALONE) == 0);
}

#endif
