// Globals and the heap are shared, and so are the parts of stacks that stacks.c picks.
#include "guest/memory/access.h"

#include "guest/memory/barriers.h"
#include "guest/memory/frames.h"
#include "guest/memory/held_locks.h"
#include "guest/memory/refilling.h"
#include "guest/memory/stacks.h"
#include "guest/memory/unwritten.h"
#include "guest/stepping/samples.h"
#include "guest/stepping/traits.h"

uint32_t access_piece_size(uint64_t address, uint64_t size) {
    const uint64_t room = WORD_SIZE - address % WORD_SIZE;
    return (uint32_t)(size < room ? size : room);
}

static const Global *find_global(uint64_t address, uint32_t size) {
    size_t low = 0;
    size_t high = guest.global_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const Global *global = &guest.globals[middle];
        const uint64_t end = global->range.address + global->range.size;
        if (address < global->range.address)
            high = middle;
        else if (address >= end)
            low = middle + 1;
        else
            return size <= end - address ? global : NULL;
    }
    return NULL;
}

bool access_is_of_guard(uint64_t address) {
    const Global *global = guest.frame_rule_count > 0 ? find_global(address, 1) : NULL;
    return global != NULL && global->is_guard;
}

// The null pointer after main()'s arguments may be read, but what follows it is nobody's.
static void note_missing_argument(uint64_t address) {
    if (guest.block->thread != 0 || guest.block->children > 0) return;
    if (address >= guest.arguments_end + WORD_SIZE) guest_refuse(REFUSAL_ARGUMENTS);
    guest.block->missed_argument = true;
}

bool access_is_private(uint64_t address, uint32_t size, bool writes) {
    if (address - guest.arguments_end < MISSING_ARGUMENTS_SIZE && guest.arguments_end != 0)
        note_missing_argument(address);
    if (stack_is_own(address, size)) {
        frames_require(address, size);
        return stack_is_private(address, size);
    }
    const Global *global = find_global(address, size);
    if (global != NULL) {
        if (writes && !global->is_writable) guest_fail(FAILURE_READ_ONLY, address);
        return !global->is_writable;
    }
    HeapPlace place;
    if (heap_place_of(address, &place)) return false;
    uint32_t owner = 0;
    if (stack_owner(address, &owner) && address + size <= thread_block_address(owner) &&
        address >= stack_top(owner) - STACK_SIZE) {
        if (owner == guest.block->thread || owner >= guest.thread_count)
            guest_fail(FAILURE_DEAD_STACK, address);
        return false;
    }
    if (stack_owner(address, &owner) &&
        stack_top(owner) - (address + DANGLING_DISTANCE) <= STACK_SIZE)
        guest_fail(FAILURE_DEAD_STACK, address + DANGLING_DISTANCE);
    if (address >= IMPORTS_BASE && address < IMPORTS_BASE + IMPORTS_SIZE)
        guest_stop(OPERATION_REFUSE, REFUSAL_IMPORT, address, 0, 0);
    if (address == 0 && guest.block->missed_argument && guest.block->children == 0)
        guest_refuse(REFUSAL_ARGUMENTS);
    unwritten_check_pointer(address);
    guest_fail(FAILURE_WILD_ACCESS, address);
}

static uint32_t declared_flags(uint64_t address, uint32_t size, uint32_t flags) {
    const Global *global =
        (flags & (FLAG_PLAIN | FLAG_HIDDEN)) == FLAG_PLAIN ? find_global(address, size) : NULL;
    return global != NULL && global->is_volatile ? flags & ~(uint32_t)FLAG_PLAIN : flags;
}

// It is not inlined, so that who came first is no part of the thread's state.
__attribute__((noinline)) bool access_settle_contents(HeapPlace place, SlotContents wish) {
    volatile uint8_t *contents = &guest.slot_contents[place.thread][place.slot];
    if (*contents == CONTENTS_OPEN) *contents = (uint8_t)wish;
    return *contents == wish;
}

// The check is a step of its own before the access. That misses nothing: where the memory dies
// between the two, there is also a run in which it dies before the check.
static uint64_t require_room(uint64_t address, uint32_t size) {
    HeapPlace place;
    uint32_t owner = 0;
    if (heap_place_of(address, &place)) {
        const uint64_t status = slot_status(place);
        if (slot_is_freed(status)) guest_fail(FAILURE_USE_AFTER_FREE, address);
        if (address - place.block + size >= slot_size_and_one(status))
            guest_fail(FAILURE_HEAP_OVERRUN, address);
        if (size != 0 && place.slot >= FIRST_LARGE_SLOT)
            access_settle_contents(place, CONTENTS_FILLING);
        return place.block + slot_size_and_one(status) - 1 - address;
    }
    if (stack_owner(address, &owner)) stack_require_alive(owner, address, size);
    return UINT64_MAX;
}

uint64_t access_room(uint64_t address) {
    access_is_private(address, 1, false);
    if (stack_is_own(address, 1)) return frames_room(address);
    const Global *global = find_global(address, 1);
    if (global != NULL) return global->range.address + global->range.size - address;
    return require_room(address, 0);
}

void access_require_fit(uint64_t object, uint32_t size) {
    HeapPlace place;
    if (heap_place_of(object, &place))
        require_room(object + size - 1, 1);
    else if (find_global(object, 1) != NULL || stack_is_own(object, 1))
        access_is_private(object, size, true);
}

bool access_is_alive(uint64_t address, uint32_t size) {
    HeapPlace place;
    uint32_t owner = 0;
    if (heap_place_of(address, &place)) return !guest.frees || !slot_is_freed(slot_status(place));
    return !stack_owner(address, &owner) || stack_is_alive(owner, address, size);
}

static bool is_in_blank_slot(uint64_t address, HeapPlace *place) {
    return guest.block->blank_slot != 0 && heap_place_of(address, place) &&
           place->thread == guest.block->thread && place->slot == guest.block->blank_slot;
}

bool access_is_blank(uint64_t address) {
    HeapPlace place;
    return is_in_blank_slot(address, &place) && access_settle_contents(place, CONTENTS_ZEROS);
}

// Higher bits may carry a tag.
#define POINTER_MASK ((UINT64_C(1) << 48) - 1)

// What the library stores for its own ends leads nowhere.
static void note_store(uint64_t address, uint64_t value, uint32_t size, uint32_t flags) {
    HeapPlace place;
    refilling_note_chunk(address);
    if (is_in_blank_slot(address, &place) || guest.main == 0 || guest.block->thread != 0 ||
        guest.block->children > 0)
        guest.block->blank_slot = 0;
    if ((flags & FLAG_HIDDEN) == 0) stack_share_before(flags);
    if ((flags & (FLAG_HIDDEN | FLAG_CALL)) == 0) stack_watch_for_escape(value & size_mask(size));
    if (guest.frame_rule_count > 0 && (flags & (FLAG_PLAIN | FLAG_HIDDEN | FLAG_CALL)) == 0 &&
        guest.block->thread != INIT_THREAD &&
        heap_place_of(guest_glance(value) & POINTER_MASK, &place))
        require_trait(0, TRAIT_LIBRARY_REUSES_BLOCKS);
}

uint64_t access_load(uint64_t address, uint32_t size, uint32_t flags) {
    guest_burn_fuel();
    if (access_is_private(address, size, false)) return bytes_get(pointer_at(address), size);
    if (access_piece_size(address, size) != size) guest_refuse(REFUSAL_UNALIGNED);
    refilling_note_read(address, size);
    require_room(address, size);
    const uint64_t value = shared_load(address, size, declared_flags(address, size, flags));
    if (guest.has_spent_seed) {
        sample_heed_spent_seed((uint32_t)guest_glance(value));
        sample_heed_spent_seed((uint32_t)(guest_glance(value) >> 32));
    }
    return value;
}

void access_store(uint64_t address, uint32_t size, uint64_t value, uint32_t flags) {
    guest_burn_fuel();
    if (access_is_private(address, size, true)) {
        bytes_put(pointer_at(address), size, value);
        return;
    }
    if (access_piece_size(address, size) != size) guest_refuse(REFUSAL_UNALIGNED);
    refilling_note_store(address, size);
    note_store(address, value, size, flags);
    if ((flags & (FLAG_PLAIN | FLAG_HIDDEN | FLAG_CALL)) == FLAG_PLAIN)
        held_locks_note_store(address, size, guest_glance(value));
    require_room(address, size);
    shared_store(address, size, value, declared_flags(address, size, flags));
}

void access_share(uint64_t address, uint32_t size) {
    refilling_finish();
    if (access_is_private(address, size, true)) stack_share();
    if (access_piece_size(address, size) != size) guest_refuse(REFUSAL_UNALIGNED);
    require_room(address, size);
}

// An update may drain a buffer or block, even on private memory, so its word is always shared.
uint64_t access_update(uint64_t address, uint32_t size, UpdateKind kind, uint64_t operand,
                       uint64_t expected, uint32_t flags) {
    note_store(address, operand, size, flags);
    access_share(address, size);
    const uint64_t old = shared_update(address, size, kind, operand, expected, flags);
    if (kind == UPDATE_EXCHANGE || kind > UPDATE_SLEEP_IF) return old;
    const bool compares = kind == UPDATE_COMPARE || kind == UPDATE_COMPARE_WEAK;
    return unwritten_check_as(compares ? USE_TAKES : USE_ACTS, old, size, address);
}

uint64_t access_use(uint64_t address, uint32_t size, uint32_t flags) {
    return unwritten_check(access_load(address, size, flags), size, address);
}

void access_fence(MemoryOrder order) {
    refilling_finish();
    stack_share_before(with_order(order));
    if (order == ORDER_SEQUENTIAL) barriers_note_drain();
    if (order == ORDER_SEQUENTIAL || (order != ORDER_RELAXED && guest.heeds_orders))
        guest_step(OPERATION_FENCE, with_order(order), 0, 0, 0);
}

void hidden_fence(MemoryOrder order) {
    guest_step(OPERATION_FENCE, FLAG_HIDDEN | with_order(order), 0, 0, 0);
}
