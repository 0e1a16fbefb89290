// A switch is an element of an array that nothing writes. When a thread stops to read one, it is
// answered here and runs on, so the search never sees that read.
#include "commands/fence/optional_fences.h"

#include "base/limits.h"
#include "commands/fence/edits.h"
#include "frontend/compiled/compiled.h"

#define SWITCHES "picklock_switches"

// After so many switches in a row, one is left for the search to see, as a step that does nothing.
// A thread in an endless local loop would otherwise never come back.
enum { MAX_HIDDEN_READS = 4096 };

// The number of the switch that the thread is about to read, or a larger one.
static uint64_t switch_at(const OptionalFences *optional, LocalState state) {
    if (state == NO_STATE) return UINT64_MAX;
    const Operation *operation = machine_operation(optional->compiled, state);
    return operation->kind == OPERATION_READ ? operation->address - optional->address : UINT64_MAX;
}

static LocalState run_on(OptionalFences *optional, LocalState state, Fuel fuel) {
    for (uint32_t reads = 0; reads < MAX_HIDDEN_READS; reads++) {
        const uint64_t gap = switch_at(optional, state);
        if (gap >= optional->count) break;
        optional->is_reached[gap] = true;
        if (optional->passed != NULL) ARRAY_PUSH(optional->passed, (uint32_t)gap);
        const Answer answer = {.value = optional->is_on[gap]};
        state = optional->compiled->methods->resume(optional->compiled, state, answer, fuel);
    }
    optional->machine.effort = optional->compiled->effort;
    optional->machine.other_effort = optional->compiled->other_effort;
    return fuel == FUEL_SPECULATIVE && switch_at(optional, state) < optional->count ? NO_STATE
                                                                                    : state;
}

static Machine *inner(const Machine *machine) {
    return ((const OptionalFences *)machine)->compiled;
}

static LocalState start(Machine *machine, uint32_t thread) {
    inner(machine)->heeds_orders = machine->heeds_orders;
    const LocalState state = inner(machine)->methods->start(inner(machine), thread);
    return run_on((OptionalFences *)machine, state, FUEL_FULL);
}

static LocalState resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    OptionalFences *optional = (OptionalFences *)machine;
    if (switch_at(optional, state) >= optional->count)
        state = optional->compiled->methods->resume(optional->compiled, state, answer, fuel);
    return run_on(optional, state, fuel);
}

static bool extend(Machine *machine, uint32_t thread, const Operation *wanted, Error *error) {
    const bool ok = inner(machine)->methods->extend(inner(machine), thread, wanted, error);
    machine->thread_count = inner(machine)->thread_count;
    machine->extensions = inner(machine)->extensions;
    return ok;
}

static const Operation *operation(const Machine *machine, LocalState state) {
    return machine_operation(inner(machine), state);
}

static uint64_t initial_word(const Machine *machine, uint64_t address) {
    return inner(machine)->methods->initial_word(inner(machine), address);
}

static Description describe(Machine *machine, const LocalState *locals, const Operation *access) {
    return machine_describe(inner(machine), locals, access);
}

static Value describe_value(Machine *machine, const LocalState *locals, const Operation *access,
                            uint64_t bits) {
    return inner(machine)->methods->describe_value(inner(machine), locals, access, bits);
}

static Calls calls(const Machine *machine, LocalState state) {
    return inner(machine)->methods->calls(inner(machine), state);
}

static LocalState parent(const Machine *machine, LocalState state, Answer *answer) {
    return inner(machine)->methods->parent(inner(machine), state, answer);
}

static Position busiest_loop(const Machine *machine, LocalState state) {
    return inner(machine)->methods->busiest_loop(inner(machine), state);
}

static Position doorway_position(const Machine *machine) {
    return inner(machine)->methods->doorway_position(inner(machine));
}

static Position endless_loop(const Machine *machine, uint32_t index) {
    return inner(machine)->methods->endless_loop(inner(machine), index);
}

static uint32_t joined_thread(const Machine *machine, const Operation *join) {
    return inner(machine)->methods->joined_thread(inner(machine), join);
}

static uint32_t lock_holder(const Machine *machine, const Operation *wait, uint64_t value) {
    return inner(machine)->methods->lock_holder(inner(machine), wait, value);
}

static LocalState as_it_is(Machine *machine, LocalState state) {
    (void)machine;
    return state;
}

// In order and without names, so that the compiler objects if a method is missing.
static const MachineMethods methods = {
    start,         operation,   resume,   initial_word, describe,         describe_value,
    calls,         extend,      parent,   busiest_loop, doorway_position, endless_loop,
    joined_thread, lock_holder, as_it_is, as_it_is};

typedef struct Wiring {
    const Source *source;
    const Gaps *gaps;
    const BuildOptions *build;
    bool *has_switch; // by gap
} Wiring;

static void add_switch(Edits *edits, const Gap *gap, size_t number) {
    if (gap->is_fence) {
        edits_insert(edits, gap->start, string_format("{ if (" SWITCHES "[%zu]) ", number));
        edits_insert(edits, gap->end, duplicate_string(" }"));
        return;
    }
    char *statement = string_format(SWITCHES "[%zu] ? " BUILTIN_FENCE " : (void)0;", number);
    edits_fill_inline(edits, gap, statement);
    release(statement);
}

// Every line keeps its number. Only the text is owned.
static Source wired_source(const Wiring *wiring) {
    const size_t count = wiring->gaps->list.count;
    Edits edits = {0};
    edits_insert(&edits, 0,
                 string_format("volatile char " SWITCHES "[%zu];\n#line 1\n", count + 1));
    for (size_t gap = 0; gap < count; gap++)
        if (wiring->has_switch[gap]) add_switch(&edits, &wiring->gaps->list.items[gap], gap);
    const Source wired = {.path = wiring->source->path,
                          .text = edits_apply(&edits, &wiring->source->text)};
    edits_release(&edits);
    return wired;
}

static Machine *open_wired(const Wiring *wiring, uint32_t rounds, Error *error) {
    Source wired = wired_source(wiring);
    Machine *machine = compiled_open(&wired, wiring->build, rounds, error);
    text_release(&wired.text);
    return machine;
}

// Gives a switch to those of these gaps with which the file still compiles, by halving.
static void add_those_that_compile(Wiring *wiring, size_t first, size_t count) {
    for (size_t gap = first; gap < first + count; gap++) wiring->has_switch[gap] = true;
    Error ignored = {0};
    Machine *machine = open_wired(wiring, 0, &ignored);
    const bool compiles = machine != NULL;
    compiled_close(machine);
    error_release(&ignored);
    if (compiles) return;
    for (size_t gap = first; gap < first + count; gap++) wiring->has_switch[gap] = false;
    if (count <= 1 || limits_reached()) return;
    add_those_that_compile(wiring, first, count / 2);
    add_those_that_compile(wiring, first + count / 2, count - count / 2);
}

bool optional_fences_open(OptionalFences *optional, const Source *source, const Gaps *gaps,
                          const BuildOptions *build, uint32_t rounds, Error *error) {
    const size_t count = gaps->list.count;
    *optional = (OptionalFences){.count = count,
                                 .is_on = allocate(count + 1, sizeof(bool)),
                                 .is_reached = allocate(count + 1, sizeof(bool))};
    Wiring wiring = {source, gaps, build, allocate(count + 1, sizeof(bool))};
    for (size_t gap = 0; gap < count; gap++) {
        optional->is_on[gap] = gaps->list.items[gap].is_fence;
        wiring.has_switch[gap] = true;
    }
    Error ignored = {0};
    optional->compiled = open_wired(&wiring, rounds, &ignored);
    error_release(&ignored);
    if (optional->compiled == NULL) {
        add_those_that_compile(&wiring, 0, count);
        optional->compiled = open_wired(&wiring, rounds, error);
    }
    release(wiring.has_switch);
    if (optional->compiled == NULL) return false;
    optional->machine = *optional->compiled;
    optional->machine.methods = &methods;
    optional->address = compiled_address_of(optional->compiled, SWITCHES);
    return optional->address != 0 ||
           error_set(error, ERROR_INTERNAL, "the switches of the fences were not compiled");
}

void optional_fences_close(OptionalFences *optional) {
    compiled_close(optional->compiled);
    release(optional->is_on);
    release(optional->is_reached);
    *optional = (OptionalFences){0};
}
