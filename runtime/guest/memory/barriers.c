// No operation can reach into another thread, so each thread has a word in which the two sides
// meet. The caller visits those words one at a time, in every order. A visit is the moment of that
// thread's fence. Under `sc` there is nothing to do.
//
// With store buffers, a fence matters only between a store and a later read. A store that no read
// has followed might as well not have been made yet. So before such a read the thread leaves a
// *mark*: it adds one to its word, with no fence, and puts a write into its buffer that takes the
// one away again. A visit waits until no mark is left. So that it does not wait for ever, it first
// puts a request in the word, and a thread that finds one fences in place of marking. Every real
// run is among these, since a buffer is empty at the moment of its fence.
//
// Where orders are heeded, the thread updates its word between any two accesses, and so does a
// visit. Both acquire and release. So at each such place, either all that the thread did before
// happens before the call returns, or the start of the call happens before all that it does next.
//
// In a program with only the runs of `sc`, the call takes no run away and leaves no new race. So it
// is no Weakness.
#include "guest/memory/barriers.h"

#include "guest/stepping/traits.h"

enum { MARKS = 0xffff, REQUEST = 0x10000 };
#define REQUESTS (~(uint64_t)MARKS)

static uint64_t update(uint32_t thread, UpdateKind kind, uint64_t operand, uint64_t expected,
                       MemoryOrder order) {
    guest.operation.detail = (uint16_t)kind;
    guest.operation.expected = expected;
    guest_step(OPERATION_UPDATE, FLAG_HIDDEN | with_order(order), ANNEX_FIELD(thread, barrier),
               WORD_SIZE, operand);
    return guest.answer.value;
}

static void synchronise(uint32_t thread) { update(thread, UPDATE_OR, 0, 0, ORDER_ACQUIRE_RELEASE); }

static void visit(uint32_t thread) {
    if (guest.heeds_orders) {
        synchronise(thread);
        return;
    }
    update(thread, UPDATE_ADD, REQUEST, 0, ORDER_RELAXED);
    update(thread, UPDATE_AWAIT_CLEAR, 0 - (uint64_t)REQUEST, MARKS, ORDER_RELAXED);
}

void barriers_interrupt_others(void) {
    const uint32_t me = guest.block->thread;
    if (me == INIT_THREAD) return;
    require_trait(me, TRAIT_CALLS_MEMBARRIER);
    if (!guest.heeds_orders && !guest.delays_writes) return;
    if (guest.block->section_depth > 0) guest_refuse(REFUSAL_WAIT_IN_SECTION);
    uint64_t others = UINT64_MAX >> (MAX_THREADS - guest.thread_count) & ~(UINT64_C(1) << me);
    for (uint32_t left = guest.thread_count - 1; left > 0; left--) {
        const uint32_t thread = guest_choose_member(others);
        others &= ~(UINT64_C(1) << thread);
        visit(thread);
    }
}

static void mark(uint32_t me) {
    if ((update(me, UPDATE_TRY_CLEAR, 1, REQUESTS, ORDER_RELAXED) & REQUESTS) != 0)
        guest_step(OPERATION_FENCE, FLAG_HIDDEN | with_order(ORDER_SEQUENTIAL), 0, 0, 0);
    else
        guest_step(OPERATION_WRITE, FLAG_HIDDEN, ANNEX_FIELD(me, barrier), WORD_SIZE, 1);
}

// A thread that has yet to be created is idle, and so is one that only looks for a cancellation.
void barriers_take_part(OperationKind kind, uint32_t flags) {
    ThreadBlock *block = guest.block;
    const uint32_t me = block->thread;
    if (me == INIT_THREAD || (guest.barrier_callers & ~(UINT64_C(1) << me)) == 0 ||
        block->phase == PHASE_IDLE || block->section_depth > 0)
        return;
    if (guest.heeds_orders && ((flags & FLAG_HIDDEN) == 0 || kind == OPERATION_WRITE))
        synchronise(me);
    if (!guest.delays_writes) return;
    if (kind == OPERATION_WRITE) block->has_unmarked_stores = (flags & FLAG_ALONE) == 0;
    if (kind != OPERATION_READ || !block->has_unmarked_stores) return;
    block->has_unmarked_stores = false;
    mark(me);
}
