#include "frontend/compiled/methods.h"

#include "base/status_line.h"
#include "frontend/compiled/frames.h"
#include "frontend/compiled/increments.h"
#include "frontend/compiled/library_calls.h"
#include "frontend/compiled/names.h"
#include "frontend/compiled/notes.h"
#include "frontend/compiled/order_places.h"
#include "frontend/compiled/sharing.h"
#include "frontend/compiled/weaknesses.h"
#include "frontend/machine/semantics.h"
#include "guest/stepping/traits.h"

#include <stdlib.h>
#include <string.h>

enum {
    SHORT_FUEL = 5000,
    EFFORT_OF_A_RUN = 10,
    COST_OF_THE_SHADOW = 100, // against the processor
    STACK_BYTES_FOR_EACH_EFFORT = 128,
    ROUNDS_OF_A_BUSY_LOOP = 3,
    SHARE_OF_A_BUSY_LOOP = 8, // an eighth of the busiest's rounds
};

static void note_assembly(Program *program, const Operation *operation) {
    const bool is_access = (operation->flags & FLAG_ASSEMBLY) != 0;
    const bool is_fence = operation->kind == OPERATION_FENCE &&
                          operation->order == ORDER_SEQUENTIAL &&
                          sites_at(&program->instrumented.sites, operation->site)->is_inline;
    program->machine.has_assembly_access |= is_access;
    if ((is_access || is_fence) && program->assembly_site == 0)
        program->assembly_site = operation->site;
}

static LocalState capture(Program *program, LocalState parent, uint32_t unheeded) {
    const bool stores_unwritten = origins_stores_unwritten(&program->origins);
    if (!heeding_classify(&program->heeding, &guest.operation, stores_unwritten)) unheeded = 0;
    program->machine.has_sections |= (guest.operation.flags & FLAG_IN_SECTION) != 0;
    program->machine.has_barriers = guest.barrier_callers != 0;
    program->machine.has_weak_order = guest.has_weak_order;
    program->machine.counts_processors = guest.has_counted_processors;
    note_assembly(program, &guest.operation);
    sharing_classify(program, &guest.operation);
    AtomicBytes *atomics = &program->atomics[program->machine.heeds_orders];
    const bool is_mixed = atomic_bytes_note(atomics, &guest.operation);
    program->machine.weaknesses |= weaknesses_of(&guest.operation, is_mixed, &program->counts);
    if (program->machine.heeds_orders)
        atomic_bytes_request_compound(atomics, &program->compounds, is_mixed, &guest.operation);
    if (guest.operation.kind == OPERATION_FAIL) frames_note_failure(program);
    library_calls_note_end(program, &guest.operation);
    return increments_capture(program, parent, unheeded);
}

static void tell_guest_of_model(const Machine *machine) {
    guest.heeds_orders = machine->heeds_orders;
    guest.delays_writes = machine->delays_writes;
}

static LocalState start(Machine *machine, uint32_t thread) {
    Program *program = program_of(machine);
    const bool has_failed = program->setup_failure.kind == OPERATION_FAIL;
    tell_guest_of_model(machine);
    const Stride stride = {thread, NO_STATE, .fuel = has_failed ? 0 : FULL_FUEL};
    if (thread == 0) stores_begin_run(&program->origins.stores);
    origins_make(&program->origins, &stride, false);
    const uint32_t unheeded = watch_stride(&program->watcher, &stride);
    machine->other_effort += guest.fuel_used;
    if (has_failed) guest.operation = program->setup_failure;
    return capture(program, NO_STATE, unheeded);
}

static const Operation *operation_of(const Machine *machine, LocalState state) {
    return &runner_snapshot(&constant_program_of(machine)->runner, state)->operation;
}

static void find_caller_of_new(const Program *program, LocalState state, Allocation *allocation) {
    const Backtrace backtrace = frames_backtrace(program, state);
    for (uint32_t index = 0; index < backtrace.count; index++) {
        const uint64_t address = backtrace.addresses[index];
        const DebugEntry *function = debug_info_function(program->debug, address - 1);
        if (function != NULL && string_starts_with(or_unknown(function->name), "operator new"))
            continue;
        allocation->code_address = address;
        allocation->is_of_library = guest.layouts[frames_site(&backtrace, index)].is_of_library;
        return;
    }
}

void program_note_allocation(Program *program, LocalState state, const Operation *operation) {
    if (operation->kind != OPERATION_WRITE || !slot_status_at(operation->address) ||
        slot_is_freed(operation->operand))
        return;
    const uint32_t thread = (uint32_t)((operation->address - RECORDS_BASE) / sizeof(ThreadRecord));
    const uint64_t slot = (operation->address - slot_status_address(thread, 0)) / sizeof(uint32_t);
    ThreadBlock block = {0};
    runner_read_stack(&program->runner, state, thread_block_address(thread), &block, sizeof block);
    Allocation *known = &program->allocations[thread][slot];
    Allocation latest = {.size = (uint32_t)slot_size_and_one(operation->operand) - 1,
                         .code_address = block.call_address,
                         .site = operation->site};
    if (guest.has_library) find_caller_of_new(program, state, &latest);
    if (known->size != latest.size || known->code_address != latest.code_address ||
        known->site != latest.site)
        *known = latest;
}

// A state is copied, hashed and stored. That is little beside a run, unless the stack is as deep as
// it is in C++.
static uint64_t effort_of_keeping(const Program *program, LocalState state) {
    enum { SHALLOW_STACK = 1024, DEEP_BYTES_FOR_EACH_EFFORT = 8 };
    const size_t size = runner_stack_size(&program->runner, state);
    return guest.has_library && size > SHALLOW_STACK
               ? (size - SHALLOW_STACK) / DEEP_BYTES_FOR_EACH_EFFORT
               : 0;
}

static LocalState resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    const bool is_speculative = fuel == FUEL_SPECULATIVE;
    Program *program = program_of(machine);
    if (!is_speculative) program_note_allocation(program, state, operation_of(machine, state));
    tell_guest_of_model(machine);
    const Stride stride = {runner_thread(&program->runner, state), state, answer,
                           fuel == FUEL_FULL ? FULL_FUEL : SHORT_FUEL};
    const bool is_judged = origins_make(&program->origins, &stride, is_speculative);
    status_line_note_work(EFFORT_OF_A_RUN + guest.fuel_used);
    if (runner_is_detached(state))
        machine->other_effort += guest.fuel_used + runner_stack_size(&program->runner, state) /
                                                       STACK_BYTES_FOR_EACH_EFFORT;
    else
        machine->effort += EFFORT_OF_A_RUN + guest.fuel_used + effort_of_keeping(program, state);
    if (!is_judged || (is_speculative && guest.fuel_used > guest.fuel)) {
        runner_discard();
        return NO_STATE;
    }
    const uint32_t unheeded = watch_stride(&program->watcher, &stride);
    if (!is_speculative) watch_doubt_failure(&program->watcher);
    return capture(program, state, unheeded);
}

// A shared part of a stack is written before anyone reads it.
static uint64_t initial_word(const Machine *machine, uint64_t address) {
    (void)machine;
    HeapPlace place;
    if (heap_place_of(address, &place) &&
        guest.slot_contents[place.thread][place.slot] == CONTENTS_FILLING)
        return FILLING;
    return address >= STACKS_BASE ? 0 : *(const uint64_t *)pointer_at(address);
}

static Description describe(Machine *machine, const LocalState *locals,
                            const Operation *operation) {
    Program *program = program_of(machine);
    // A thread that only looks for a cancellation does not wait on that, and a signal has no place.
    const bool is_nowhere =
        (operation_only_peeks(operation) && IS_ANNEX_FIELD(operation->address, cancellation)) ||
        operation->address == PROCESS_FIELD(signals);
    const Sites *sites = &program->instrumented.sites;
    const LibraryCall call = library_calls_find(program, locals, operation);
    const bool has_line =
        program->shows_library || !sites_at(sites, operation->site)->layout.is_of_library;
    return (Description){
        has_line ? sites_position(sites, program->shows_library ? call.site : operation->site)
                 : (Position){0},
        operation_touches_memory(operation) && !is_nowhere
            ? intern_owned(
                  names_location(program, locals, queue_owner(operation->address), operation->size))
            : NULL,
        intern_owned(notes_describe(program, locals, operation, &call)),
        (operation->flags & FLAG_CALL) == 0 && operation->kind != OPERATION_FAIL &&
                !call.is_of_atomic
            ? call.outermost
            : NULL};
}

static LocalState parent_of(const Machine *machine, LocalState state, Answer *answer) {
    const Origin origin = runner_origin(&constant_program_of(machine)->runner, state);
    *answer = origin.answer;
    return origin.has_gap ? NO_STATE : origin.parent;
}

bool program_map_thread(Program *program, uint32_t thread, Error *error) {
    return image_map(&program->image, stack_top(thread) - STACK_SIZE, STACK_SIZE, error) &&
           image_map(&program->image, LARGE_HEAP_BASE + (uint64_t)thread * LARGE_ARENA_SIZE,
                     LARGE_ARENA_SIZE, error);
}

void program_forget_states(Program *program) {
    runner_forget(&program->runner);
    origins_forget(&program->origins);
    watch_forget(&program->watcher);
    program->machine.extensions++;
    guest.barrier_callers = 0;
    for (uint32_t thread = 0; thread < guest.thread_count; thread++)
        guest.barrier_callers |= (uint64_t)has_trait(thread, TRAIT_CALLS_MEMBARRIER) << thread;
}

bool program_refuse_setup(Program *program, const Operation *operation, Error *error) {
    const char *path = program->paths.items[0];
    Position position = sites_position(&program->instrumented.sites, operation->site);
    const LibraryCall call = library_calls_find(program, NULL, operation);
    char *note = operation->kind == OPERATION_REFUSE
                     ? notes_describe(program, NULL, operation, &call)
                     : NULL;
    error_set(error, ERROR_INPUT, "%s:%u: %s", position.file != NULL ? position.file : path,
              position.line,
              note != NULL ? note
                           : "init() must run to its end by itself, with no choice, wait, clock or "
                             "very long loop, at most 128 small allocations, and no atomics on its "
                             "own local variables");
    release(note);
    return false;
}

// The set-up cannot be run again, so a draw of its own that is used comes to light too late.
static bool heed(Program *program, const Operation *request, Error *error) {
    const Operation draw = {.site = heeding_grant(&program->heeding, request)};
    program_forget_states(program);
    return draw.site == 0 || program_refuse_setup(program, &draw, error);
}

// The list holds traits too.
static size_t count_stack_parts(const Program *program) {
    size_t count = 0;
    for (size_t index = 0; index < program->shared_stack.count; index++)
        count += program->shared_stack.items[index].size != 0;
    return count;
}

bool program_extend(Program *program, Extension extension, Error *error) {
    Machine *machine = &program->machine;
    if (extension.kind == EXTENSION_THREAD) {
        const uint32_t thread = machine->thread_count;
        if (!program_map_thread(program, thread, error)) return false;
        guest.lineages[thread] = (Lineage){extension.parent, extension.ordinal};
        guest.thread_count = ++machine->thread_count;
    } else if (extension.kind == EXTENSION_COMPOUND) {
        if (!compounds_add(&program->compounds,
                           (Compound){MAP_BASE + extension.offset, extension.size}))
            return error_set(error, ERROR_INPUT,
                             "atomic accesses overlap in more than %d bytes, which is not modelled "
                             "under C's memory model",
                             LONGEST_COMPOUND);
    } else {
        if (extension.size != 0 && count_stack_parts(program) == MAX_SHARED_STACK_PARTS)
            return error_set(error, ERROR_INPUT,
                             "threads share more than the limit of %d locations on their stacks",
                             MAX_SHARED_STACK_PARTS);
        ARRAY_PUSH(&program->shared_stack, (Range){MAP_BASE + extension.offset, extension.size});
        guest.shared_stack = program->shared_stack.items;
        guest.shared_stack_count = program->shared_stack.count;
        if (has_trait(0, TRAIT_FOLLOWS_SEEDS)) heeding_heed_chance(&program->heeding);
    }
    ARRAY_PUSH(&program->extensions, extension);
    program_forget_states(program);
    return true;
}

static bool extend(Machine *machine, uint32_t thread, const Operation *operation, Error *error) {
    if (operation->detail == EXTENSION_HEEDING) return heed(program_of(machine), operation, error);
    const Extension child = {EXTENSION_THREAD, .parent = (uint8_t)thread,
                             .ordinal = (uint8_t)operation->operand};
    const Extension part = {(ExtensionKind)operation->detail,
                            .offset = map_offset(operation->address), .size = operation->size};
    return program_extend(program_of(machine), operation->detail == EXTENSION_THREAD ? child : part,
                          error);
}

// A wait loop inside a counting loop goes round about as often, so the outermost of the busy wins.
static Position busiest_loop(const Machine *machine, LocalState last) {
    const Program *program = constant_program_of(machine);
    const Sites *sites = &program->instrumented.sites;
    const Origin *origins = program->runner.origins.items;
    uint32_t *rounds = allocate(sites->sites.count, sizeof *rounds);
    uint32_t most = 0;
    for (LocalState state = last; state != NO_STATE; state = origins[state].parent)
        if (origins[state].loop_site != 0 && ++rounds[origins[state].loop_site] > most) most++;
    Origin busiest = {0};
    for (LocalState state = last; state != NO_STATE; state = origins[state].parent) {
        const Origin origin = origins[state];
        const uint32_t count = rounds[origin.loop_site];
        if (sites_at(sites, origin.loop_site)->layout.is_of_library && !program->shows_library)
            continue;
        if (count < ROUNDS_OF_A_BUSY_LOOP || count < most / SHARE_OF_A_BUSY_LOOP) continue;
        if (origin.loop_stack > busiest.loop_stack ||
            (origin.loop_stack == busiest.loop_stack && origin.loop_site > busiest.loop_site))
            busiest = origin;
    }
    release(rounds);
    return sites_position(sites, busiest.loop_site);
}

static Position doorway_position(const Machine *machine) {
    const Sites *sites = &constant_program_of(machine)->instrumented.sites;
    return sites_position(sites, sites_find_call(sites, "picklock_doorway"));
}

static Position endless_loop(const Machine *machine, uint32_t index) {
    const Sites *sites = &constant_program_of(machine)->instrumented.sites;
    return sites_position(sites, sites->endless_loops.items[index]);
}

static uint32_t joined_thread(const Machine *machine, const Operation *operation) {
    const uint64_t thread = (operation->address - RECORDS_BASE) / sizeof(ThreadRecord);
    const bool joins = operation_may_block(operation) && thread < machine->thread_count &&
                       operation->address == RECORD_FIELD((uint32_t)thread, ending);
    return joins ? (uint32_t)thread : MAX_THREADS;
}

static uint32_t lock_holder(const Machine *machine, const Operation *operation, uint64_t value) {
    const uint64_t thread = (value & OWNER) - OWNER_MARK;
    const bool locks = operation->kind == OPERATION_UPDATE &&
                       operation->detail == UPDATE_AWAIT_CLEAR &&
                       (operation->expected & OWNER) == OWNER;
    return locks && thread < machine->thread_count ? (uint32_t)thread : MAX_THREADS;
}

// A thread in pthread_cond_wait() may be waiting for its mutex instead.
static uint8_t power_to_end(const Sites *sites, const Operation *wait) {
    const char *callee = sites_at(sites, wait->site)->text;
    const uint8_t power = callee != NULL ? sites_power_of_call(callee, strlen(callee)) : 0;
    return power == POWER_OVER_CONDITIONS && (wait->flags & FLAG_SLEEPS) == 0 ? 0 : power;
}

static bool may_end(const Machine *machine, LocalState state, const Operation *wait) {
    const Program *program = constant_program_of(machine);
    const Sites *sites = &program->instrumented.sites;
    const uint64_t block = thread_block_address(runner_thread(&program->runner, state));
    uint32_t entrance = 0;
    runner_read_stack(&program->runner, state, block + offsetof(ThreadBlock, endless_site),
                      &entrance, sizeof entrance);
    const uint8_t needed = wait != NULL ? power_to_end(sites, wait) : POWER_TO_EXIT;
    return entrance == 0 || needed == 0 ||
           (sites_at(sites, entrance)->powers & (needed | POWER_TO_EXIT)) != 0;
}

static Position assembly_position(const Machine *machine) {
    const Program *program = constant_program_of(machine);
    return sites_position(&program->instrumented.sites, program->assembly_site);
}

static LocalState detach(Machine *machine, LocalState state, DeadBytes dead_bytes) {
    return runner_detach(&program_of(machine)->runner, state, dead_bytes);
}

static LocalState attach(Machine *machine, LocalState state) {
    return runner_attach(&program_of(machine)->runner, state);
}

static LocalState follow(Machine *machine, LocalState state, Answer answer, Following *following) {
    Program *program = program_of(machine);
    tell_guest_of_model(machine);
    const Stride stride = {runner_thread(&program->runner, state), state, answer, FULL_FUEL};
    origins_do_without_twin(&program->origins);
    if (following->seeds != NULL) watch_open_draws(&program->watcher, &stride, following);
    runner_make(&program->runner, &stride, following);
    status_line_note_work(COST_OF_THE_SHADOW * (EFFORT_OF_A_RUN + guest.fuel_used));
    for (size_t index = 0; index < following->holes.count; index++)
        if (following->end == FOLLOWING_ARRIVED &&
            term_is_too_deep(following->terms, following->holes.items[index].term))
            following->end = FOLLOWING_LOST;
    if (following->end != FOLLOWING_ARRIVED) {
        runner_discard();
        return NO_STATE;
    }
    const LocalState next = capture(program, state, 0);
    // The operation may have become a request, which keeps no stack.
    if (operation_is_final(operation_of(machine, next))) following->holes.count = 0;
    return next;
}

static void get_bytes(const Machine *machine, LocalState state, Text *bytes) {
    const Runner *runner = &constant_program_of(machine)->runner;
    bytes->count = 0;
    text_append_bytes(bytes, runner_snapshot(runner, state),
                      sizeof(Snapshot) + runner_stack_size(runner, state));
    memset(bytes->items + offsetof(Snapshot, unheeded), 0, sizeof(uint32_t));
}

static LocalState with_bytes(Machine *machine, LocalState state, const Text *bytes) {
    return runner_with_bytes(&program_of(machine)->runner, state, bytes);
}

static Position code_position(const Machine *machine, uint64_t code_address) {
    const Program *program = constant_program_of(machine);
    const char *label = image_label_before(&program->image, code_address, SITE_LINE_LABEL);
    const uint64_t site = label != NULL ? strtoul(label + strlen(SITE_LINE_LABEL), NULL, 10) : 0;
    return sites_position(&program->instrumented.sites, (uint32_t)site);
}

const MachineMethods program_methods = {.start = start,
                                        .operation = operation_of,
                                        .resume = resume,
                                        .initial_word = initial_word,
                                        .describe = describe,
                                        .describe_value = names_value,
                                        .calls = frames_describe,
                                        .order_position = order_places_find,
                                        .extend = extend,
                                        .parent = parent_of,
                                        .busiest_loop = busiest_loop,
                                        .doorway_position = doorway_position,
                                        .endless_loop = endless_loop,
                                        .joined_thread = joined_thread,
                                        .lock_holder = lock_holder,
                                        .may_end = may_end,
                                        .assembly_position = assembly_position,
                                        .share = sharing_add,
                                        .detach = detach,
                                        .attach = attach,
                                        .follow = follow,
                                        .get_bytes = get_bytes,
                                        .with_bytes = with_bytes,
                                        .code_position = code_position};
