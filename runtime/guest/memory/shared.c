#include "guest/memory/shared.h"

#include "guest/memory/barriers.h"

uint64_t bytes_get(const void *bytes, uint32_t size) {
    const volatile uint8_t *from = bytes;
    uint64_t value = 0;
    for (uint32_t index = 0; index < size; index++) value |= (uint64_t)from[index] << (8 * index);
    return value;
}

void bytes_put(void *bytes, uint32_t size, uint64_t value) {
    volatile uint8_t *to = bytes;
    for (uint32_t index = 0; index < size; index++) to[index] = (uint8_t)(value >> (8 * index));
}

uint64_t shared_load(uint64_t address, uint32_t size, uint32_t flags) {
    barriers_precede(OPERATION_READ, flags);
    guest_step(OPERATION_READ, flags, address, size, 0);
    return guest.answer.value;
}

void shared_store(uint64_t address, uint32_t size, uint64_t value, uint32_t flags) {
    const bool is_alone = guest.main != 0 && guest.block->thread == 0 && guest.block->children == 0;
    if (is_alone) flags |= FLAG_ALONE;
    barriers_precede(OPERATION_WRITE, flags);
    guest_step(OPERATION_WRITE, flags, address, size, value & size_mask(size));
}

static bool may_wait(UpdateKind kind) {
    return kind == UPDATE_AWAIT_CLEAR || kind == UPDATE_AWAIT_OTHER || kind >= UPDATE_AWAKE;
}

// Inside an atomic section a wait is a try that must succeed.
static __attribute__((noinline)) uint64_t update_without_waiting(uint64_t address, uint32_t size,
                                                                 UpdateKind kind, uint64_t operand,
                                                                 uint64_t expected,
                                                                 uint32_t flags) {
    if (kind >= UPDATE_AWAKE) guest_refuse(REFUSAL_WAIT_IN_SECTION);
    const bool needs_clear = kind == UPDATE_AWAIT_CLEAR;
    const uint64_t old = shared_update(
        address, size, needs_clear ? UPDATE_TRY_CLEAR : UPDATE_TRY_OTHER, operand, expected, flags);
    if (needs_clear ? (old & expected) != 0 : old == expected)
        guest_refuse(REFUSAL_WAIT_IN_SECTION);
    return old;
}

uint64_t shared_update(uint64_t address, uint32_t size, UpdateKind kind, uint64_t operand,
                       uint64_t expected, uint32_t flags) {
    if (guest.block->section_depth > 0 && may_wait(kind))
        return update_without_waiting(address, size, kind, operand, expected, flags);
    barriers_precede(OPERATION_UPDATE, flags);
    if (address != CLOCK_ADDRESS) barriers_note_drain();
    guest.operation.detail = (uint16_t)kind;
    guest.operation.expected = expected & size_mask(size);
    guest_step(OPERATION_UPDATE, flags, address, size, operand & size_mask(size));
    return guest.answer.value;
}

uint64_t record_load(uint64_t address, uint32_t size) {
    return shared_load(address, size, FLAG_HIDDEN);
}

void record_store(uint64_t address, uint32_t size, uint64_t value) {
    shared_store(address, size, value, FLAG_HIDDEN);
}

uint64_t record_update(uint64_t address, UpdateKind kind, uint64_t operand, uint64_t expected,
                       uint32_t flags) {
    return shared_update(address, WORD_SIZE, kind, operand, expected, FLAG_CALL | flags);
}

uint64_t slot_status(HeapPlace place) {
    return record_load(slot_status_address(place.thread, place.slot), sizeof(uint32_t));
}
