#include "frontend/compiled/runner.h"

#include "frontend/compiled/processor.h"
#include "frontend/machine/semantics.h"
#include "frontend/shadow/shadow.h"

#include <setjmp.h>
#include <signal.h>
#include <string.h>

enum {
    SIGNAL_STACK_SIZE = 1 << 17,
    LIBRARY_DEPTH = 2048, // the most that guest code dirties below the user's stack pointer
};

static const int fault_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
static struct sigaction previous_actions[COUNT_OF(fault_signals)];
static stack_t previous_signal_stack;
static void *signal_stack;
static KnownCode *known_code;

// A detached thread's stack is left in place, for its next stride. For each thread this has the
// lowest address that it has dirtied so, or zero if its stack is clean.
static uint64_t resting_stacks[MAX_THREADS];

static sigjmp_buf escape;
static _Thread_local volatile sig_atomic_t is_in_guest;
static volatile sig_atomic_t fault_signal;
static volatile uint64_t fault_address;
static volatile sig_atomic_t fault_is_in_fetch;

static void restore_handlers(void) {
    for (size_t index = 0; index < COUNT_OF(fault_signals); index++)
        sigaction(fault_signals[index], &previous_actions[index], NULL);
}

static void on_fault(int number, siginfo_t *information, void *context) {
    if (!is_in_guest) {
        // The checker's own fault: let it happen again, unhandled.
        restore_handlers();
        return;
    }
    fault_signal = number;
    fault_address = (uintptr_t)information->si_addr;
    fault_is_in_fetch = fault_address == processor_code_address(context);
    siglongjmp(escape, 1);
}

void runner_open(Runner *runner, const Image *image) {
    *runner = (Runner){.image = image};
    memset(resting_stacks, 0, sizeof resting_stacks);
    signal_stack = allocate(1, SIGNAL_STACK_SIZE);
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = SIGNAL_STACK_SIZE},
                &previous_signal_stack);
    const struct sigaction action = {.sa_sigaction = on_fault,
                                     .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    for (size_t index = 0; index < COUNT_OF(fault_signals); index++)
        sigaction(fault_signals[index], &action, &previous_actions[index]);
}

void runner_forget(Runner *runner) {
    interner_release(&runner->snapshots);
    ARRAY_RELEASE(&runner->origins);
}

void runner_close(Runner *runner) {
    if (runner->image == NULL) return;
    restore_handlers();
    sigaltstack(&previous_signal_stack, NULL);
    release(signal_stack);
    release(known_code);
    known_code = NULL;
    runner_forget(runner);
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++)
        text_release(&runner->detached[thread].snapshot);
    text_release(&runner->scratch);
    text_release(&runner->setup_locals);
}

// The thread that is running. Its ThreadBlock may not survive a crash.
static uint32_t running_thread(void) {
    uint32_t thread = 0;
    stack_owner((uintptr_t)guest.block, &thread);
    return thread;
}

// A run that is broken off may have put a value in place for an instruction.
static void restore_memory(void) {
    if (!guest.is_pending) return;
    memcpy(pointer_at(guest.pending.address), guest.pending.original,
           guard_size(guest.pending.guard));
    guest.is_pending = false;
}

// Guards keep the user's data accesses in bounds, so one that faults is a push far below a stack.
static void turn_fault_into_operation(void) {
    restore_memory();
    guest.operation =
        (Operation){.kind = OPERATION_FAIL,
                    .detail = fault_signal == SIGFPE ? FAILURE_DIVISION : FAILURE_CRASH,
                    .site = guest.block->site,
                    .phase = guest.block->phase};
    const bool overflows = fault_signal == SIGSEGV && !fault_is_in_fetch &&
                           fault_address > UINT32_MAX && fault_address < stack_top(INIT_THREAD);
    if (overflows && guest.block->stack_size != 0 &&
        fault_address < stack_top(running_thread()) - guest.block->stack_size) {
        guest.operation.detail = FAILURE_STACK_OVERFLOW;
        guest.operation.operand = guest.block->stack_size;
    } else if (overflows) {
        guest.operation.kind = OPERATION_REFUSE;
        guest.operation.detail = REFUSAL_STACK;
    }
    guest.lowest_stack = 0;
}

// There may be a shadow to make the call.
static void enter_guest(GuestFunction *entry, uint64_t fuel, Shadow *shadow) {
    guest.operation = (Operation){0};
    guest.loaded = (Range){0};
    guest.fuel = fuel;
    guest.draw_site = guest.draw_bound = 0;
    guest.uses = (Uses){0};
    guest.glance = GLANCE_AT_BYTES;
    guest.fuel_used = guest.watched_fuel = guest.loop_stack = guest.loop_site = guest.steady_guard =
        0;
    if (sigsetjmp(escape, 0) != 0) {
        is_in_guest = false;
        turn_fault_into_operation();
        return;
    }
    is_in_guest = true;
    if (shadow != NULL)
        shadow_execute(shadow, &known_code, entry);
    else
        entry();
    is_in_guest = false;
}

static void wipe(uint32_t thread, uint64_t lowest) {
    const uint64_t top = stack_top(thread);
    const uint64_t bottom = top - STACK_SIZE;
    const uint64_t from = lowest > bottom + LIBRARY_DEPTH ? lowest - LIBRARY_DEPTH : bottom;
    memset(pointer_at(from), 0, top - from);
}

static void wipe_if_resting(uint32_t thread) {
    if (thread == INIT_THREAD || resting_stacks[thread] == 0) return;
    wipe(thread, resting_stacks[thread]);
    resting_stacks[thread] = 0;
}

static void switch_to(const Runner *runner, uint32_t thread, uint64_t stack_pointer) {
    guest.block = pointer_at(thread_block_address(thread));
    guest.lowest_stack = guest.stack_pointer = stack_pointer;
    *runner->image->thread_pointer = thread_locals_address(thread);
    *runner->image->control_block =
        control_block_address(guest.main != 0 && thread == INIT_THREAD ? 0 : thread);
}

static void prepare(const Runner *runner, uint32_t thread) {
    const uint64_t locals = thread_locals_address(thread);
    wipe_if_resting(thread);
    switch_to(runner, thread, locals);
    // Natively one thread runs the constructors and then main().
    const bool inherits = runner->setup_locals.count > 0 &&
                          (thread == INIT_THREAD || (guest.main != 0 && thread == 0));
    memcpy(pointer_at(locals),
           inherits ? runner->setup_locals.items : runner->image->thread_locals.items,
           guest.thread_locals_size);
    if (thread == INIT_THREAD) *guest.block = runner->setup_block;
    if (inherits)
        memcpy(guest.block->read_locks, runner->setup_block.read_locks,
               sizeof guest.block->read_locks);
    guest.block->thread = (uint8_t)thread;
    guest.block->shared_floor = stack_top(thread);
}

void runner_end_setup(Runner *runner) {
    runner->setup_block = *guest.block;
    runner->setup_locals.count = 0;
    text_append_bytes(&runner->setup_locals, pointer_at(thread_locals_address(INIT_THREAD)),
                      guest.thread_locals_size);
    runner_discard();
}

size_t runner_stack_size(const Runner *runner, LocalState state) {
    const size_t size = runner_is_detached(state)
                            ? runner->detached[state - FIRST_DETACHED].snapshot.count
                            : interner_key_size(&runner->snapshots, state);
    return size - sizeof(Snapshot);
}

void runner_continue(Answer answer, uint64_t fuel) {
    guest.answer = answer;
    enter_guest(guest_resume, fuel, NULL);
}

static void restore(const Runner *runner, LocalState state) {
    const Snapshot *snapshot = runner_snapshot(runner, state);
    const uint32_t thread = snapshot->thread;
    const size_t size = runner_stack_size(runner, state);
    switch_to(runner, thread, stack_top(thread) - size);
    if (runner_is_detached(state) && resting_stacks[thread] != 0) {
        guest.lowest_stack = resting_stacks[thread];
        resting_stacks[thread] = 0;
        return;
    }
    wipe_if_resting(thread);
    memcpy(pointer_at(guest.stack_pointer), snapshot->stack, size);
}

// The thread no longer has its operation, so a hole in that is of no use to it.
static void open_holes(Shadow *shadow) {
    const Following *following = shadow->following;
    for (size_t index = 0; index < following->holes.count; index++) {
        const Hole hole = following->holes.items[index];
        if (hole.offset >= sizeof(Snapshot))
            shadow_store(shadow, guest.stack_pointer + hole.offset - sizeof(Snapshot),
                         datum_of_term(shadow->terms, hole.term));
    }
    if (following->answer != NO_TERM)
        shadow_store(shadow, (uintptr_t)&guest.answer.value,
                     datum_of_term(shadow->terms, following->answer));
}

// Of an operation, only what it stores and what it expects can stay open.
static void find_holes(Shadow *shadow) {
    Following *following = shadow->following;
    const uint64_t operation = (uintptr_t)&guest.operation;
    following->holes.count = following->local_stores.count = 0;
    for (uint32_t offset = 0; offset < sizeof(Operation); offset += WORD_SIZE) {
        const bool is_value =
            offset == offsetof(Operation, operand) || offset == offsetof(Operation, expected);
        if (is_value && operation_touches_memory(&guest.operation)) continue;
        const Datum field = shadow_load(shadow, operation + offset, WORD_SIZE);
        shadow_store(shadow, operation + offset,
                     datum_plain(shadow_settle(shadow, field), WORD_SIZE));
    }
    if (following->end != FOLLOWING_ARRIVED || operation_is_final(&guest.operation)) return;
    shadow_find_holes(shadow, operation, operation + sizeof(Operation), 0, &following->holes);
    shadow_find_holes(shadow, guest.stack_pointer, stack_top(running_thread()), sizeof(Snapshot),
                      &following->holes);
    shadow_list_local_stores(shadow, guest.stack_pointer);
}

static void follow(const Runner *runner, GuestFunction *entry, uint64_t fuel,
                   Following *following) {
    Shadow shadow = {following, following->terms, .code_end = runner->image->code_end};
    following->end = FOLLOWING_ARRIVED;
    following->has_glanced = false;
    guest.operation = (Operation){0};
    open_holes(&shadow);
    enter_guest(entry, fuel, &shadow);
    // A crash in the middle of an instruction says nothing of what it did with open values.
    if (guest.lowest_stack == 0) shadow_lose(&shadow);
    find_holes(&shadow);
    restore_memory();
    shadow_release(&shadow);
}

void runner_make(Runner *runner, const Stride *stride, Following *following) {
    if (stride->from == NO_STATE)
        prepare(runner, stride->thread);
    else
        restore(runner, stride->from);
    guest.leaves_dead_bytes =
        runner_is_detached(stride->from) &&
        runner->detached[stride->from - FIRST_DETACHED].dead_bytes == DEAD_BYTES_LEFT;
    guest.answer = stride->answer;
    GuestFunction *entry = stride->from == NO_STATE ? guest_start : guest_resume;
    if (following != NULL)
        follow(runner, entry, stride->fuel, following);
    else
        enter_guest(entry, stride->fuel, NULL);
}

// A run starts on a stack that is all zeros, so that it does not see what another left.
void runner_discard(void) { wipe(running_thread(), guest.lowest_stack); }

static LocalState intern_state(Runner *runner, const Text *snapshot, Origin origin) {
    const LocalState state = interner_add(&runner->snapshots, snapshot->items, snapshot->count);
    origin.knows_past = !origin.has_gap && runner_knows_past(runner, origin.parent);
    if (state == runner->origins.count)
        ARRAY_PUSH(&runner->origins, origin);
    else if (origin.knows_past && !runner->origins.items[state].knows_past)
        runner->origins.items[state] = origin;
    return state;
}

static void take_snapshot(Text *snapshot, uint32_t unheeded) {
    const Snapshot head = {guest.operation, running_thread(), unheeded};
    snapshot->count = 0;
    text_append_bytes(snapshot, &head, sizeof head);
    if (guest.operation.kind < OPERATION_FINISH)
        text_append_bytes(snapshot, pointer_at(guest.stack_pointer),
                          stack_top(running_thread()) - guest.stack_pointer);
}

LocalState runner_capture(Runner *runner, LocalState parent, uint32_t unheeded) {
    if (!runner_is_detached(parent)) {
        take_snapshot(&runner->scratch, unheeded);
        runner_discard();
        const uint32_t before =
            parent != NO_STATE ? runner_origin(runner, parent).watched_steps : 0;
        return intern_state(runner, &runner->scratch,
                            (Origin){guest.answer, parent, guest.loop_site,
                                     map_offset(guest.loop_stack), false, before + (unheeded != 0),
                                     false});
    }
    Detached *detached = &runner->detached[parent - FIRST_DETACHED];
    detached->origin.has_gap = true;
    take_snapshot(&detached->snapshot, unheeded);
    if (guest.operation.kind < OPERATION_FINISH)
        resting_stacks[running_thread()] = guest.lowest_stack;
    else
        runner_discard();
    return parent;
}

LocalState runner_with_bytes(Runner *runner, LocalState state, const Text *bytes) {
    runner->scratch.count = 0;
    text_append_bytes(&runner->scratch, bytes->items, bytes->count);
    memcpy(runner->scratch.items + offsetof(Snapshot, unheeded),
           &runner_snapshot(runner, state)->unheeded, sizeof(uint32_t));
    return intern_state(runner, &runner->scratch, (Origin){.parent = state, .has_gap = true});
}

LocalState runner_with_detail(Runner *runner, LocalState state, uint16_t detail) {
    runner->scratch.count = 0;
    text_append_bytes(&runner->scratch, runner_snapshot(runner, state),
                      interner_key_size(&runner->snapshots, state));
    memcpy(runner->scratch.items + offsetof(Snapshot, operation.detail), &detail, sizeof detail);
    return intern_state(runner, &runner->scratch, runner->origins.items[state]);
}

LocalState runner_detach(Runner *runner, LocalState state, DeadBytes dead_bytes) {
    if (runner_is_detached(state)) return state;
    const Snapshot *snapshot = runner_snapshot(runner, state);
    Detached *detached = &runner->detached[snapshot->thread];
    wipe_if_resting(snapshot->thread);
    detached->origin = (Origin){.parent = state};
    detached->follows = 0;
    detached->dead_bytes = dead_bytes;
    detached->snapshot.count = 0;
    text_append_bytes(&detached->snapshot, snapshot, interner_key_size(&runner->snapshots, state));
    return FIRST_DETACHED + snapshot->thread;
}

LocalState runner_attach(Runner *runner, LocalState state) {
    if (!runner_is_detached(state)) return state;
    const Detached *detached = &runner->detached[state - FIRST_DETACHED];
    return intern_state(runner, &detached->snapshot, detached->origin);
}

uint32_t runner_thread(const Runner *runner, LocalState state) {
    return state == NO_STATE ? running_thread() : runner_snapshot(runner, state)->thread;
}

bool runner_read_stack(const Runner *runner, LocalState state, uint64_t address, void *bytes,
                       size_t size) {
    const uint64_t top = stack_top(runner_thread(runner, state));
    const uint64_t bottom =
        top - (state == NO_STATE ? STACK_SIZE : runner_stack_size(runner, state));
    if (address < bottom || address > top - size) return false;
    const uint8_t *stack =
        state == NO_STATE ? pointer_at(bottom) : runner_snapshot(runner, state)->stack;
    memcpy(bytes, stack + (address - bottom), size);
    return true;
}
