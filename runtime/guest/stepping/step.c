#include "guest/stepping/step.h"

#include "guest/stepping/callers.h"

Guest guest;

_Static_assert(offsetof(Guest, stack_pointer) == 0 && offsetof(Guest, host_stack_pointer) == 8 &&
                   offsetof(Guest, uses_vectors) == 16 && offsetof(Guest, is_pending) == 17 &&
                   offsetof(Guest, leaves_dead_bytes) == 18 && offsetof(Guest, operands) == 24,
               "the context switch uses these offsets");
_Static_assert(sizeof(Operation) == 40, "an Operation has no padding");

void guest_yield(void);

// Nothing could end a wait inside a section, so one that goes on and on is refused.
static uint32_t flag_in_section(OperationKind kind) {
    enum { MOST_STEPS_IN_A_SECTION = 2000 };
    if (kind < OPERATION_FINISH && ++guest.block->section_steps > MOST_STEPS_IN_A_SECTION) {
        guest.operation = (Operation){0};
        guest_refuse(REFUSAL_WAIT_IN_SECTION);
    }
    return FLAG_IN_SECTION;
}

void guest_note_sleep(void) {
    if (guest.main != 0) guest.block->has_slept = guest.block->thread != INIT_THREAD;
}

void guest_note_time_out(void) { guest.block->has_slept = guest.block->thread != INIT_THREAD; }

void guest_step(OperationKind kind, uint32_t flags, uint64_t address, uint32_t size,
                uint64_t operand) {
    if (guest.block->section_depth > 0) flags |= flag_in_section(kind);
    // The library's own accesses are passed over, since a flagged step is never joined to another.
    if (guest.block->has_slept && ((flags & FLAG_HIDDEN) == 0 || size == 0)) {
        guest.block->has_slept = false;
        flags |= FLAG_AFTER_SLEEP;
    }
    guest.block->is_lap_empty = false;
    // The host zeroes the operation before each run; callers may have set its other fields.
    guest.operation.kind = (uint8_t)kind;
    guest.operation.flags = (uint16_t)flags;
    guest.operation.order = (uint8_t)(flags >> ORDER_SHIFT);
    guest.operation.failure_order = flags >> FAILURE_ORDER_SHIFT & ORDER_SEQUENTIAL;
    guest.operation.part = flags >> PART_SHIFT & (PART_HIGH | PART_FOLLOWS | PART_CONTINUES);
    guest.operation.address = address;
    guest.operation.size = (uint16_t)size;
    guest.operation.operand = operand;
    // The host needs to know just where a thread has failed, and looks for the user's line itself.
    guest.operation.site = guest.has_library && kind != OPERATION_FAIL && kind != OPERATION_REFUSE
                               ? callers_own_site()
                               : guest.block->site;
    guest.operation.phase = guest.block->phase;
    guest.operation.way = guest.block->way;
    guest_yield();
}

bool guest_draws_unheeded(DrawKind kind) {
    const uint32_t site = guest.block->site;
    if (site >= guest.site_count || guest.unheeded_draws[site] != kind) return false;
    if (kind > guest.unheeded_draws[guest.draw_site]) guest.draw_site = site;
    return true;
}

uint32_t guest_choose(uint32_t count, uint32_t flags) {
    guest_step(OPERATION_CHOOSE, flags, 0, 0, count);
    return guest.answer.variant;
}

uint32_t guest_choose_member(uint64_t set) {
    uint32_t count = 0;
    for (uint64_t rest = set; rest != 0; rest &= rest - 1) count++;
    for (uint32_t skip = count > 1 ? guest_choose(count, FLAG_HIDDEN) : 0; skip > 0; skip--)
        set &= set - 1;
    return (uint32_t)__builtin_ctzll(set);
}

void guest_burn_fuel(void) {
    if (++guest.fuel_used <= guest.fuel) return;
    if (guest.loop_site != 0) guest.block->site = guest.loop_site;
    guest_stop(OPERATION_CUT, SHORTAGE_FUEL, 0, 0, 0);
}

_Noreturn void guest_stop(OperationKind kind, uint32_t detail, uint64_t address, uint32_t size,
                          uint64_t operand) {
    guest.operation.detail = (uint16_t)detail;
    guest_step(kind, 0, address, size, operand);
    __builtin_trap();
}

_Noreturn void guest_fail(Failure failure, uint64_t address) {
    guest_stop(OPERATION_FAIL, failure, address, 0, 0);
}

_Noreturn void guest_refuse(Refusal refusal) { guest_stop(OPERATION_REFUSE, refusal, 0, 0, 0); }
