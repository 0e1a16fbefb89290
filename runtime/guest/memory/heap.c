// malloc() and free(). Allocation never fails, and no call is a fence.
//
// Which block comes back decides which faults show, so a program that allocates after it has freed
// is explored under two rules, each kept for a whole run. A free choice at every call would
// multiply the states; two rules only add.
//   - REUSE_LOWEST. A thread takes the lowest free slot of its own arena, so a node that is
//     allocated and freed in every round leads back to an old state. That would hide a dangling
//     pointer to it, so the next free slot is tried as well, which can keep any one block freed for
//     ever.
//   - REUSE_LATEST, as glibc's cache for each thread has it. A thread keeps the blocks that it
//     frees, whoever allocated them, and takes the latest of the right size. realloc() stays in
//     place where it can. This shows ABA faults.
//
// The C++ library allocates at every turn, and even two slots for each call would be far too many.
// So it gets fresh slots, which keeps every freed block freed. It follows the rules above once
// slots run short, in a loop without end, and if any atomic is given the address of a block.
#include "guest/memory/heap.h"

#include "guest/memory/blocks.h"
#include "guest/memory/held_locks.h"
#include "guest/memory/refilling.h"
#include "guest/memory/unwritten.h"
#include "guest/stepping/callers.h"
#include "guest/stepping/traits.h"

#include <errno.h>

enum { MIN_ALIGNMENT = 16 };

// glibc's figures. It keeps no larger block, but mostly hands back the last one all the same.
enum { BLOCK_HEADER = 8, SMALLEST_BIN = 2, LARGEST_KEPT_SIZE = 1032, KEPT_IN_A_BIN = 7 };
enum { BIN_OF_LARGE_BLOCKS = UINT8_MAX };

static uint64_t status_of(uint32_t slot, MemoryOrder order) {
    return shared_load(slot_status_address(guest.block->thread, slot), sizeof(uint32_t),
                       FLAG_HIDDEN | with_order(order));
}

static void set_status(uint32_t thread, uint32_t slot, uint64_t status) {
    shared_store(slot_status_address(thread, slot), sizeof(uint32_t), status,
                 FLAG_HIDDEN | with_order(ORDER_RELEASE));
}

static bool fits(SizeClass class, uint64_t size) { return size <= class.stride - HEAP_GAP; }

static SizeClass class_of(uint32_t slot) {
    uint32_t index = SIZE_CLASS_COUNT - 1;
    while (slot < heap_size_class(index).first_slot) index--;
    return heap_size_class(index);
}

static uint64_t occupy(uint32_t thread, uint32_t slot, uint64_t size, BlockForm form) {
    const SizeClass class = class_of(slot);
    set_status(thread, slot, (size + 1) | (uint64_t)form << BLOCK_FORM_SHIFT);
    return slot_address(class, thread, slot - class.first_slot);
}

void heap_settle_reuse(void) {
    ThreadBlock *block = guest.block;
    if (!guest.frees || block->reuse != REUSE_OPEN) return;
    bool matters = false;
    for (uint32_t thread = 0; thread < guest.thread_count; thread++)
        matters |= has_trait(thread, TRAIT_REUSES_BLOCKS);
    if (!matters) return;
    // The first thread decides for all. It has stored nothing yet, so the update is no fence.
    const Reuse wish = guest_choose(2, FLAG_HIDDEN) == 0 ? REUSE_LOWEST : REUSE_LATEST;
    const uint64_t decided =
        record_update(RECORD_FIELD(0, reuse), UPDATE_COMPARE, wish, REUSE_OPEN, FLAG_HIDDEN);
    block->reuse = (uint8_t)(decided != REUSE_OPEN ? decided : wish);
}

static uint8_t bin_of(uint64_t size) {
    if (size > LARGEST_KEPT_SIZE) return BIN_OF_LARGE_BLOCKS;
    const uint64_t bin = (size + BLOCK_HEADER + MIN_ALIGNMENT - 1) / MIN_ALIGNMENT;
    return (uint8_t)(bin > SMALLEST_BIN ? bin : SMALLEST_BIN);
}

static KeptBlock take_kept(uint32_t index) {
    ThreadBlock *block = guest.block;
    const KeptBlock taken = block->kept[index];
    for (block->kept_count--; index < block->kept_count; index++)
        block->kept[index] = block->kept[index + 1];
    block->kept[index] = (KeptBlock){0};
    return taken;
}

static void return_to_owner(KeptBlock kept) { set_status(kept.thread, kept.slot, SLOT_FREED); }

// A thread that never allocates again would only starve the blocks' owners.
static bool keep(HeapPlace place, uint64_t size) {
    ThreadBlock *block = guest.block;
    if (block->reuse != REUSE_LATEST || !has_trait(block->thread, TRAIT_REUSES_BLOCKS))
        return false;
    const uint8_t bin = bin_of(size);
    uint32_t alike = 0;
    for (uint32_t index = block->kept_count; index-- > 0;) {
        if (block->kept[index].bin != bin) continue;
        if (bin == BIN_OF_LARGE_BLOCKS) return_to_owner(take_kept(index));
        if (++alike == KEPT_IN_A_BIN) return false;
    }
    if (block->kept_count == MAX_KEPT_BLOCKS) return_to_owner(take_kept(0));
    block->kept[block->kept_count++] = (KeptBlock){(uint8_t)place.thread, (uint8_t)place.slot, bin};
    set_status(place.thread, place.slot, SLOT_KEPT + size + 1);
    return true;
}

// Zero if none will do.
static uint64_t reuse_kept(uint64_t size, uint64_t alignment, BlockForm form) {
    for (uint32_t index = guest.block->kept_count; index-- > 0;) {
        const KeptBlock kept = guest.block->kept[index];
        if (kept.bin != bin_of(size) || !fits(class_of(kept.slot), size) ||
            alignment > MIN_ALIGNMENT)
            continue;
        take_kept(index);
        return occupy(kept.thread, kept.slot, size, form);
    }
    return 0;
}

static uint32_t next_free(SizeClass class, uint32_t used, uint32_t index) {
    if (!guest.frees) return used;
    while (index < used && status_of(class.first_slot + index, ORDER_RELAXED) != SLOT_FREED)
        index++;
    return index;
}

static uint32_t pick_slot(SizeClass class, uint32_t used) {
    const uint32_t lowest = next_free(class, used, 0);
    if (lowest == used || guest.block->thread == INIT_THREAD) return used;
    if (guest.block->reuse == REUSE_LATEST || guest_choose(2, FLAG_HIDDEN) == 0) return lowest;
    return next_free(class, used, lowest + 1);
}

static void note_reuse(void) {
    if (guest.block->thread != INIT_THREAD) require_trait(guest.block->thread, TRAIT_REUSES_BLOCKS);
}

// A fresh block mostly takes no step. The set-up works on real memory, and a large block is left
// open for a memset().
static void prepare_contents(uint64_t address, uint64_t size, bool is_fresh, bool zeroed) {
    HeapPlace place = {0};
    heap_place_of(address, &place);
    if (guest.block->thread == INIT_THREAD) {
        access_settle_contents(place, CONTENTS_ZEROS);
        if (!zeroed) unwritten_fill((Range){address, size}, 0);
    } else if (zeroed) {
        if (!is_fresh || !access_settle_contents(place, CONTENTS_ZEROS))
            memory_fill(address, 0, size, FLAG_HIDDEN);
    } else if (!is_fresh || place.slot < FIRST_LARGE_SLOT) {
        const bool began_filled = access_settle_contents(place, CONTENTS_FILLING);
        if (!is_fresh || !began_filled) refilling_begin(address, size, began_filled);
    }
}

static bool keeps_to_fresh_slots(uint32_t site) {
    enum { SPARE_SLOTS = 2 };
    const ThreadBlock *block = guest.block;
    if (!guest.layouts[site].is_of_library || block->thread == INIT_THREAD ||
        has_trait(0, TRAIT_LIBRARY_REUSES_BLOCKS))
        return false;
    bool must_reuse = guest.main == 0 || block->phase == PHASE_LOOPING;
    for (uint32_t index = 0; index < SIZE_CLASS_COUNT; index++)
        must_reuse |=
            block->slots_used[index] + (uint32_t)SPARE_SLOTS >= heap_size_class(index).count;
    if (must_reuse) require_trait(0, TRAIT_LIBRARY_REUSES_BLOCKS);
    return true;
}

// A container on which threads race asks for blocks of any size. So only that run ends, and the
// race is still found.
static void reject_size(uint32_t site) {
    const ThreadBlock *block = guest.block;
    const bool is_alone = block->thread == INIT_THREAD ||
                          (guest.main != 0 && block->thread == 0 && block->children == 0);
    if (guest.layouts[site].is_of_library && !is_alone)
        guest_stop(OPERATION_CUT, SHORTAGE_HEAP, 0, 0, 0);
    guest_refuse(REFUSAL_BLOCK_SIZE);
}

// `site` is the call that asks.
static uint64_t allocate_for(uint32_t site, uint64_t size, uint64_t alignment, bool zeroed,
                             BlockForm form) {
    ThreadBlock *block = guest.block;
    const bool stays_fresh = keeps_to_fresh_slots(site);
    if (block->has_freed && !stays_fresh) note_reuse();
    // Zeroing a large block would take a step for each word, so a fresh one is preferred.
    const SizeClass large = heap_size_class(SIZE_CLASS_COUNT - 1);
    const bool wants_fresh =
        stays_fresh || (zeroed && !fits(heap_size_class(SIZE_CLASS_COUNT - 2), size) &&
                        block->slots_used[SIZE_CLASS_COUNT - 1] < large.count);
    uint64_t address = wants_fresh ? 0 : reuse_kept(size, alignment, form);
    bool is_fresh = false;
    for (uint32_t index = 0; address == 0 && index < SIZE_CLASS_COUNT; index++) {
        const SizeClass class = heap_size_class(index);
        if (!fits(class, size) || class.stride % alignment != 0) continue;
        const uint32_t used = block->slots_used[index];
        const uint32_t slot = wants_fresh ? used : pick_slot(class, used);
        if (slot == class.count) guest_stop(OPERATION_CUT, SHORTAGE_HEAP, 0, 0, class.count);
        is_fresh = slot == block->slots_used[index];
        if (is_fresh) block->slots_used[index]++;
        // A free() synchronises only with the call that hands its block out again.
        if (!is_fresh && guest.heeds_orders) status_of(class.first_slot + slot, ORDER_ACQUIRE);
        address = occupy(block->thread, class.first_slot + slot, size, form);
        if (is_fresh && class.first_slot == FIRST_LARGE_SLOT)
            block->blank_slot = (uint8_t)(FIRST_LARGE_SLOT + slot);
    }
    if (address == 0) reject_size(site);
    prepare_contents(address, size, is_fresh, zeroed);
    return address;
}

static uint64_t allocate(uint64_t size, uint64_t alignment, bool zeroed) {
    return allocate_for(guest.block->site, size, alignment, zeroed, FORM_MALLOC);
}

// For `new`, which is itself in the library, whoever calls it.
static uint64_t allocate_for_caller(uint64_t size, uint64_t alignment, uint64_t return_address,
                                    BlockForm form) {
    return allocate_for(callers_site_returned_to(return_address), size, alignment, false, form);
}

static uint64_t mapping_flag(HeapPlace place) {
    return ANNEX_FIELD(place.thread, is_mapped) + place.slot - FIRST_PAGED_SLOT;
}

bool heap_is_mapped(HeapPlace place) {
    return guest.maps && place.slot >= FIRST_PAGED_SLOT &&
           record_load(mapping_flag(place), sizeof(bool)) != 0;
}

static Failure mismatch(BlockForm made, BlockForm freed) {
    if (freed == FORM_MALLOC) return FAILURE_FREE_OF_NEW;
    if (made == FORM_MALLOC) return FAILURE_DELETE_OF_MALLOC;
    return made == FORM_NEW ? FAILURE_DELETE_OF_SINGLE : FAILURE_DELETE_OF_ARRAY;
}

// An array of objects that have destructors starts after its count, so the form is tested first.
static uint64_t size_of_live_block(uint64_t address, BlockForm form, HeapPlace *place) {
    unwritten_check(address, WORD_SIZE, 0);
    if (!heap_place_of(address, place)) guest_fail(FAILURE_BAD_FREE, address);
    const uint64_t status = slot_status(*place);
    const BlockForm made = (BlockForm)(status >> BLOCK_FORM_SHIFT);
    if (status != SLOT_FRESH && !slot_is_freed(status) && made != form)
        guest_fail(mismatch(made, form), place->block);
    if (place->block != address) guest_fail(FAILURE_BAD_FREE, address);
    if (slot_is_freed(status)) guest_fail(FAILURE_DOUBLE_FREE, address);
    if (status == SLOT_FRESH || heap_is_mapped(*place)) guest_fail(FAILURE_BAD_FREE, address);
    return slot_size_and_one(status) - 1;
}

// `stated_size` is zero if the caller does not know it.
static void release_as(uint64_t address, BlockForm form, uint64_t stated_size) {
    if (address == 0) return;
    HeapPlace place;
    const uint64_t size = size_of_live_block(address, form, &place);
    if (stated_size != 0 && stated_size != size) guest_fail(FAILURE_DELETE_SIZE, address);
    held_locks_forbid(address, address + size);
    refilling_note_free(address);
    guest.block->has_freed = !has_trait(guest.block->thread, TRAIT_REUSES_BLOCKS);
    if (!keep(place, size)) set_status(place.thread, place.slot, SLOT_FREED);
}

static void release(uint64_t address) { release_as(address, FORM_MALLOC, 0); }

uint64_t heap_map(uint64_t size) {
    HeapPlace place = {0};
    heap_place_of(allocate(size, GUEST_PAGE_SIZE, true), &place);
    record_store(mapping_flag(place), sizeof(bool), true);
    return place.block;
}

void heap_unmap(HeapPlace place) {
    record_store(mapping_flag(place), sizeof(bool), false);
    release(place.block);
}

static uint64_t allocate_plain(uint64_t size) { return allocate(size, MIN_ALIGNMENT, false); }

static uint64_t allocate_zeroed(uint64_t count, uint64_t size) {
    uint64_t total = 0;
    return __builtin_mul_overflow(count, size, &total) ? 0 : allocate(total, MIN_ALIGNMENT, true);
}

static uint64_t allocate_aligned(uint64_t alignment, uint64_t size) {
    if (alignment == 0 || (alignment & (alignment - 1)) != 0) return 0;
    return allocate(size, alignment, false);
}

static int allocate_aligned_into(uint64_t result, uint64_t alignment, uint64_t size) {
    const uint64_t address = alignment >= WORD_SIZE ? allocate_aligned(alignment, size) : 0;
    if (address == 0) return EINVAL;
    access_store(result, WORD_SIZE, address, FLAG_PLAIN);
    return 0;
}

static uint64_t reallocate(uint64_t address, uint64_t size) {
    if (address == 0) return allocate_plain(size);
    HeapPlace place;
    const uint64_t old_size = size_of_live_block(address, FORM_MALLOC, &place);
    note_reuse();
    if (guest.block->reuse == REUSE_LATEST && size != 0 && fits(class_of(place.slot), size))
        return occupy(place.thread, place.slot, size, FORM_MALLOC);
    const uint64_t moved = size != 0 ? allocate_plain(size) : 0;
    memory_move(moved, address, size < old_size ? size : old_size);
    release(address);
    return moved;
}

static uint64_t duplicate(uint64_t string) {
    const uint64_t size = string_length(string) + 1;
    return memory_move(allocate_plain(size), string, size);
}

const Import guest_heap_imports[] = {
    IMPORT("malloc", allocate_plain, 0),
    IMPORT("picklock_allocate", allocate_for_caller, 0),
    IMPORT("picklock_release", release_as, 0),
    IMPORT("calloc", allocate_zeroed, 0),
    IMPORT("aligned_alloc", allocate_aligned, 0),
    IMPORT("memalign", allocate_aligned, 0),
    IMPORT("posix_memalign", allocate_aligned_into, 0),
    IMPORT("realloc", reallocate, 0),
    IMPORT("strdup", duplicate, 0),
    IMPORT("free", release, 0),
    {0},
};
