// As in glibc, the process's list has a lock, which is not held while a handler runs, and the other
// threads go on meanwhile. The host begins the list with the program's destructors.
//
// If main() ends only its own thread, the last thread to end runs the list. The threads are counted
// only in a program in which that has been seen.
#include "guest/threads/exit_handlers.h"

#include "guest/memory/refilling.h"
#include "guest/memory/shared.h"
#include "guest/memory/stacks.h"
#include "guest/stepping/traits.h"

typedef void Handler(uint64_t argument);

enum { IS_HELD = 1, COUNT_SHIFT = 32 };

// Gives its length.
static uint64_t open_list(void) {
    return record_update(PROCESS_FIELD(is_list_held), UPDATE_AWAIT_CLEAR, IS_HELD, IS_HELD,
                         FLAG_HIDDEN | with_order(ORDER_ACQUIRE)) >>
           COUNT_SHIFT;
}

static void close_list(uint64_t count) {
    record_update(PROCESS_FIELD(is_list_held), UPDATE_EXCHANGE, count << COUNT_SHIFT, 0,
                  FLAG_HIDDEN | with_order(ORDER_RELEASE));
}

static uint64_t handler_address(uint64_t index) {
    return PROCESS_FIELD(handlers) + index * sizeof(ExitHandler);
}

static void require_code(uint64_t function) {
    if (function < IMPORTS_BASE || function >= RECORDS_BASE)
        guest_fail(FAILURE_WILD_ACCESS, function);
}

// A lock's process never exits.
static int add_for_process(uint64_t function, uint64_t argument) {
    require_code(function);
    if (guest.main == 0) return 0;
    refilling_finish();
    stack_watch_for_escape(argument);
    const uint64_t count = open_list();
    if (count == MAX_EXIT_HANDLERS) guest_refuse(REFUSAL_EXIT_HANDLERS);
    record_store(handler_address(count), WORD_SIZE, function);
    record_store(handler_address(count) + WORD_SIZE, WORD_SIZE, argument);
    close_list(count + 1);
    return 0;
}

static int add_without_argument(uint64_t function) { return add_for_process(function, 0); }

static void call(ExitHandler handler) {
    const uint32_t site = guest.block->site;
    ((Handler *)(uintptr_t)handler.function)(handler.argument);
    guest.block->site = site;
}

void exit_handlers_run_for_process(void) {
    if (!guest.has_exit_handlers) return;
    for (uint64_t count = open_list(); count > 0; count = open_list()) {
        const uint64_t function = record_load(handler_address(count - 1), WORD_SIZE);
        const uint64_t argument = record_load(handler_address(count - 1) + WORD_SIZE, WORD_SIZE);
        close_list(count - 1);
        call((ExitHandler){function, argument});
    }
    close_list(0);
}

static int add_for_thread(uint64_t function, uint64_t argument) {
    require_code(function);
    ThreadPossessions *own = own_possessions();
    if (own->handler_count == MAX_THREAD_EXIT_HANDLERS) guest_refuse(REFUSAL_EXIT_HANDLERS);
    own->handlers[own->handler_count++] = (ExitHandler){function, argument};
    return 0;
}

void exit_handlers_run_for_thread(void) {
    ThreadPossessions *own = own_possessions();
    while (guest.has_thread_exit_handlers && own->handler_count > 0) {
        const ExitHandler handler = own->handlers[--own->handler_count];
        own->handlers[own->handler_count] = (ExitHandler){0};
        call(handler);
    }
}

void exit_handlers_note_creation(void) {
    if (guest.has_exit_handlers && has_trait(0, TRAIT_OUTLIVES_MAIN))
        record_update(PROCESS_FIELD(other_threads), UPDATE_ADD, 1, 0, FLAG_HIDDEN);
}

// Only the last thread acquires, so that the others are not ordered among themselves.
void exit_handlers_note_end_of_thread(void) {
    if (!guest.has_exit_handlers) return;
    if (guest.block->thread == 0) require_trait(0, TRAIT_OUTLIVES_MAIN);
    if (!has_trait(0, TRAIT_OUTLIVES_MAIN) ||
        record_update(PROCESS_FIELD(other_threads), UPDATE_ADD, UINT64_MAX, 0,
                      FLAG_HIDDEN | with_order(ORDER_RELEASE)) != 0)
        return;
    shared_load(PROCESS_FIELD(other_threads), WORD_SIZE, FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    exit_handlers_run_for_thread();
    exit_handlers_run_for_process();
}

const Import guest_exit_handler_imports[] = {
    IMPORT("atexit", add_without_argument, 0),
    IMPORT("__cxa_atexit", add_for_process, 0),
    IMPORT("__cxa_thread_atexit", add_for_thread, 0),
    IMPORT("__cxa_thread_atexit_impl", add_for_thread, 0),
    {0},
};
