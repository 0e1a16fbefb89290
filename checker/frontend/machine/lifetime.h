// What an operation has to do with the life of an object that does not last for ever: a heap block,
// or a word of a stack. C wants each use to happen after the beginning and before the end.
#ifndef PICKLOCK_FRONTEND_MACHINE_LIFETIME_H
#define PICKLOCK_FRONTEND_MACHINE_LIFETIME_H

#include "frontend/machine/semantics.h"
#include "guest/address_map.h"

typedef enum LifeEvent { LIFE_NONE, LIFE_BEGINS, LIFE_USES, LIFE_ENDS } LifeEvent;

typedef struct Life {
    uint32_t object; // the map_offset() of the block's status, or of the word
    LifeEvent event;
} Life;

static inline Life operation_life(uint32_t thread, const Operation *operation) {
    const uint32_t word = map_offset(word_address(operation->address));
    const bool writes = operation->kind == OPERATION_WRITE;
    if (!operation_touches_memory(operation) || operation->size == 0 ||
        operation_only_carries(operation))
        return (Life){0};
    if (writes && slot_status_at(operation->address))
        return (Life){map_offset(operation->address),
                      slot_is_freed(operation->operand) ? LIFE_ENDS : LIFE_BEGINS};
    if ((operation->flags & FLAG_UNSIZED) != 0)
        return (Life){word, writes ? LIFE_BEGINS : LIFE_ENDS};
    // Waking after the word may have been freed is no fault.
    if ((operation->flags & FLAG_HIDDEN) != 0 ||
        (operation->kind == OPERATION_UPDATE && operation->detail >= UPDATE_WAKE))
        return (Life){0};
    HeapPlace place;
    uint32_t owner = 0;
    if (heap_place_of(operation->address, &place))
        return (Life){map_offset(slot_status_address(place.thread, place.slot)), LIFE_USES};
    return stack_owner(operation->address, &owner) && owner != thread ? (Life){word, LIFE_USES}
                                                                      : (Life){0};
}

#endif
