#include "guest/memory/frames.h"

#include "guest/memory/varying_arrays.h"
#include "guest/stepping/callers.h"

enum { TRESPASS_IS_LATE = 1, TRESPASS_IS_OUTSIDE = 2, VARIABLE_SHIFT = 2, MOST_VARIABLES = 0x3fff };

typedef struct Finding {
    uint32_t variable;
    PartKind kind;
    uint64_t room; // zero if nothing is known of the bytes
} Finding;

// A frame record is the caller's frame pointer, and the address at which the caller goes on. After
// a return to the library the innermost record is gone, so nothing is found until the next guard.
static Finding find(uint64_t address) {
    const ThreadBlock *block = guest.block;
    const uint64_t top = thread_locals_address(block->thread);
    const Layout *layout = &guest.layouts[block->site];
    uint64_t stack = block->call_stack;
    const VaryingArray *array = varying_arrays_find(address);
    if (array != NULL) {
        const uint32_t within = map_offset(address) - array->start;
        return within < array->size ? (Finding){array->variable, PART_ALIVE, array->size - within}
                                    : (Finding){array->variable, PART_GAP, 1};
    }
    if (layout->has_returned) return (Finding){0};
    for (uint64_t frame = block->call_frame; frame >= stack && frame < top && stack <= address;) {
        const uint64_t offset = address - (layout->counts_from_stack ? stack : frame);
        for (uint32_t index = 0; index < layout->parts.count; index++) {
            const FramePart *part = &guest.frame_parts[layout->parts.first + index];
            const uint64_t within = offset - (uint64_t)part->offset;
            if (within < part->size)
                return (Finding){part->variable, part->kind, part->size - within};
        }
        const uint64_t *record = pointer_at(frame);
        layout = &guest.layouts[callers_site_returned_to(record[1])];
        stack = frame + 2 * sizeof *record;
        frame = record[0];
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

Range frames_range_of(const FramePart *part) {
    const ThreadBlock *block = guest.block;
    const uint64_t base =
        guest.layouts[block->site].counts_from_stack ? block->call_stack : block->call_frame;
    return (Range){base + (uint64_t)part->offset, part->size};
}
