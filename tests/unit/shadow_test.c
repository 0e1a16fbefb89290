// The shadow does what the processor does. Subjects are walked at random, and each step is made
// three times: natively, under the shadow with nothing open, and with all that was read left open.
// Files that are named as arguments are walked in place of the subjects.
#include "base/process.h"
#include "base/random.h"
#include "frontend/compiled/compiled.h"
#include "frontend/machine/agreement.h"
#include "frontend/machine/semantics.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS_OF_A_WALK = 400, STEPS_OF_A_NAMED_FILE = 1500, MOST_TESTS_IN_A_STEP = 12 };

typedef struct Subject {
    const char *path;
    uint32_t steps;
    bool is_exact; // it computes only with integers, so it has few tests, and nothing opaque
} Subject;

static const Subject subjects[] = {
    {PICKLOCK_ROOT "/tests/unit/subjects/integers.c", 6000, true},
    {PICKLOCK_ROOT "/tests/unit/subjects/instructions.c", 4000, false},
    {PICKLOCK_ROOT "/models/bakery.c", 200, true},
    {PICKLOCK_ROOT "/models/anderson.c", 200, true},
    {PICKLOCK_ROOT "/models/mcs.c", 200, false},
    {PICKLOCK_ROOT "/models/futex_mutex.c", 200, true},
    {PICKLOCK_ROOT "/examples/programs/barrier.c", 400, true},
    {PICKLOCK_ROOT "/examples/programs/sequence_lock.c", 400, true},
};

typedef struct Walk {
    const Subject *subject;
    Machine *machine;
    Random *random;
    LocalState states[MAX_THREADS];
    Holes holes[MAX_THREADS];
    Term latest_draws[MAX_THREADS];
    Interner addresses;
    ARRAY(Content) contents;
    Terms terms;
    ARRAY(uint64_t) inputs;
    uint32_t tests; // in the present step
} Walk;

static void require(const Walk *walk, const Operation *operation, bool is_so, const char *fault) {
    if (is_so) return;
    const Position position = machine_describe(walk->machine, NULL, operation).position;
    fprintf(stderr, "%s, compiled by %s: on the way to line %u, %s\n", walk->subject->path,
            getenv("CC"), position.line, fault);
    abort();
}

static Content *content_at(Walk *walk, uint64_t address) {
    const uint64_t word = word_address(address);
    const uint32_t number = interner_add(&walk->addresses, &word, sizeof word);
    if (number == walk->contents.count)
        ARRAY_PUSH(&walk->contents,
                   (Content){.bits = walk->machine->methods->initial_word(walk->machine, word)});
    return &walk->contents.items[number];
}

// A subject's `drawn` is different at each read, and what it stores in `copied` is the latest draw.
static bool touches(const Walk *walk, const Operation *operation, const char *name) {
    return operation_touches_memory(operation) &&
           word_address(operation->address) == compiled_address_of(walk->machine, name);
}

// Mostly a number next to zero or to an end of some type.
static uint64_t draw(Random *random) {
    static const uint32_t edges[] = {0, 0, 7, 8, 15, 16, 31, 32, 63};
    if (random_below(random, 4) == 0) return random->state >> random->state % 61;
    const uint64_t near =
        (UINT64_C(1) << edges[random_below(random, COUNT_OF(edges))]) + random_below(random, 4) - 2;
    return random_below(random, 2) == 0 ? near : 0 - near;
}

static bool answer_test(void *context, Term term, uint64_t *value) {
    Walk *walk = context;
    walk->tests++;
    return term_value(&walk->terms, term, walk->inputs.items, value);
}

// The shadow does not follow a run into a trap of the processor's, or for as long as it may last.
static bool may_be_lost(const Operation *next) {
    return (next->kind == OPERATION_FAIL &&
            (next->detail == FAILURE_CRASH || next->detail == FAILURE_DIVISION)) ||
           (next->kind == OPERATION_REFUSE && next->detail == REFUSAL_STACK) ||
           (next->kind == OPERATION_CUT && next->detail == SHORTAGE_FUEL);
}

// Leaves the holes that have values.
static void compare(Walk *walk, LocalState from, Answer answer, LocalState to,
                    Following *following) {
    Machine *machine = walk->machine;
    const Operation next = *machine_operation(machine, to);
    walk->tests = 0;
    const LocalState said = machine->methods->follow(machine, from, answer, following);
    require(walk, &next, following->end != FOLLOWING_LOST || may_be_lost(&next), "it is lost");
    require(walk, &next, following->end != FOLLOWING_STOPPED || !walk->subject->is_exact,
            "a test is opaque");
    require(walk, &next, walk->tests <= MOST_TESTS_IN_A_STEP || !walk->subject->is_exact,
            "there are too many tests");
    Holes *holes = &following->holes;
    const OpenState open = {said, holes->items, said == NO_STATE ? 0 : holes->count};
    require(walk, &next,
            said == NO_STATE || open_state_agrees(machine, &walk->terms, open, walk->inputs.items,
                                                  to, following->has_glanced),
            "the shadow and the processor differ");
    holes->count = 0;
    for (size_t number = 0; number < open.hole_count; number++) {
        const Hole *hole = &open.holes[number];
        uint64_t value = 0;
        const bool has_value = term_value(&walk->terms, hole->term, walk->inputs.items, &value);
        require(walk, &next,
                has_value || hole->offset >= sizeof(Operation) || !walk->subject->is_exact,
                "an operand is opaque");
        if (has_value) holes->items[holes->count++] = *hole;
    }
}

static void check_copy(Walk *walk, uint32_t thread) {
    const Operation *operation = machine_operation(walk->machine, walk->states[thread]);
    if (!operation_may_write(operation) || !touches(walk, operation, "copied")) return;
    const Holes *holes = &walk->holes[thread];
    require(walk, operation,
            holes->count > 0 && holes->items[0].offset == offsetof(Operation, operand) &&
                holes->items[0].term == walk->latest_draws[thread],
            "a copy is not the term that it was");
}

static void resume_thread(Walk *walk, uint32_t thread, const Operation *operation, Answer answer) {
    const LocalState from = walk->states[thread];
    const LocalState to = walk->machine->methods->resume(walk->machine, from, answer, FUEL_FULL);
    Following following = {.terms = &walk->terms, .oracle = answer_test, .context = walk};
    compare(walk, from, answer, to, &following);
    assert(following.holes.count == 0);
    ARRAY_RELEASE(&following.holes);

    following.holes = walk->holes[thread];
    if (operation->kind != OPERATION_WRITE && operation_can_be_open(operation)) {
        following.answer = term_input(&walk->terms, (uint32_t)walk->inputs.count, operation->size);
        ARRAY_PUSH(&walk->inputs, answer.value);
        answer.value = 0;
        if (touches(walk, operation, "drawn")) walk->latest_draws[thread] = following.answer;
    }
    compare(walk, from, answer, to, &following);
    walk->holes[thread] = following.holes;
    walk->states[thread] = to;
    ARRAY_RELEASE(&following.local_stores);
    check_copy(walk, thread);
}

// False if the walk must start again.
static bool try_step(Walk *walk, uint32_t *steps) {
    Machine *machine = walk->machine;
    const uint32_t thread = random_below(walk->random, machine->thread_count);
    const Operation operation = *machine_operation(machine, walk->states[thread]);
    if (operation.kind == OPERATION_EXTEND) {
        Error error = {0};
        if (!machine->methods->extend(machine, thread, &operation, &error)) *steps = UINT32_MAX;
        return false;
    }
    const uint32_t alternatives = operation_alternatives(&operation, machine->thread_count);
    if (alternatives == 0) return true;
    Content none = {0};
    Content *content =
        operation_touches_memory(&operation) ? content_at(walk, operation.address) : &none;
    if (touches(walk, &operation, "drawn")) content->bits = draw(walk->random);
    const Effect effect =
        operation_apply(&operation, thread, random_below(walk->random, alternatives), *content);
    if (!effect.is_enabled) return true;
    *content = effect.content;
    resume_thread(walk, thread, &operation, effect.answer);
    ++*steps;
    return true;
}

static void walk_once(Walk walk, uint32_t *steps) {
    walk.machine->watch = WATCH_NOTHING;
    for (uint32_t thread = 0; thread < walk.machine->thread_count; thread++)
        walk.states[thread] = walk.machine->methods->start(walk.machine, thread);
    for (uint32_t tries = 0; tries < STEPS_OF_A_WALK * walk.machine->thread_count; tries++)
        if (*steps >= walk.subject->steps || !try_step(&walk, steps)) break;
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) ARRAY_RELEASE(&walk.holes[thread]);
    interner_release(&walk.addresses);
    ARRAY_RELEASE(&walk.contents);
    terms_release(&walk.terms);
    ARRAY_RELEASE(&walk.inputs);
}

// Gives the number of steps that were compared.
static uint32_t check_subject(const Subject *subject) {
    Error error = {0};
    Source source;
    const bool has_loaded = source_load(&source, subject->path, &error);
    assert(has_loaded);
    const BuildOptions options = {.threads = 2, .has_default_threads = true};
    Machine *machine = compiled_open(&source, &options, 0, &error);
    if (machine == NULL) fprintf(stderr, "%s\n", error.message);
    assert(machine != NULL);
    Random random = {1};
    uint32_t steps = 0;
    for (uint32_t walks = 0; steps < subject->steps && walks < subject->steps; walks++) {
        machine->heeds_orders = walks % 2 != 0;
        walk_once((Walk){.subject = subject, .machine = machine, .random = &random}, &steps);
    }
    compiled_close(machine);
    source_release(&source);
    return steps;
}

static void check_all(char **paths) {
    for (size_t index = 0; *paths == NULL && index < COUNT_OF(subjects); index++)
        assert(check_subject(&subjects[index]) == subjects[index].steps);
    for (; *paths != NULL; paths++) check_subject(&(Subject){*paths, STEPS_OF_A_NAMED_FILE, false});
}

int main(int count, char **arguments) {
    assert(count > 0);
    const char *listed = getenv("PICKLOCK_COMPILERS");
    char *names = duplicate_string(listed != NULL ? listed : "gcc clang");
    for (char *rest = names, *name = NULL; (name = strsep(&rest, " ")) != NULL;) {
        ProcessResult result;
        const char *const command[] = {name, "--version", NULL};
        if (process_run(&(ProcessRequest){.arguments = command}, &result, NULL) &&
            setenv("CC", name, 1) == 0)
            check_all(arguments + 1);
        process_result_release(&result);
    }
    release(names);
    return EXIT_SUCCESS;
}
