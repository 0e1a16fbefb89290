#include "guest/memory/frames.h"

#include "guest/memory/varying_arrays.h"
#include "guest/stepping/callers.h"

enum { TRESPASS_IS_LATE = 1, TRESPASS_IS_OUTSIDE = 2, VARIABLE_SHIFT = 2, MOST_VARIABLES = 0x3fff };

typedef struct Finding {
    uint32_t variable;
    PartKind kind;
    uint64_t room; // zero if nothing is known of the bytes
} Finding;

// One of the thread's frames, from the innermost outwards.
typedef struct Frame {
    const Layout *layout;
    uint64_t stack;
    uint64_t pointer;
} Frame;

static Frame innermost_frame(void) {
    const ThreadBlock *block = guest.block;
    return (Frame){&guest.layouts[block->site], block->call_stack, block->call_frame};
}

// After a return to the library the innermost record is gone, so there is none until the next
// guard.
static bool exists(const Frame *frame) {
    return !frame->layout->has_returned && frame->pointer >= frame->stack &&
           frame->pointer < thread_locals_address(guest.block->thread);
}

// A frame record is the caller's frame pointer, and the address at which the caller goes on.
static void go_to_caller(Frame *frame) {
    const uint64_t *record = pointer_at(frame->pointer);
    *frame = (Frame){&guest.layouts[callers_site_returned_to(record[1])],
                     frame->pointer + 2 * sizeof *record, record[0]};
}

static uint64_t start_of(const Frame *frame, const FramePart *part) {
    return (frame->layout->counts_from_stack ? frame->stack : frame->pointer) +
           (uint64_t)part->offset;
}

static Finding find(uint64_t address) {
    const VaryingArray *array = varying_arrays_find(address);
    if (array != NULL) {
        const uint32_t within = map_offset(address) - array->start;
        return within < array->size ? (Finding){array->variable, PART_ALIVE, array->size - within}
                                    : (Finding){array->variable, PART_GAP, 1};
    }
    for (Frame frame = innermost_frame(); exists(&frame) && frame.stack <= address;
         go_to_caller(&frame))
        for (uint32_t index = 0; index < frame.layout->parts.count; index++) {
            const FramePart *part = &guest.frame_parts[frame.layout->parts.first + index];
            const uint64_t within = address - start_of(&frame, part);
            if (within < part->size)
                return (Finding){part->variable, part->kind, part->size - within};
        }
    return (Finding){0};
}

static bool meets_thread_local_gap(uint64_t address, uint64_t size) {
    const uint64_t start = thread_locals_address(guest.block->thread);
    for (size_t index = 0; address >= start && index < guest.thread_local_gap_count; index++) {
        const Range gap = guest.thread_local_gaps[index];
        if (address - start < gap.address + gap.size && gap.address < address - start + size)
            return true;
    }
    return false;
}

// These are not inlined, so that what they have worked with is no part of the thread's state.
__attribute__((noinline)) Trespass frames_trespass(uint64_t address, uint64_t size) {
    if (meets_thread_local_gap(address, size)) return TRESPASS_IS_OUTSIDE;
    const Finding found = find(address);
    if (found.room == 0 || (found.kind == PART_ALIVE && size <= found.room)) return 0;
    return (found.variable <= MOST_VARIABLES ? found.variable << VARIABLE_SHIFT : 0) |
           (found.kind == PART_ENDED ? TRESPASS_IS_LATE : TRESPASS_IS_OUTSIDE);
}

__attribute__((noinline)) uint64_t frames_room(uint64_t address) {
    const Finding found = find(address);
    return found.room != 0 ? found.room : UINT64_MAX;
}

_Noreturn void frames_fail(Trespass trespass, uint64_t address) {
    guest_stop(OPERATION_FAIL,
               (trespass & TRESPASS_IS_LATE) != 0 ? FAILURE_ENDED_BLOCK : FAILURE_STACK_OVERRUN,
               address, 0, trespass >> VARIABLE_SHIFT);
}

void frames_require(uint64_t address, uint64_t size) {
    if (guest.layouts[guest.block->site].is_unchecked) return;
    const Trespass trespass = frames_trespass(address, size);
    if (trespass != 0) frames_fail(trespass, address);
}

// The sequel of a return to the library matters, since that is site zero.
__attribute__((noinline)) bool frames_have_sequel(void) {
    const ThreadBlock *block = guest.block;
    Sequel sequel = guest.layouts[block->site].sequel;
    for (uint64_t frame = block->call_frame; sequel == SEQUEL_RETURNS;) {
        if (frame < block->call_stack || frame >= thread_locals_address(block->thread)) break;
        const uint64_t *record = pointer_at(frame);
        sequel = guest.layouts[callers_site_returned_to(record[1])].sequel;
        frame = record[0];
    }
    return sequel != SEQUEL_NONE;
}

Range frames_range_of(const FramePart *part) {
    const Frame frame = innermost_frame();
    return (Range){start_of(&frame, part), part->size};
}

// One that has just run off the start of the caller's lowest array is left alone. Only one byte
// changes, since a stale pointer may have had its lowest ones overwritten with open values.
static void lower_if_dangling(uint64_t address) {
    enum { LEEWAY = 16, CHANGED_BYTE = 2 };
    _Static_assert(DANGLING_DISTANCE % (1 << 8 * CHANGED_BYTE) == 0, "the lower bytes stay");
    const uint64_t value = guest_glance_as(GLANCE_AT_USE, *(const uint64_t *)pointer_at(address));
    const ThreadBlock *block = guest.block;
    if (value < block->call_stack - (block->call_frame != block->call_stack ? LEEWAY : 0) &&
        value >= stack_top(block->thread) - STACK_SIZE)
        *(volatile uint8_t *)pointer_at(address + CHANGED_BYTE) =
            (uint8_t)((value - DANGLING_DISTANCE) >> 8 * CHANGED_BYTE);
}

// The callee can have stored one only in a variable that pointers reach.
__attribute__((noinline)) void frames_mark_dangling(uint64_t result) {
    enum { MOST_FRAMES = 4, LARGEST_VARIABLE = 256 };
    lower_if_dangling(result);
    Frame frame = innermost_frame();
    for (uint32_t count = 0; count < MOST_FRAMES && exists(&frame); count++, go_to_caller(&frame))
        for (uint32_t index = 0; index < frame.layout->parts.count; index++) {
            const FramePart *part = &guest.frame_parts[frame.layout->parts.first + index];
            const uint64_t start = start_of(&frame, part);
            if (part->kind != PART_ALIVE || part->size > LARGEST_VARIABLE || start % WORD_SIZE != 0)
                continue;
            for (uint32_t done = 0; done + WORD_SIZE <= part->size; done += WORD_SIZE)
                lower_if_dangling(start + done);
        }
}
