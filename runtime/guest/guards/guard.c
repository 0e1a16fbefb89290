// The calls that instrumentation puts around the user's instructions.
//
// Real memory always holds the initial values. Before an instruction touches shared memory, the
// value that it is to read is fetched by an operation and put in place. Afterwards what it wrote is
// picked up, and the initial value is put back.
//
// An instruction does not show whether it is volatile, or is only the echo of an atomic load. A
// hook just before it does, and names its bytes. The compiler never drops an access of either kind,
// so the first instruction to touch those bytes is the one that is meant, and it uses the hook up.
// All others are real and plain.
#include "guest/guards/bit_fields.h"
#include "guest/guards/instructions.h"
#include "guest/guards/local_loops.h"
#include "guest/memory/frames.h"
#include "guest/memory/sections.h"
#include "guest/memory/stacks.h"
#include "guest/memory/unwritten.h"
#include "guest/memory/varying_arrays.h"

// The processor's own stubs, which keep every register and call the two functions below.
void guest_guard_stub(void);
void guest_after_stub(void);
void guest_use_stub(void);
void guest_scrub_stub(void);
void guest_operands_stub(void);

void guest_guard(uint64_t address, uint32_t guard, uint64_t stack_pointer, uint64_t frame_pointer,
                 uint64_t code_address);
void guest_after(void);

typedef enum Direction { DIRECTION_READ, DIRECTION_WRITE } Direction;

enum { DIRECTION_SHIFT = 8, SIZE_MASK = (1 << DIRECTION_SHIFT) - 1 };

static void announce_volatile(uint64_t address, UNUSED second, UNUSED third, UNUSED fourth,
                              UNUSED fifth, uint32_t detail) {
    guest.block->announced[detail >> DIRECTION_SHIFT] = (Range){address, detail & SIZE_MASK};
}

// An instruction may take more or less of a bit-field's word than its hook named.
static bool is_announced(Direction direction, Range access) {
    const Range named = guest.block->announced[direction];
    return access.address < named.address + named.size &&
           named.address < access.address + access.size;
}

static bool take_announced(Direction direction, Range access) {
    if (!is_announced(direction, access)) return false;
    Range *named = &guest.block->announced[direction];
    // A struct of two words may be moved one at a time, in either order.
    if (named->size == 2 * WORD_SIZE && access.size == WORD_SIZE)
        *named =
            (Range){named->address + (access.address == named->address ? WORD_SIZE : 0), WORD_SIZE};
    else
        *named = (Range){0};
    return true;
}

static bool take_echo(uint64_t address, uint32_t guard) {
    if ((guard & GUARD_EVENT_MASK) != GUARD_ECHO || guest.loaded.address != address ||
        guest.loaded.size != guard_size(guard))
        return false;
    guest.loaded = (Range){0};
    return true;
}

static void copy_bytes(void *to, const void *from, uint32_t size) {
    for (uint32_t index = 0; index < size; index++)
        ((volatile uint8_t *)to)[index] = ((const uint8_t *)from)[index];
}

// Until guest_after(), real memory holds what the instruction is to read.
static void put_in_place(uint64_t address, uint32_t guard, const void *bytes,
                         uint32_t write_flags) {
    const uint32_t size = guard_size(guard);
    guest.pending.address = address;
    guest.pending.guard = guard;
    guest.pending.write_flags = write_flags;
    copy_bytes(guest.pending.original, pointer_at(address), size);
    guest.is_pending = true;
    copy_bytes(pointer_at(address), bytes, size);
}

static void take_away(void) {
    copy_bytes(pointer_at(guest.pending.address), guest.pending.original,
               guard_size(guest.pending.guard));
    guest.is_pending = false;
}

// The optimiser leaves inline assembly alone, as it does a volatile access. Only the `wanted` bytes
// are read, and the others are zero.
static void before_part(uint64_t address, uint32_t guard, Range wanted) {
    const uint32_t size = guard_size(guard);
    const Range access = {address, size};
    const bool is_inline = (guard & GUARD_IS_INLINE) != 0;
    // GCC has one hook for a store to a bit-field, though that reads its word first.
    const bool reads_volatile =
        is_inline || ((guard & GUARD_READ) != 0 && (take_announced(DIRECTION_READ, access) ||
                                                    is_announced(DIRECTION_WRITE, access)));
    const bool writes_volatile =
        is_inline || ((guard & GUARD_WRITE) != 0 && take_announced(DIRECTION_WRITE, access));
    if (access_is_private(wanted.address, (uint32_t)wanted.size, (guard & GUARD_WRITE) != 0))
        return;
    const uint32_t volatile_flags = is_inline ? FLAG_ASSEMBLY : 0;
    uint8_t bytes[MAX_ACCESS_SIZE] = {0};
    const bool is_echo = take_echo(address, guard);
    if (is_echo) bytes_put(bytes, size, guest.answer.value);
    const uint64_t end = wanted.address + wanted.size - address;
    for (uint64_t done = wanted.address - address;
         !is_echo && (guard & GUARD_READ) != 0 && done < end;) {
        const uint32_t piece = access_piece_size(address + done, end - done);
        bytes_put(bytes + done, piece,
                  access_load(address + done, piece, reads_volatile ? volatile_flags : FLAG_PLAIN));
        done += piece;
    }
    put_in_place(address, guard, bytes, writes_volatile ? volatile_flags : FLAG_PLAIN);
}

static void before_access(uint64_t address, uint32_t guard) {
    before_part(address, guard, (Range){address, guard_size(guard)});
}

static void before_field_read(uint64_t address, uint32_t guard) {
    before_part(address, (guard & ~(uint32_t)GUARD_EVENT_MASK) | GUARD_READ,
                bit_fields_narrow((Range){address, guard_size(guard)}));
}

// The operands do not last through an operation, so they are copied.
static __attribute__((noinline)) void before_instruction(uint64_t operand, uint32_t guard) {
    const Operands operands = guest.operands;
    const uint32_t size = guard_size(guard);
    const uint64_t address = instruction_address(&operands, operand, size);
    if ((operands.form & FORM_IS_LOCKED) == 0) {
        before_access(address, guard);
    } else if (instruction_only_fences(&operands, address, size)) {
        access_fence(ORDER_SEQUENTIAL);
    } else {
        const Wide found = instruction_update(&operands, address, size);
        put_in_place(address, guard & ~(uint32_t)GUARD_WRITE, &found, 0);
    }
}

void guest_after(void) {
    const uint64_t address = guest.pending.address;
    const uint32_t guard = guest.pending.guard;
    const uint32_t flags = guest.pending.write_flags;
    const uint32_t size = guard_size(guard);
    uint8_t bytes[MAX_ACCESS_SIZE] = {0};
    copy_bytes(bytes, pointer_at(address), size);
    take_away();
    // A destructor begins by storing the table that its object mostly has already, and may then go
    // on to join a thread that makes virtual calls. That store changes nothing, and is no race.
    if (guest.layouts[guest.block->site].stores_table &&
        access_load(address, size, FLAG_HIDDEN) == bytes_get(bytes, size))
        return;
    for (uint32_t done = 0; (guard & GUARD_WRITE) != 0 && done < size;) {
        const uint32_t piece = access_piece_size(address + done, size - done);
        access_store(address + done, piece, bytes_get(bytes + done, piece), flags);
        done += piece;
    }
}

// Sites are numbered in the order of the code, and an outer loop jumps back from further down.
static void note_loop(uint64_t stack_pointer, uint32_t site) {
    if (stack_pointer < guest.loop_stack) return;
    if (stack_pointer > guest.loop_stack || site > guest.loop_site) guest.loop_site = site;
    guest.loop_stack = stack_pointer;
}

// The stack also shrinks where the scope of an array of variable length ends.
static __attribute__((noinline)) void note_shrinking(void) {
    if (varying_arrays_prune()) stack_unwind_to(guest.block->call_stack);
}

static __attribute__((noinline)) void grow(const Birth *birth, uint64_t address,
                                           uint64_t earlier_stack) {
    if (birth->alignment == 0)
        guest.array_size = birth->size != 0 ? birth->size : address;
    else
        stack_review(varying_arrays_add(birth, guest.array_size, earlier_stack), false);
}

static void come_back(uint64_t result) {
    guest.block->call_stack += RESULT_ROOM;
    frames_mark_dangling(result);
}

// A variable is wiped as it ends, so that it is no part of the thread's state until it begins
// again.
static __attribute__((noinline)) void change_scope(void) {
    const PartList changes = guest.layouts[guest.block->site].changes;
    for (uint32_t index = 0; index < changes.count; index++) {
        const FramePart *change = &guest.frame_parts[changes.first + index];
        if (change->kind == PART_ENDED) unwritten_fill(frames_range_of(change), change->variable);
        stack_review(frames_range_of(change), change->kind == PART_ENDED);
    }
}

static uint64_t passed_size(uint64_t code_address) {
    for (size_t index = 0; index < guest.passed_area_count; index++) {
        const PassedArea *area = &guest.passed_areas[index];
        if (code_address - area->code.address < area->code.size) return area->size;
    }
    return 0;
}

void guest_guard(uint64_t address, uint32_t guard, uint64_t stack_pointer, uint64_t frame_pointer,
                 uint64_t code_address) {
    ThreadBlock *block = guest.block;
    block->site = guard >> GUARD_SITE_SHIFT;
    const uint64_t earlier_stack = block->call_stack;
    block->call_stack = stack_pointer;
    block->call_frame = frame_pointer;
    block->call_address = code_address;
    const uint64_t top = stack_top(block->thread);
    if (block->stack_size != 0 && stack_pointer < top - block->stack_size)
        guest_stop(OPERATION_FAIL, FAILURE_STACK_OVERFLOW, 0, 0, block->stack_size);
    if (stack_pointer > top || stack_pointer < top - STACK_SIZE + STACK_RESERVE)
        guest_refuse(REFUSAL_STACK);
    if (stack_pointer < guest.lowest_stack) guest.lowest_stack = stack_pointer;
    if (stack_pointer > earlier_stack) note_shrinking();
    guest_burn_fuel();
    if ((guard & GUARD_EVENT_MASK) == GUARD_CALL || (guard & GUARD_EVENT_MASK) == GUARD_RETURN)
        guest.steady_guard = 0;
    switch ((GuardEvent)(guard & GUARD_EVENT_MASK)) {
    case GUARD_READ:
    case GUARD_ECHO:
    case GUARD_WRITE:
    case GUARD_MODIFY: before_access(address, guard); break;
    case GUARD_SCOPE:
        if ((guard & GUARD_IS_USE) != 0) unwritten_fail(0);
        if (guest.layouts[block->site].birth.variable != 0)
            grow(&guest.layouts[block->site].birth, address, earlier_stack);
        else if (guest.layouts[block->site].follows_call)
            come_back(address);
        else
            change_scope();
        break;
    case GUARD_FIELD_READ: before_field_read(address, guard); break;
    case GUARD_CALL: stack_unwind_to(stack_pointer); break;
    case GUARD_RETURN: stack_unwind_to(stack_pointer + passed_size(code_address)); break;
    case GUARD_LOOP:
        note_loop(stack_pointer, block->site);
        local_loops_watch(stack_pointer, guard);
        break;
    case GUARD_FENCE: access_fence(ORDER_SEQUENTIAL); break;
    case GUARD_REFUSE: guest_refuse(REFUSAL_SITE);
    case GUARD_OPEN_SECTION: section_begin(); break;
    case GUARD_CLOSE_SECTION: section_end(); break;
    default: before_instruction(address, guard);
    }
    if (guest.layouts[block->site].use != USE_NONE && unwritten_note_at(address, guard)) {
        if (guest.is_pending) take_away();
        unwritten_fail(address);
    }
}

// It leaves the filling in both of the registers that carry a result.
static Range give_no_result(void) {
    const uint64_t filling = unwritten_filling(guest.layouts[guest.block->site].birth.variable);
    return (Range){filling, filling};
}

#define VOLATILE_HOOK(name, direction, size)                                                       \
    IMPORT(#name #size, announce_volatile, (direction) << DIRECTION_SHIFT | (size))
#define VOLATILE_HOOKS(name, direction)                                                            \
    VOLATILE_HOOK(name, direction, 1), VOLATILE_HOOK(name, direction, 2),                          \
        VOLATILE_HOOK(name, direction, 4), VOLATILE_HOOK(name, direction, 8),                      \
        VOLATILE_HOOK(name, direction, 16)

const Import guest_guard_imports[] = {
    IMPORT("picklock_guard", guest_guard_stub, 0),
    IMPORT("picklock_after", guest_after_stub, 0),
    IMPORT("picklock_use", guest_use_stub, 0),
    IMPORT("picklock_no_result", give_no_result, 0),
    IMPORT("picklock_scrub", guest_scrub_stub, 0),

#if defined(__x86_64__)
    IMPORT("picklock_operands", guest_operands_stub, 0),
#endif
    VOLATILE_HOOKS(__tsan_volatile_read, DIRECTION_READ),
    VOLATILE_HOOKS(__tsan_volatile_write, DIRECTION_WRITE),
    VOLATILE_HOOKS(__tsan_unaligned_volatile_read, DIRECTION_READ),
    VOLATILE_HOOKS(__tsan_unaligned_volatile_write, DIRECTION_WRITE),
    {0},
};
