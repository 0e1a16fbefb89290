#include "guest/memory/wide.h"

#include "guest/memory/sections.h"
#include "guest/memory/stacks.h"

Wide wide_load(uint64_t address, uint32_t size, uint32_t flags) {
    const uint64_t low = access_load(address, WORD_SIZE, flags);
    section_open();
    const uint64_t high = access_load(address + WORD_SIZE, size - WORD_SIZE, flags);
    section_close();
    return wide_of(high, low);
}

static Wide updated(UpdateKind kind, Wide old, Wide operand) {
    switch (kind) {
    case UPDATE_ADD: return old + operand;
    case UPDATE_SUBTRACT: return old - operand;
    case UPDATE_AND: return old & operand;
    case UPDATE_OR: return old | operand;
    case UPDATE_XOR: return old ^ operand;
    case UPDATE_NAND: return ~(old & operand);
    default: return operand;
    }
}

// Both words are read in steps that traces do not show, and then both are replaced.
Wide wide_update(uint64_t address, uint32_t size, UpdateKind kind, Wide operand, Wide expected,
                 uint32_t flags) {
    const uint64_t high_address = address + WORD_SIZE;
    const uint32_t high_size = size - WORD_SIZE;
    // A stack that the value leads into is shared before the section, which then has no write to
    // buffer.
    stack_watch_for_escape((uint64_t)operand);
    stack_watch_for_escape((uint64_t)(operand >> 64));
    access_share(high_address, high_size);
    const uint64_t low = access_update(address, WORD_SIZE, UPDATE_OR, 0, 0, FLAG_HIDDEN);
    section_open();
    const Wide old = wide_of(shared_load(high_address, high_size, FLAG_HIDDEN), low);
    const bool compares = kind == UPDATE_COMPARE || kind == UPDATE_COMPARE_WEAK;
    const Wide value = compares && old != expected ? old : updated(kind, old, operand);
    const bool may_fail = kind == UPDATE_COMPARE_WEAK && old == expected;
    shared_update(address, WORD_SIZE, may_fail ? kind : UPDATE_EXCHANGE, (uint64_t)value,
                  may_fail ? low : 0, flags);
    if (guest.answer.variant == VARIANT_NORMAL)
        shared_update(high_address, high_size, UPDATE_EXCHANGE, (uint64_t)(value >> 64), 0, flags);
    section_close();
    return old;
}
