// The life of a thread, and the pthread calls that start and end one.
//
// Every thread that the program is known to create exists from the start, blocked until its record
// names a function. A thread's number follows from who created it and in which order, so it is the
// same in every interleaving.
#include "guest/threads/threads.h"

#include "guest/memory/access.h"
#include "guest/memory/barriers.h"
#include "guest/memory/heap.h"
#include "guest/memory/held_locks.h"
#include "guest/memory/refilling.h"
#include "guest/memory/sections.h"
#include "guest/memory/stacks.h"
#include "guest/memory/unwritten.h"
#include "guest/stepping/traits.h"
#include "guest/threads/arguments.h"
#include "guest/threads/attribute_word.h"
#include "guest/threads/cancellation.h"
#include "guest/threads/exit_handlers.h"
#include "guest/threads/exit_status.h"
#include "guest/threads/identities.h"
#include "guest/threads/keys.h"
#include "guest/threads/standard.h"
#include "guest/threads/unwinding.h"

#include <errno.h>
#include <pthread.h>

typedef void LockFunction(int me);
typedef bool TryFunction(int me);
typedef void *ThreadFunction(void *argument);

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define FUNCTION_AT(Type, address) ((Type *)(uintptr_t)(address))

static void rest_in(Phase phase, OperationKind kind, uint64_t operand) {
    ThreadBlock *block = guest.block;
    if (block->section_depth > 0) guest_refuse(REFUSAL_OPEN_SECTION);
    if (phase == PHASE_CRITICAL) barriers_precede(kind, 0);
    block->phase = (uint8_t)phase;
    block->site = 0;
    block->call_stack = block->call_frame = block->call_address = 0;
    if (phase == PHASE_IDLE && guest.rounds != 0 && block->rounds++ == guest.rounds)
        guest_stop(OPERATION_CUT, SHORTAGE_ROUNDS, 0, 0, 0);
    guest_step(kind, 0, 0, 0, operand);
}

static uint64_t other_ways(void) {
    return (uint64_t)(guest.acquire[WAY_TRY] != 0) << WAY_TRY |
           (uint64_t)(guest.acquire[WAY_READ] != 0) << WAY_READ;
}

static int own_number(void) {
    return (int)((guest.block->thread + (uint32_t)guest.shifts_numbers) % guest.thread_count);
}

// False if it was a try that failed.
static bool take_way_in(void) {
    ThreadBlock *block = guest.block;
    if (block->way != WAY_TRY) {
        FUNCTION_AT(LockFunction, guest.acquire[block->way])(own_number());
        return true;
    }
    const bool is_inside = FUNCTION_AT(TryFunction, guest.acquire[WAY_TRY])(own_number());
    block->way = WAY_LOCK;
    return is_inside;
}

static _Noreturn void use_lock_for_ever(void) {
    for (;;) {
        guest.block->way = WAY_LOCK;
        rest_in(PHASE_IDLE, OPERATION_START, other_ways());
        guest.block->way = (uint8_t)guest.answer.variant;
        guest.block->phase = PHASE_TRYING;
        heap_settle_reuse();
        if (!take_way_in()) continue;
        rest_in(PHASE_CRITICAL, OPERATION_LEAVE, 0);
        guest.block->phase = PHASE_EXITING;
        FUNCTION_AT(LockFunction, guest.release[guest.block->way])(own_number());
    }
}

static void require_program(void) {
    if (guest.main == 0 || guest.block->thread == INIT_THREAD) guest_refuse(REFUSAL_THREAD_IN_LOCK);
}

static void push_cleanup(Cleanup *cleanup, void (*function)(uint64_t), uint64_t argument) {
    *cleanup = (Cleanup){function, argument, guest.block->cleanups};
    guest.block->cleanups = cleanup;
}

static void pop_cleanup(const Cleanup *cleanup, int runs) {
    guest.block->cleanups = cleanup->outer;
    if (runs != 0) cleanup->function(cleanup->argument);
}

// As in glibc, a thread that has returned can still be cancelled in a destructor.
static _Noreturn void exit_thread(uint64_t result) {
    const uint32_t me = guest.block->thread;
    // glibc leaves those of main() to exit().
    if (me != 0) exit_handlers_run_for_thread();
    keys_destroy_values();
    cancellation_disable();
    while (guest.block->section_depth > 0) section_end();
    if (result != 0) {
        refilling_finish();
        stack_watch_for_escape(result);
        record_store(RECORD_FIELD(me, result), WORD_SIZE, result);
    }
    held_locks_note_exit();
    stack_unwind_to(stack_top(me));
    exit_handlers_note_end_of_thread();
    record_update(RECORD_FIELD(me, ending), UPDATE_EXCHANGE, ENDING_FINISHED, 0,
                  with_order(ORDER_RELEASE));
    if (guest.cancels && has_trait(me, TRAIT_WAKES_JOINERS))
        cancellation_note_change(RECORD_FIELD(me, ending));
    exit_status_note_end_of_thread();
    guest.block->phase = PHASE_FINISHED;
    guest_stop(OPERATION_FINISH, 0, 0, 0, 0);
}

static _Noreturn void exit_early(uint64_t result) {
    if (guest.unwinds) guest_refuse(REFUSAL_UNWINDING);
    if (unwinding_has_work()) guest_refuse(REFUSAL_DESTRUCTORS);
    require_program();
    cancellation_disable();
    while (guest.block->cleanups != NULL) pop_cleanup(guest.block->cleanups, true);
    exit_thread(result);
}

// Whatever loop it was in has turned out to have a way out.
_Noreturn void thread_end_cancelled(void) {
    guest.block->phase = PHASE_TRYING;
    guest.block->endless_site = 0;
    cancellation_show_in_trace();
    exit_early((uintptr_t)PTHREAD_CANCELED);
}

void thread_test_cancellation(void) {
    if (cancellation_is_due()) thread_end_cancelled();
}

void thread_may_test_cancellation(void) {
    if (cancellation_may_be_due()) thread_end_cancelled();
}

static int cancel(uint64_t handle) {
    require_program();
    cancellation_request(identities_require_thread(handle));
    return 0;
}

bool thread_may_lack_arguments(void) {
    return guest.takes_arguments && guest.block->thread == 0 && guest.block->children == 0;
}

// A lock that ends the process has failed to return, which is as bad as aborting.
static void check_exit(int status) {
    if (guest.main == 0) guest_fail(FAILURE_ABORT, 0);
    if ((uint8_t)status != 0 && thread_may_lack_arguments()) guest_refuse(REFUSAL_ARGUMENTS);
}

static _Noreturn void exit_at_once(int status) {
    check_exit(status);
    exit_status_note((uint8_t)status);
    const uint32_t *read_locks = guest.block->read_locks;
    _Static_assert(MAX_READ_LOCKS == 4, "two words hold them all");
    guest.operation.expected = (uint64_t)read_locks[3] << 32 | read_locks[2];
    guest_stop(OPERATION_EXIT, (uint8_t)status != 0, guest.block->taken_semaphore, 0,
               (uint64_t)read_locks[1] << 32 | read_locks[0]);
}

_Noreturn void thread_exit_process(int status) {
    check_exit(status);
    exit_handlers_run_for_thread();
    exit_handlers_run_for_process();
    exit_at_once(status);
}

static _Noreturn void run_main(void) {
    guest.block->phase = PHASE_TRYING;
    heap_settle_reuse();
    for (size_t index = 0; index < guest.constructor_count; index++)
        FUNCTION_AT(GuestFunction, guest.constructors[index])();
    const int status = arguments_call_main();
    thread_exit_process(
        guest.main_is_void ? 0 : (int)unwritten_check((uint32_t)status, sizeof status, 0));
}

// The function and the argument share a word where both fit, which saves each thread a step. The
// low half is the function's map_offset(), and two flags. The high half is the argument, if that is
// small, or its map_offset().
#define ARGUMENT_IS_APART UINT32_MAX
#define ARGUMENT_IS_IN_MAP (UINT64_C(1) << 31)
#define REUSES_LATEST (UINT64_C(1) << 30)

static uint64_t pack_start(uint32_t child, uint64_t function, uint64_t argument) {
    const uint64_t low =
        map_offset(function) | (guest.block->reuse == REUSE_LATEST ? REUSES_LATEST : 0);
    if (is_in_map(argument)) return (uint64_t)map_offset(argument) << 32 | ARGUMENT_IS_IN_MAP | low;
    if (argument < ARGUMENT_IS_APART) return argument << 32 | low;
    record_store(RECORD_FIELD(child, argument), WORD_SIZE, argument);
    return (uint64_t)ARGUMENT_IS_APART << 32 | low;
}

static uint64_t unpack_argument(uint64_t start) {
    if ((start & ARGUMENT_IS_IN_MAP) != 0) return MAP_BASE + (start >> 32);
    if (start >> 32 != ARGUMENT_IS_APART) return start >> 32;
    return record_load(RECORD_FIELD(guest.block->thread, argument), WORD_SIZE);
}

static _Noreturn void run_created_thread(void) {
    const uint32_t me = guest.block->thread;
    const uint64_t start = record_update(RECORD_FIELD(me, function), UPDATE_AWAIT_OTHER, 0, 0,
                                         with_order(ORDER_ACQUIRE));
    guest.block->phase = PHASE_TRYING;
    if (guest.sizes_stacks) {
        const uint64_t size = record_load(RECORD_FIELD(me, stack_size), WORD_SIZE);
        guest.block->stack_size = size < DEFAULT_STACK ? (uint32_t)size : 0;
    }
    if ((start & REUSES_LATEST) != 0) guest.block->reuse = REUSE_LATEST;
    ThreadFunction *function = FUNCTION_AT(ThreadFunction, MAP_BASE + start % REUSES_LATEST);
    const uint64_t result = (uintptr_t)function(pointer_at(unpack_argument(start)));
    // A return from between a push and its pop runs no handler in glibc.
    guest.block->cleanups = NULL;
    exit_thread(result);
}

void guest_run_thread(void) {
    if (guest.block->thread == INIT_THREAD) {
        FUNCTION_AT(GuestFunction, guest.setup)();
        hidden_fence(ORDER_RELAXED); // so that the host sees what it leaves in its thread-locals
        guest_stop(OPERATION_FINISH, 0, 0, 0, 0);
    }
    if (guest.main == 0) use_lock_for_ever();
    if (guest.block->thread == 0) run_main();
    run_created_thread();
}

void guest_start(void) { guest_begin(guest.stack_pointer, guest_run_thread); }

bool thread_is_alone(void) {
    const ThreadBlock *block = guest.block;
    if (block->thread == INIT_THREAD) return true;
    if (guest.main == 0 || block->thread != 0 || block->joins != block->children) return false;
    for (uint32_t thread = 1; block->children > 0 && thread < guest.thread_count; thread++)
        if (guest.lineages[thread].parent != 0) return false;
    return true;
}

uint32_t thread_identity(void) {
    return guest.main != 0 && guest.block->thread == INIT_THREAD ? 0 : guest.block->thread;
}

static uint32_t next_child(void) {
    const ThreadBlock *block = guest.block;
    for (uint32_t thread = 1; thread < guest.thread_count; thread++) {
        const Lineage lineage = guest.lineages[thread];
        if (lineage.parent == block->thread && lineage.ordinal == block->children) return thread;
    }
    if (guest.thread_count == MAX_THREADS) guest_refuse(REFUSAL_THREADS);
    guest_stop(OPERATION_EXTEND, EXTENSION_THREAD, 0, 0, block->children);
}

static uint32_t joinable_thread(uint64_t handle) {
    uint32_t thread = 0;
    if (!identities_find_thread(handle, &thread) ||
        record_load(RECORD_FIELD(thread, is_detached), WORD_SIZE) != 0)
        guest_fail(FAILURE_BAD_JOIN, handle);
    return thread;
}

static int detach(uint64_t handle) {
    const uint32_t thread = joinable_thread(guest_glance_as(GLANCE_TO_TAKE_BACK, handle));
    if (record_load(RECORD_FIELD(thread, ending), WORD_SIZE) == ENDING_JOINED)
        guest_fail(FAILURE_BAD_JOIN, 0);
    record_update(RECORD_FIELD(thread, is_detached), UPDATE_EXCHANGE, 1, 0, FLAG_HIDDEN);
    return 0;
}

static void pass_on_scheduling(uint32_t child, uint64_t attributes) {
    const uint32_t me = guest.block->thread;
    const uint64_t word = attributes != 0 ? attribute_word(attributes) : 0;
    const uint64_t affinity =
        attributes != 0 ? access_load(attributes + AFFINITY_SETTING, WORD_SIZE, FLAG_HIDDEN) : 0;
    record_store(ANNEX_FIELD(child, affinity), WORD_SIZE,
                 affinity != 0 ? affinity : record_load(ANNEX_FIELD(me, affinity), WORD_SIZE));
    record_store(ANNEX_FIELD(child, scheduling), WORD_SIZE,
                 attribute_at(word, INHERITANCE_PLACE) == PTHREAD_EXPLICIT_SCHED
                     ? attribute_at(word, POLICY_PLACE) << POLICY_SHIFT |
                           access_load(attributes + PRIORITY_SETTING, sizeof(int), FLAG_HIDDEN)
                     : record_load(ANNEX_FIELD(me, scheduling), WORD_SIZE));
}

static int create(uint64_t handle, uint64_t attributes, uint64_t function, uint64_t argument) {
    require_program();
    if (function < IMPORTS_BASE || function >= RECORDS_BASE)
        guest_fail(FAILURE_WILD_ACCESS, function);
    const uint32_t child = next_child();
    access_store(handle, sizeof(pthread_t), identities_give_handle(child),
                 thread_is_alone() ? FLAG_HIDDEN : on_behalf_of_call());
    if (attribute_kind(attributes) == PTHREAD_CREATE_DETACHED)
        record_store(RECORD_FIELD(child, is_detached), WORD_SIZE, 1);
    if (attributes != 0 && guest.sizes_stacks)
        record_store(RECORD_FIELD(child, stack_size), WORD_SIZE,
                     access_load(attributes + STACK_SIZE_SETTING, WORD_SIZE, FLAG_HIDDEN));
    if (guest.tracks_scheduling) pass_on_scheduling(child, attributes);
    refilling_finish();
    stack_watch_for_escape(argument);
    stack_share_before(with_order(ORDER_RELEASE));
    exit_handlers_note_creation();
    const uint64_t start = pack_start(child, function, argument);
    guest.block->children++;
    guest.block->blank_slot = 0;
    record_update(RECORD_FIELD(child, function), UPDATE_EXCHANGE, start, 0,
                  with_order(ORDER_RELEASE));
    return 0;
}

// glibc looks for a request only if it has to wait.
static void await_end_or_cancellation(uint32_t thread) {
    require_trait(thread, TRAIT_WAKES_JOINERS);
    thread_may_test_cancellation();
    if (cancellation_await_change(RECORD_FIELD(thread, ending), ENDING_NONE, 0))
        thread_end_cancelled();
}

static int join(uint64_t handle, uint64_t result, UNUSED third, UNUSED fourth, UNUSED fifth,
                uint32_t result_size) {
    require_program();
    const uint32_t thread = joinable_thread(handle);
    if (thread == guest.block->thread) return EDEADLK;
    if (cancellation_is_possible()) await_end_or_cancellation(thread);
    if (record_update(RECORD_FIELD(thread, ending), UPDATE_AWAIT_OTHER, 1, ENDING_NONE,
                      with_order(ORDER_ACQUIRE)) != ENDING_FINISHED)
        guest_fail(FAILURE_BAD_JOIN, 0);
    if (guest.block->thread == 0) guest.block->joins++;
    if (result != 0)
        access_store(result, result_size, record_load(RECORD_FIELD(thread, result), WORD_SIZE),
                     FLAG_PLAIN);
    return 0;
}

static int create_in_standard(uint64_t handle, uint64_t function, uint64_t argument) {
    return create(handle, 0, function, argument);
}

static int join_in_standard(uint64_t handle, uint64_t result) {
    return standard_status(join(handle, result, 0, 0, 0, sizeof(int)));
}

static uint64_t self(void) {
    const uint64_t handle = identities_handle_of(thread_identity());
    if (guest.block->thread != INIT_THREAD && guest_draws_unheeded(DRAW_IDENTITY))
        return guest_glance_as(GLANCE_AT_VALID_DRAW, handle);
    // The set-up cannot start over, so what it learns is heeded at once.
    guest.reuses_handles |= guest.block->thread == INIT_THREAD;
    return handle;
}

static int equal(uint64_t first, uint64_t second) { return first == second; }

const Import guest_thread_imports[] = {
    IMPORT("pthread_create", create, 0),
    IMPORT("pthread_join", join, WORD_SIZE),
    IMPORT("pthread_detach", detach, 0),
    IMPORT("pthread_exit", exit_early, 0),
    IMPORT("picklock_exit_thread", exit_early, 0),
    IMPORT("pthread_cancel", cancel, 0),
    IMPORT("pthread_testcancel", thread_test_cancellation, 0),
    IMPORT("pthread_self", self, 0),
    IMPORT("pthread_equal", equal, 0),
    IMPORT("exit", thread_exit_process, 0),
    IMPORT("_exit", exit_at_once, 0),
    IMPORT("_Exit", exit_at_once, 0),
    IMPORT("thrd_create", create_in_standard, 0),
    IMPORT("thrd_join", join_in_standard, 0),
    IMPORT("thrd_detach", detach, 0),
    IMPORT("thrd_exit", exit_early, 0),
    IMPORT("thrd_current", self, 0),
    IMPORT("thrd_equal", equal, 0),
    IMPORT("picklock_cleanup_push", push_cleanup, 0),
    IMPORT("picklock_cleanup_pop", pop_cleanup, 0),
    {0},
};
