#include "frontend/compiled/weaknesses.h"

#include "frontend/machine/semantics.h"
#include "guest/address_map.h"

// A post is made as a try too, but tells its thread nothing. The records hold the heap's and the
// threads' own bookkeeping, which no try looks at.
static uint32_t weaknesses_of_call(const Operation *operation) {
    const bool is_update = operation->kind == OPERATION_UPDATE;
    if (operation->kind == OPERATION_WRITE)
        return (operation->order & ORDER_RELEASE) != 0 && !is_in_records(operation->address)
                   ? WEAKNESS_BUFFERED_UNLOCK
                   : 0;
    if (is_update && operation->detail >= UPDATE_SLEEP_IF)
        return operation->order == ORDER_SEQUENTIAL ? WEAKNESS_ORDER : 0; // a futex
    const bool tries =
        is_update && (operation->detail == UPDATE_TRY_CLEAR ||
                      (operation->detail == UPDATE_TRY_OTHER && operation->order != ORDER_RELEASE));
    // Like a try, a call that hands out the next key or random number tells what it does not order.
    const bool counts =
        is_update && operation->detail == UPDATE_ADD && is_in_records(operation->address);
    // So does a request to cancel, to a thread that sleeps.
    const bool cancels = is_update && IS_ANNEX_FIELD(operation->address, cancellation);
    return tries || counts || cancels || (operation->flags & FLAG_OBSERVES) != 0 ? WEAKNESS_TRY : 0;
}

// Updates that always acquire and release are ordered among themselves just as if a mutex guarded
// them. So they are no weakness, unless some other atomic access has the same bytes.
static bool is_ordered_as_under_sc(const Operation *operation, Counts *counts) {
    const bool updates = operation->kind == OPERATION_UPDATE &&
                         operation->detail <= UPDATE_NEGATE &&
                         (operation->flags & FLAG_STORE) == 0 &&
                         (operation->order & ORDER_ACQUIRE_RELEASE) == ORDER_ACQUIRE_RELEASE;
    const bool is_weak = operation->order != ORDER_SEQUENTIAL;
    bool is_sole = true;
    const uint64_t last = (operation->address + operation->size - 1) / sizeof(int);
    for (uint64_t place = operation->address / sizeof(int); place <= last; place++) {
        if (!updates || is_weak)
            interner_add(updates ? &counts->updated : &counts->touched_otherwise, &place,
                         sizeof place);
        is_sole &= interner_find(&counts->updated, &place, sizeof place) == NOT_INTERNED ||
                   interner_find(&counts->touched_otherwise, &place, sizeof place) == NOT_INTERNED;
    }
    return is_sole && (updates || !is_weak);
}

static uint32_t weaknesses_outside_sections(const Operation *operation, bool is_mixed,
                                            Counts *counts) {
    const uint32_t of_assembly = (operation->flags & FLAG_ASSEMBLY) != 0 ? WEAKNESS_ORDER : 0;
    if (!operation_touches_memory(operation) || (operation->flags & (FLAG_PLAIN | FLAG_ALONE)) != 0)
        return of_assembly;
    if ((operation->flags & (FLAG_HIDDEN | FLAG_CALL)) != 0)
        return of_assembly | weaknesses_of_call(operation);
    if (operation->kind == OPERATION_WRITE) return WEAKNESS_STORE | WEAKNESS_ORDER;
    const bool is_weak =
        !is_ordered_as_under_sc(operation, counts) ||
        (operation_compares(operation) && operation->failure_order != ORDER_SEQUENTIAL);
    return is_weak || is_mixed ? WEAKNESS_ORDER : of_assembly;
}

// To C a wide access is one like any other. The checks of its block's life lie in its section.
uint32_t weaknesses_of(const Operation *operation, bool is_mixed, Counts *counts) {
    if ((operation->flags & FLAG_IN_SECTION) == 0)
        return weaknesses_outside_sections(operation, is_mixed, counts);
    return WEAKNESS_STORE | (operation->part != 0 || operation_only_peeks(operation)
                                 ? weaknesses_outside_sections(operation, is_mixed, counts)
                                 : WEAKNESS_ORDER);
}

void weaknesses_release(Counts *counts) {
    interner_release(&counts->updated);
    interner_release(&counts->touched_otherwise);
}
