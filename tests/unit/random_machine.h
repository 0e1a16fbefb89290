// A machine that needs no compiler: each thread is a random table of operations, and of where each
// answer leads.
#ifndef PICKLOCK_TEST_RANDOM_MACHINE_H
#define PICKLOCK_TEST_RANDOM_MACHINE_H

#include "base/allocate.h"
#include "base/random.h"
#include "frontend/machine/machine.h"

enum { RANDOM_VALUES = 3, RANDOM_FIRST_ADDRESS = 4096 };

typedef struct RandomShape {
    uint32_t threads;
    uint32_t states; // of each thread, at least 4
    uint32_t words;
    bool can_fail;
} RandomShape;

typedef struct RandomState {
    Operation operation;
    LocalState next[RANDOM_VALUES];
} RandomState;

typedef struct RandomMachine {
    Machine machine;
    RandomShape shape;
    RandomState *states;
} RandomMachine;

static LocalState random_start(Machine *machine, uint32_t thread) {
    return thread * ((const RandomMachine *)machine)->shape.states;
}

static const Operation *random_operation(const Machine *machine, LocalState state) {
    return &((const RandomMachine *)machine)->states[state].operation;
}

static LocalState random_resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    (void)fuel;
    const RandomState *from = &((const RandomMachine *)machine)->states[state];
    return from->next[(answer.value + answer.variant) % RANDOM_VALUES];
}

static uint64_t random_initial_word(const Machine *machine, uint64_t address) {
    (void)machine;
    return address / WORD_SIZE % RANDOM_VALUES;
}

static Operation random_access(Random *random, RandomShape shape) {
    static const uint8_t kinds[] = {OPERATION_READ, OPERATION_READ, OPERATION_WRITE,
                                    OPERATION_UPDATE};
    Operation operation = {.size = 4, .phase = PHASE_TRYING};
    operation.kind = kinds[random_below(random, 4)];
    operation.address = RANDOM_FIRST_ADDRESS + WORD_SIZE * random_below(random, shape.words);
    if (operation.kind != OPERATION_READ) operation.operand = random_below(random, RANDOM_VALUES);
    if (operation.kind == OPERATION_UPDATE) {
        operation.detail = random_below(random, 2) == 0 ? UPDATE_EXCHANGE : UPDATE_COMPARE;
        operation.expected = random_below(random, RANDOM_VALUES);
    }
    return operation;
}

// The first state is idle and the last but one critical. The last fails, if anything leads there.
static void random_fill_thread(RandomMachine *machine, uint32_t thread, Random *random) {
    const RandomShape shape = machine->shape;
    const LocalState first = thread * shape.states;
    RandomState *states = &machine->states[first];
    const uint32_t critical = shape.states - 2;
    for (uint32_t index = 1; index < critical; index++) {
        states[index].operation = random_access(random, shape);
        for (uint32_t value = 0; value < RANDOM_VALUES; value++) {
            const uint32_t anywhere = 1 + random_below(random, critical + shape.can_fail);
            states[index].next[value] = first + (value == 0 ? index + 1 : anywhere);
        }
    }
    states[0] = (RandomState){{.kind = OPERATION_START, .phase = PHASE_IDLE}, {first + 1}};
    states[critical] = (RandomState){{.kind = OPERATION_LEAVE, .phase = PHASE_CRITICAL}, {first}};
    states[critical + 1].operation = (Operation){.kind = OPERATION_FAIL, .phase = PHASE_TRYING};
}

// The caller releases `states`. It can be searched, but cannot describe a trace.
static RandomMachine random_machine(RandomShape shape, uint64_t seed) {
    static const MachineMethods methods = {.start = random_start,
                                           .operation = random_operation,
                                           .resume = random_resume,
                                           .initial_word = random_initial_word};
    RandomMachine machine = {{.methods = &methods, .thread_count = shape.threads},
                             shape,
                             allocate((size_t)shape.threads * shape.states, sizeof(RandomState))};
    Random random = {seed};
    for (uint32_t thread = 0; thread < shape.threads; thread++)
        random_fill_thread(&machine, thread, &random);
    return machine;
}

#endif
