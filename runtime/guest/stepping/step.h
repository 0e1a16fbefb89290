// How guest code hands an operation to the checker and waits for the answer.
#ifndef PICKLOCK_GUEST_STEPPING_STEP_H
#define PICKLOCK_GUEST_STEPPING_STEP_H

#include "guest/guest.h"

// Declares an argument that is ignored, such as those between a function's own and its Import's
// detail.
#define UNUSED __attribute__((unused)) uint64_t

// In the guest library, an operation's orders and its part travel above its OperationFlags.
enum { ORDER_SHIFT = 16, FAILURE_ORDER_SHIFT = 24, PART_SHIFT = 28 };

static inline uint32_t with_order(MemoryOrder order) { return (uint32_t)order << ORDER_SHIFT; }

static inline uint32_t with_failure_order(MemoryOrder order) {
    return (uint32_t)order << FAILURE_ORDER_SHIFT;
}

static inline uint32_t with_part(uint32_t part) { return part << PART_SHIFT; }

// Yields, with the operation filled in but for its site and phase.
void guest_step(OperationKind kind, uint32_t flags, uint64_t address, uint32_t size,
                uint64_t operand);

// The thread has slept for a time, which in a lock is only a hint; or has waited until a time-out.
void guest_note_sleep(void);
void guest_note_time_out(void);

// Whether the present call is an unheeded draw. If so, it must show its value to the shadow before
// it makes another step.
bool guest_draws_unheeded(DrawKind kind);

static inline uint64_t guest_glance_as(Glance glance, uint64_t value) {
    guest.glance = glance;
    value = guest_glance(value);
    guest.glance = GLANCE_AT_BYTES;
    return value;
}

// Any of 0 to count - 1.
uint32_t guest_choose(uint32_t count, uint32_t flags);

// The number of any bit that is set, of which there is at least one.
uint32_t guest_choose_member(uint64_t set);

// Counts a unit of local work, so that no loop runs for ever between two operations.
void guest_burn_fuel(void);

_Noreturn void guest_stop(OperationKind kind, uint32_t detail, uint64_t address, uint32_t size,
                          uint64_t operand);
_Noreturn void guest_fail(Failure failure, uint64_t address);
_Noreturn void guest_refuse(Refusal refusal);

#endif
