// A thread whose stack comes back to what it was is given a step that does nothing. If it is truly
// stuck, that step leads back to the same local state, and the search finds a deadlock as it does
// for any wait loop. If only its stack is the same, and some register is not, the step is harmless.
//
// The stack is put aside at doubling distances, as in Brent's way of finding a cycle.
#include "guest/guards/local_loops.h"

#include "guest/memory/access.h"

enum { FIRST_WATCHED_FUEL = 1024, MOST_WATCHED_WORDS = 2048 };

static uint64_t watched[MOST_WATCHED_WORDS];
static uint64_t watched_count;

// It is not inlined, so that what it has worked with is no part of the thread's state.
__attribute__((noinline)) static bool has_come_back(uint64_t stack_pointer) {
    const volatile uint64_t *stack = pointer_at(stack_pointer);
    const uint64_t count = (stack_top(guest.block->thread) - stack_pointer) / WORD_SIZE;
    if (count > MOST_WATCHED_WORDS) return false;
    uint64_t same = 0;
    if (guest.watched_fuel != 0 && count == watched_count)
        while (same < count && guest_glance(stack[same]) == watched[same]) same++;
    if (same == count) return true;
    if (guest.fuel_used < 2 * guest.watched_fuel) return false;
    for (uint64_t index = 0; index < count; index++) watched[index] = guest_glance(stack[index]);
    watched_count = count;
    guest.watched_fuel = guest.fuel_used;
    return false;
}

// To leave a loop and come back to it takes another backward jump, a call or a return. A variable
// that some other thread can reach is read by a step, which ends the run. Each of those forgets the
// guard.
static bool goes_round_again(uint32_t guard) {
    const bool does = guest.steady_guard == guard;
    guest.steady_guard = guard;
    return does;
}

void local_loops_watch(uint64_t stack_pointer, uint32_t guard) {
    if (guest.block->thread == INIT_THREAD) return;
    if ((guard & GUARD_IS_CLOSED) != 0 ||
        (goes_round_again(guard) && (guard & GUARD_IS_STEADY) != 0))
        for (;;) hidden_fence(ORDER_RELAXED);
    if (guest.fuel_used >= FIRST_WATCHED_FUEL && has_come_back(stack_pointer))
        hidden_fence(ORDER_RELAXED);
}
