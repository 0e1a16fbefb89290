// A switch is an element of an array that nothing writes. When a thread stops to read one, it is
// answered here and runs on, so the search never sees that read.
#include "commands/editing/switchboard.h"

#include "base/limits.h"
#include "commands/editing/joining.h"
#include "frontend/compiled/compiled.h"

// After so many switches in a row, one is left for the search to see, as a step that does nothing.
// A thread in an endless local loop would otherwise never come back.
enum { MAX_HIDDEN_READS = 4096 };

// The number of the switch that the thread is about to read, or a larger one.
static uint64_t switch_at(const Switchboard *board, LocalState state) {
    if (state == NO_STATE) return UINT64_MAX;
    const Operation *operation = machine_operation(board->machine, state);
    return operation->kind == OPERATION_READ ? operation->address - board->address : UINT64_MAX;
}

static void note_order(const Switchboard *board, LocalState state) {
    Members *sites = board->ordered;
    if (sites == NULL || state == NO_STATE) return;
    const Operation *operation = machine_operation(board->machine, state);
    if ((operation->order | operation->failure_order) != ORDER_RELAXED &&
        (operation->flags & (FLAG_HIDDEN | FLAG_CALL)) == 0 &&
        !members_have(sites, operation->site))
        ARRAY_PUSH(sites, operation->site);
}

static LocalState run_on(Switchboard *board, LocalState state, Fuel fuel) {
    for (uint32_t reads = 0; reads < MAX_HIDDEN_READS; reads++) {
        const uint64_t number = switch_at(board, state);
        if (number >= board->count) break;
        board->is_reached[number] = true;
        if (board->passed != NULL) ARRAY_PUSH(board->passed, (uint32_t)number);
        const Answer answer = {.value = board->settings[number]};
        state = board->inherited->resume(board->machine, state, answer, fuel);
    }
    note_order(board, state);
    return fuel == FUEL_SPECULATIVE && switch_at(board, state) < board->count ? NO_STATE : state;
}

static Switchboard *board_of(const Machine *machine) {
    return (Switchboard *)(uintptr_t)machine->methods;
}

static LocalState start(Machine *machine, uint32_t thread) {
    Switchboard *board = board_of(machine);
    return run_on(board, board->inherited->start(machine, thread), FUEL_FULL);
}

static LocalState resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    Switchboard *board = board_of(machine);
    if (switch_at(board, state) >= board->count)
        state = board->inherited->resume(machine, state, answer, fuel);
    return run_on(board, state, fuel);
}

// As resume() does, so that the shadow and the processor stop at the same places.
static LocalState follow(Machine *machine, LocalState state, Answer answer, Following *following) {
    Switchboard *board = board_of(machine);
    if (switch_at(board, state) >= board->count)
        state = board->inherited->follow(machine, state, answer, following);
    Following rest = *following;
    rest.answer = NO_TERM;
    memset(&rest.local_stores, 0, sizeof rest.local_stores);
    for (uint32_t reads = 0; reads < MAX_HIDDEN_READS; reads++) {
        const uint64_t number = switch_at(board, state);
        if (number >= board->count) break;
        board->is_reached[number] = true;
        answer = (Answer){.value = board->settings[number]};
        state = board->inherited->follow(machine, state, answer, &rest);
        following->has_glanced |= rest.has_glanced;
        ARRAY_APPEND(&following->local_stores, &rest.local_stores);
    }
    following->holes = rest.holes;
    following->end = rest.end;
    following->code_address = rest.code_address;
    ARRAY_RELEASE(&rest.local_stores);
    note_order(board, state);
    return state;
}

static LocalState as_it_is(Machine *machine, LocalState state) {
    (void)machine;
    return state;
}

static LocalState stay_attached(Machine *machine, LocalState state, DeadBytes dead_bytes) {
    (void)dead_bytes;
    return as_it_is(machine, state);
}

static void override_methods(Switchboard *board) {
    board->inherited = board->machine->methods;
    board->methods = *board->inherited;
    board->methods.start = start;
    board->methods.resume = resume;
    if (board->inherited->follow != NULL) board->methods.follow = follow;
    board->methods.detach = stay_attached;
    board->methods.attach = as_it_is;
    board->machine->methods = &board->methods;
}

typedef struct Workbench {
    const Wiring *wiring;
    const BuildOptions *build;
    uint32_t rounds;
    bool *is_wired; // by switch
} Workbench;

// Every line keeps its number.
static Machine *open_wired(const Workbench *bench, Error *error) {
    const Wiring *wiring = bench->wiring;
    Edits edits = {0};
    StringList openings = {0};
    for (uint32_t unit = 0; unit < wiring->files->unit_count; unit++)
        ARRAY_PUSH(&openings, intern_format("%svolatile char " SWITCHES "[%zu];",
                                            unit > 0 ? "extern " : "", wiring->count + 1));
    for (size_t number = 0; number < wiring->count; number++)
        if (bench->is_wired[number]) wiring->wire(wiring->context, number, &edits);
    Machine *machine =
        joining_compile(wiring->files, &edits, openings.items, bench->build, bench->rounds, error);
    ARRAY_RELEASE(&openings);
    ARRAY_RELEASE(&edits);
    return machine;
}

static bool compiles(const Workbench *bench, Error *error) {
    Machine *machine = open_wired(bench, error);
    const bool does = machine != NULL;
    compiled_close(machine);
    return does;
}

// Wires those of these switches with which the file still compiles, by halving.
static void add_those_that_compile(const Workbench *bench, size_t first, size_t count) {
    memset(bench->is_wired + first, true, count);
    Error ignored = {0};
    if (compiles(bench, &ignored)) return;
    error_release(&ignored);
    memset(bench->is_wired + first, false, count);
    if (count <= 1 || limits_reached()) return;
    add_those_that_compile(bench, first, count / 2);
    add_those_that_compile(bench, first + count / 2, count - count / 2);
}

bool switchboard_open(Switchboard *board, const Wiring *wiring, const BuildOptions *build,
                      uint32_t rounds, Error *error) {
    const size_t count = wiring->count;
    *board = (Switchboard){.count = count,
                           .settings = allocate(count + 1, sizeof(uint8_t)),
                           .is_reached = allocate(count + 1, sizeof(bool))};
    const Workbench bench = {wiring, build, rounds, allocate(count + 1, sizeof(bool))};
    memset(bench.is_wired, true, count);
    Error ignored = {0};
    board->machine = open_wired(&bench, &ignored);
    error_release(&ignored);
    memset(bench.is_wired, false, count);
    // The fault may be the file's own, as when it does not serve so many threads.
    if (board->machine == NULL && compiles(&bench, error)) {
        add_those_that_compile(&bench, 0, count);
        board->machine = open_wired(&bench, error);
    }
    release(bench.is_wired);
    if (board->machine == NULL) return false;
    override_methods(board);
    board->address = compiled_address_of(board->machine, SWITCHES);
    return board->address != 0 ||
           error_set(error, ERROR_INTERNAL, "the switches were not compiled");
}

void switchboard_close(Switchboard *board) {
    compiled_close(board->machine);
    release(board->settings);
    release(board->is_reached);
    *board = (Switchboard){0};
}
