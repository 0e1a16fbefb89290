#include "guest/memory/wide.h"

#include "guest/memory/sections.h"
#include "guest/memory/stacks.h"
#include "guest/memory/unwritten.h"

enum { LAST_PART = PART_HIGH | PART_FOLLOWS };

Wide wide_load(uint64_t address, uint32_t size, uint32_t flags) {
    const uint64_t high_address = address + WORD_SIZE;
    const uint32_t high_size = size - WORD_SIZE;
    if (access_is_private(address, WORD_SIZE, false) !=
        access_is_private(high_address, high_size, false)) {
        access_share(address, WORD_SIZE);
        access_share(high_address, high_size);
    }
    const uint64_t low = access_load(address, WORD_SIZE, flags | with_part(PART_CONTINUES));
    section_open();
    const uint64_t high = access_load(high_address, high_size, flags | with_part(LAST_PART));
    section_close();
    return wide_of(high, low);
}

// The high word is looked at first, in a step that traces do not show. If it differs, the low word
// is compared with a value that it does not hold. What the caller gets comes from the steps that
// are shown, so that whatever depends on it depends on those.
static Wide compare(uint64_t address, uint32_t high_size, UpdateKind kind, Wide desired,
                    Wide expected, uint32_t flags) {
    const uint64_t high_address = address + WORD_SIZE;
    const uint32_t middle = with_part(PART_FOLLOWS | PART_CONTINUES);
    const uint64_t seen =
        shared_load(high_address, high_size, FLAG_HIDDEN | with_part(PART_HIGH | PART_CONTINUES));
    section_open();
    const bool may_match = seen == (uint64_t)(expected >> 64);
    const uint64_t wanted =
        may_match ? (uint64_t)expected : shared_load(address, WORD_SIZE, FLAG_HIDDEN | middle) + 1;
    const uint64_t low = shared_update(
        address, WORD_SIZE, kind, may_match ? (uint64_t)desired : wanted, wanted, flags | middle);
    const uint32_t variant = guest.answer.variant;
    flags |= with_part(LAST_PART);
    uint64_t high = 0;
    if (variant != VARIANT_NORMAL)
        high = shared_load(high_address, high_size, FLAG_HIDDEN | with_part(LAST_PART));
    else if (may_match && low == wanted)
        high = shared_update(high_address, high_size, UPDATE_EXCHANGE, (uint64_t)(desired >> 64), 0,
                             flags);
    else
        high = shared_update(high_address, high_size, UPDATE_COMPARE, seen + 1, seen + 1, flags);
    section_close();
    guest.answer.variant = variant;
    return wide_of(high, low);
}

static Wide update(uint64_t address, uint32_t high_size, UpdateKind kind, Wide operand,
                   uint32_t flags) {
    const uint64_t low = shared_update(address, WORD_SIZE, kind, (uint64_t)operand, 0,
                                       flags | with_part(PART_CONTINUES));
    section_open();
    uint64_t rest = (uint64_t)(operand >> 64);
    if (kind == UPDATE_ADD) rest += low + (uint64_t)operand < low;
    if (kind == UPDATE_SUBTRACT) rest += low < (uint64_t)operand;
    const uint64_t high =
        shared_update(address + WORD_SIZE, high_size, kind, rest, 0, flags | with_part(LAST_PART));
    section_close();
    return wide_of(high, low);
}

Wide wide_update(uint64_t address, uint32_t size, UpdateKind kind, Wide operand, Wide expected,
                 uint32_t flags) {
    const uint32_t high_size = size - WORD_SIZE;
    // A stack that the value leads into is shared before the section, which then has no write to
    // buffer.
    stack_watch_for_escape((uint64_t)operand);
    stack_watch_for_escape((uint64_t)(operand >> 64));
    stack_share_before(flags);
    access_share(address + WORD_SIZE, high_size);
    access_share(address, WORD_SIZE);
    guest.block->blank_slot = 0;
    const Wide old = kind == UPDATE_COMPARE || kind == UPDATE_COMPARE_WEAK
                         ? compare(address, high_size, kind, operand, expected, flags)
                         : update(address, high_size, kind, operand, flags);
    if (kind != UPDATE_EXCHANGE) unwritten_check((uint64_t)old, WORD_SIZE, address);
    return old;
}
