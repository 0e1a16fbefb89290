// A stack is private until an address in it is stored where others can see it. From then on the
// parts above the thread's `shared_floor` that another thread is known to touch are shared as well.
// Touching a part that is not yet known extends the program.
//
// An address may also travel in disguise: shifted, mixed with other bits, or in pieces. Nothing
// tries to see through that. When a thread reaches into frames that are not shared, their owner is
// instead made to share them more readily: first at each store of a large number or of the byte
// that begins every address, then at every store. Sharing early is harmless, except that a later
// frame may then cover for one that has ended. So the second measure is not taken against a thread
// that has had shared frames end.
//
// Only the owner knows which variable holds a shared part. Once some part has been in none that is
// alive, the owner keeps a Trespass for each, which the others read before they touch it.
#include "guest/memory/stacks.h"

#include "guest/memory/frames.h"
#include "guest/memory/held_locks.h"
#include "guest/memory/refilling.h"
#include "guest/memory/shared.h"
#include "guest/stepping/traits.h"

enum {
    POINTER_BITS = 48,     // higher bits may carry a tag
    SMALL_NUMBERS = 0x1000 // counts and flags stay below this, and some half of an address does not
};

// In a record's `shared_floor`.
#define SHARED_FRAMES_HAVE_ENDED (UINT64_C(1) << 63)

// What lies below the user's stack pointer is dead, though the library's frames are there now.
bool stack_is_own(uint64_t address, uint32_t size) {
    const uint64_t end = thread_block_address(guest.block->thread);
    return address >= guest.block->call_stack && address < end && size <= end - address;
}

bool stack_is_private(uint64_t address, uint32_t size) {
    if (address + size <= guest.block->shared_floor) return true;
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const Range range = guest.shared_stack[index];
        if (range.size != 0 && address < range.address + range.size &&
            range.address < address + size)
            return false;
    }
    return true;
}

// The lowest shared part of the thread's stack from `floor` up, or zero.
static uint64_t lowest_shared_from(uint64_t floor) {
    const uint64_t top = stack_top(guest.block->thread);
    uint64_t lowest = top;
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const uint64_t address = guest.shared_stack[index].address;
        if (address >= floor && address < lowest) lowest = address;
    }
    return lowest == top ? 0 : lowest;
}

// Every access by another thread must happen before the end of the part that it touches.
static void end_parts_below(uint64_t floor) {
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const Range range = guest.shared_stack[index];
        if (range.size != 0 && range.address >= guest.block->shared_floor && range.address < floor)
            shared_load(range.address, (uint32_t)range.size, FLAG_HIDDEN | FLAG_UNSIZED);
    }
}

static void move_floor(uint64_t floor) {
    ThreadBlock *block = guest.block;
    const uint64_t lowest = lowest_shared_from(floor);
    const bool changes = lowest != lowest_shared_from(block->shared_floor);
    if (changes && floor > block->shared_floor &&
        has_trait(block->thread, TRAIT_DISGUISES_POINTERS))
        block->shared_frames_have_ended = true;
    block->shared_floor = floor;
    if (changes)
        shared_store(RECORD_FIELD(block->thread, shared_floor), WORD_SIZE,
                     lowest | (block->shared_frames_have_ended ? SHARED_FRAMES_HAVE_ENDED : 0),
                     FLAG_HIDDEN);
}

// It lies in the unmapped space below the stack.
static uint64_t trespass_address(uint32_t owner, Range part) {
    const uint64_t depth = stack_top(owner) - part.address;
    const uint64_t number = depth * WORD_SIZE + (part.size > 0 ? part.size - 1 : 0);
    return stack_top(owner) - STACK_SIZE - number * sizeof(uint16_t);
}

static Trespass trespass_on(uint32_t owner, Range part) {
    return has_trait(owner, TRAIT_HAS_CLOSED_PARTS)
               ? (Trespass)record_load(trespass_address(owner, part), sizeof(uint16_t))
               : 0;
}

// True if that has changed.
static bool publish_trespass(Range part) {
    const uint32_t me = guest.block->thread;
    const Trespass trespass = frames_trespass(part.address, part.size);
    if (trespass != 0) require_trait(me, TRAIT_HAS_CLOSED_PARTS);
    if (trespass == trespass_on(me, part)) return false;
    record_store(trespass_address(me, part), sizeof(uint16_t), trespass);
    return true;
}

// The process may end with a lock held, even one of main()'s own.
static void forbid_held_locks(uint64_t from, uint64_t to) {
    if (guest.block->call_address - guest.main > guest.main_size) held_locks_forbid(from, to);
}

// A part that begins again is as unwritten as the bytes that lie under it.
void stack_review(Range variable, bool ends) {
    if (ends && variable.address >= guest.block->shared_floor)
        forbid_held_locks(variable.address, variable.address + variable.size);
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const Range part = guest.shared_stack[index];
        if (part.address < guest.block->shared_floor ||
            part.address - variable.address >= variable.size || !publish_trespass(part) ||
            part.size == 0)
            continue;
        const uint32_t size = (uint32_t)part.size;
        if (frames_trespass(part.address, size) == 0)
            shared_store(part.address, size, bytes_get(pointer_at(part.address), size),
                         FLAG_HIDDEN | FLAG_UNSIZED);
        else if (guest.heeds_orders)
            shared_load(part.address, size, FLAG_HIDDEN | FLAG_UNSIZED);
    }
}

// What the frames hold is written out now, just ahead of the pointer that reveals it; nobody can
// tell that from its having been written when the source says.
void stack_share(void) {
    refilling_finish();
    const uint64_t floor = guest.block->call_stack;
    if (floor >= guest.block->shared_floor) return;
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const uint64_t address = guest.shared_stack[index].address;
        const uint32_t size = (uint32_t)guest.shared_stack[index].size;
        if (address < floor || address >= guest.block->shared_floor) continue;
        publish_trespass(guest.shared_stack[index]);
        if (size != 0)
            shared_store(address, size, bytes_get(pointer_at(address), size), FLAG_UNSIZED);
    }
    move_floor(floor);
}

// That holds only as long as no release lies between the two.
void stack_share_before(uint32_t flags) {
    if (guest.heeds_orders && (flags & with_order(ORDER_RELEASE)) != 0 &&
        guest.block->call_stack != 0 &&
        lowest_shared_from(guest.block->call_stack) !=
            lowest_shared_from(guest.block->shared_floor))
        stack_share();
}

void stack_unwind_to(uint64_t stack_pointer) {
    if (stack_pointer <= guest.block->shared_floor) return;
    forbid_held_locks(guest.block->shared_floor, stack_pointer);
    if (guest.heeds_orders) end_parts_below(stack_pointer);
    move_floor(stack_pointer);
}

static bool is_top_byte_of_address(uint64_t value) {
    return value == MAP_BASE >> (63 - __builtin_clzll(MAP_BASE)) / 8 * 8;
}

// Neither a small number nor the address of something else.
static bool is_large_number(uint64_t value) {
    uint32_t owner = 0;
    if (is_in_map(value)) return stack_owner(value, &owner) && owner == guest.block->thread;
    return value >= SMALL_NUMBERS && value != UINT32_MAX && value != UINT64_MAX;
}

// If an open value does lead here, the thread that follows it finds a stack that is not shared.
void stack_watch_for_escape(uint64_t stored) {
    const uint64_t value = guest_glance(stored);
    const uint32_t me = guest.block->thread;
    const uint64_t address = value & ((UINT64_C(1) << POINTER_BITS) - 1);
    if ((address < guest.block->shared_floor && stack_is_own(address, 1)) ||
        (has_trait(me, TRAIT_DISGUISES_POINTERS) &&
         (is_large_number(value) || is_top_byte_of_address(value) ||
          has_trait(me, TRAIT_SPLITS_POINTERS))))
        stack_share();
}

static _Noreturn void add_part(uint64_t address, uint32_t size) {
    guest_stop(OPERATION_EXTEND, EXTENSION_SHARED_STACK, address, size, 0);
}

// The smallest part that holds these bytes.
static Range known_part(uint64_t address, uint32_t size) {
    Range part = {0};
    for (size_t index = 0; index < guest.shared_stack_count; index++) {
        const Range range = guest.shared_stack[index];
        if (range.address <= address && address + size <= range.address + range.size &&
            (size != 0 || range.address == address) &&
            (part.address == 0 || range.size < part.size))
            part = range;
    }
    if (part.address == 0) add_part(address, size);
    return part;
}

void stack_require_known(uint64_t address, uint32_t size) { known_part(address, size); }

static bool frame_is_alive(uint32_t owner, uint64_t address) {
    const uint64_t record = record_load(RECORD_FIELD(owner, shared_floor), WORD_SIZE);
    const uint64_t floor = record & ~SHARED_FRAMES_HAVE_ENDED;
    if (floor != 0 && address >= floor) return true;
    require_trait(owner, TRAIT_DISGUISES_POINTERS);
    if ((record & SHARED_FRAMES_HAVE_ENDED) == 0) require_trait(owner, TRAIT_SPLITS_POINTERS);
    return false;
}

// What is wrong with a larger part need not be wrong with these bytes.
static Trespass trespass_by_other(uint32_t owner, uint64_t address, uint32_t size) {
    const Range part = known_part(address, size);
    const Trespass trespass = trespass_on(owner, part);
    if (trespass != 0 && part.size != size) add_part(address, size);
    return trespass;
}

bool stack_is_alive(uint32_t owner, uint64_t address, uint32_t size) {
    stack_require_known(address, size);
    return owner == guest.block->thread ||
           (frame_is_alive(owner, address) && trespass_by_other(owner, address, size) == 0);
}

void stack_require_alive(uint32_t owner, uint64_t address, uint32_t size) {
    stack_require_known(address, size);
    if (owner == guest.block->thread) return;
    if (!frame_is_alive(owner, address)) guest_fail(FAILURE_DEAD_STACK, address);
    const Trespass trespass = trespass_by_other(owner, address, size);
    if (trespass != 0) frames_fail(trespass, address);
}
