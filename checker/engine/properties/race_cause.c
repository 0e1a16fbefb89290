// Nothing marks a lock that a program has made for itself, so it is known by what it does. On the
// way to the race, each thread has tested some other variable, and has announced itself: by writing
// that variable, or one that is atomic or `shared`. This only words a race, and decides nothing.
#include "engine/properties/race_cause.h"

#include <string.h>

enum { MOST_STEPS_BACK = 200, LOWEST_ADDRESS = 4096 };

// "flag[0]" and "flag[1]" are one variable here.
static bool is_same_variable(const char *one, const char *other) {
    while (*one == *other && *one != '\0') {
        const bool is_index = *one++ == '[';
        other++;
        if (is_index) one += strcspn(one, "]");
        if (is_index) other += strcspn(other, "]");
    }
    return *one == *other;
}

static uint32_t site_after(Machine *machine, LocalState state, uint64_t value) {
    const LocalState next =
        machine->methods->resume(machine, state, (Answer){value, 0}, FUEL_SPECULATIVE);
    return next == NO_STATE ? 0 : machine_operation(machine, next)->site;
}

// Whether the value that the state's operation reads decides where the thread goes next.
static bool tests_value(Machine *machine, LocalState state, uint64_t found) {
    const Operation *operation = machine_operation(machine, state);
    // A changed pointer would send the thread elsewhere too, but by a crash.
    const bool may_be_pointer = operation->size == WORD_SIZE && found >= LOWEST_ADDRESS;
    if (operation->kind == OPERATION_WRITE || may_be_pointer) return false;
    return site_after(machine, state, found) != site_after(machine, state, found ^ 1);
}

typedef struct Approach {
    ARRAY(Description) tests; // the latest first
    ARRAY(Description) writes;
    bool has_announced;
} Approach;

static Approach approach_of(const World *world, uint32_t thread, const char *contested) {
    Machine *machine = world->machine;
    Approach approach = {0};
    LocalState state = world->locals[thread];
    Answer answer;
    for (uint32_t steps = 0; steps < MOST_STEPS_BACK; steps++) {
        state = machine->methods->parent(machine, state, &answer);
        if (state == NO_STATE) break;
        const Operation operation = *machine_operation(machine, state);
        if (!operation_reads_or_writes(&operation) ||
            (operation.flags & (FLAG_HIDDEN | FLAG_CALL | FLAG_ALONE)) != 0)
            continue;
        const Description step = machine_describe(machine, world->locals, &operation);
        const bool is_other = !is_same_variable(step.location, contested);
        const bool writes = is_other && operation_may_write(&operation);
        approach.has_announced |= writes && (operation.flags & FLAG_PLAIN) == 0;
        if (is_other && tests_value(machine, state, answer.value))
            ARRAY_PUSH(&approach.tests, step);
        else if (writes)
            ARRAY_PUSH(&approach.writes, step);
    }
    return approach;
}

static const Description *test_of(const Approach *approach, const char *variable) {
    bool has_announced = approach->has_announced;
    for (size_t index = 0; index < approach->writes.count; index++)
        has_announced |= is_same_variable(approach->writes.items[index].location, variable);
    for (size_t index = 0; has_announced && index < approach->tests.count; index++)
        if (is_same_variable(approach->tests.items[index].location, variable))
            return &approach->tests.items[index];
    return NULL;
}

static void approach_release(Approach *approach) {
    ARRAY_RELEASE(&approach->tests);
    ARRAY_RELEASE(&approach->writes);
}

static bool append_lock(Text *text, const World *world, uint32_t first, uint32_t second) {
    const Operation access = *world_operation(world, first);
    const Description contested = machine_describe(world->machine, world->locals, &access);
    Approach one = approach_of(world, first, contested.location);
    Approach other = approach_of(world, second, contested.location);
    const Description *gate = NULL;
    for (size_t index = 0; gate == NULL && index < one.tests.count; index++)
        if (test_of(&other, one.tests.items[index].location) != NULL)
            gate = test_of(&one, one.tests.items[index].location);
    if (gate != NULL)
        text_format(text,
                    "the lock that should guard it does not keep the two threads apart: both have "
                    "got past its test of `%s`, so it is broken or the access lies outside it",
                    gate->location);
    approach_release(&one);
    approach_release(&other);
    return gate != NULL;
}

static bool is_about_to_test(const World *world, uint32_t thread) {
    return tests_value(world->machine, world->locals[thread], 0);
}

bool race_cause_append(Text *text, const World *world, uint32_t first, uint32_t second) {
    if (((world_operation(world, first)->flags | world_operation(world, second)->flags) &
         FLAG_PLAIN) == 0) {
        text_append(text, "`volatile` does not make the read and the write of an update one "
                          "step, so it can overwrite the other thread's value; guard it with a "
                          "lock that works, or make it atomic");
        return true;
    }
    if (world->machine->methods->parent != NULL && append_lock(text, world, first, second))
        return true;
    const bool is_flag = !world->machine->is_program || is_about_to_test(world, first) ||
                         is_about_to_test(world, second);
    text_append(text, is_flag ? "it is neither atomic nor `shared`, so the optimiser may break the "
                                "code; make it one of those, or accept it with --shared"
                              : "no lock keeps the two threads apart; guard it with one, or make "
                                "it atomic");
    return false;
}
