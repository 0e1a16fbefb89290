#include "engine/learn/knowledge.h"

// Past this much work, long local loops are cut, so that many of them cannot add up to a hang.
static const uint64_t generous_effort = 40000000;

typedef struct EdgeKey {
    uint64_t value;
    LocalState state;
    uint32_t variant;
} EdgeKey;

static StateFacts *facts_of(Knowledge *knowledge, LocalState state) {
    while (knowledge->states.count <= state)
        ARRAY_PUSH(&knowledge->states, (StateFacts){.distance = UINT32_MAX});
    return &knowledge->states.items[state];
}

void knowledge_start(Knowledge *knowledge, const World *start, SearchBounds bounds) {
    *knowledge = (Knowledge){.machine = start->machine, .bounds = bounds};
    world_copy(&knowledge->start, start);
    for (uint32_t thread = 0; thread < start->thread_count; thread++)
        facts_of(knowledge, start->locals[thread])->distance = 0;
}

void knowledge_forget_values(Knowledge *knowledge) {
    for (size_t index = 0; index < knowledge->words.count; index++)
        ARRAY_RELEASE(&knowledge->words.items[index].contents);
    for (size_t index = 0; index < knowledge->states.count; index++)
        knowledge->states.items[index].is_reached = false;
    knowledge->reached_count = knowledge->racy_bytes = 0;
    knowledge->saw_two_inside = knowledge->saw_failure = false;
    interner_release(&knowledge->word_numbers);
    ARRAY_RELEASE(&knowledge->words);
    interner_release(&knowledge->contents);
    interner_release(&knowledge->variables);
    ARRAY_RELEASE(&knowledge->value_counts);
    interner_release(&knowledge->values);
    interner_release(&knowledge->usages);
    ARRAY_RELEASE(&knowledge->examples);
}

void knowledge_release(Knowledge *knowledge) {
    knowledge_forget_values(knowledge);
    world_release(&knowledge->start);
    interner_release(&knowledge->edges);
    ARRAY_RELEASE(&knowledge->targets);
    ARRAY_RELEASE(&knowledge->states);
}

enum { MOST_STEPS_IN_A_CALL = 32 }; // then they count again, since the loop may be in the library

static LocalState follow(Knowledge *knowledge, LocalState state, Answer answer, bool may_run,
                         Fuel fuel) {
    const EdgeKey key = {answer.value, state, answer.variant};
    const uint32_t edge = interner_find(&knowledge->edges, &key, sizeof key);
    LocalState next = edge != NOT_INTERNED ? knowledge->targets.items[edge] : NO_STATE;
    if (edge == NOT_INTERNED && may_run) {
        next = knowledge->machine->methods->resume(knowledge->machine, state, answer, fuel);
        if (next == NO_STATE) return NO_STATE;
        interner_add(&knowledge->edges, &key, sizeof key);
        ARRAY_PUSH(&knowledge->targets, next);
    }
    if (next == NO_STATE) return NO_STATE;
    const Machine *machine = knowledge->machine;
    // All the steps of one call of a library count as one, or any C++ would seem to have a long
    // loop.
    const bool is_in_call =
        machine->has_library && next != state &&
        machine_operation(machine, next)->site == machine_operation(machine, state)->site &&
        facts_of(knowledge, state)->steps_in_call < MOST_STEPS_IN_A_CALL;
    const uint32_t distance = facts_of(knowledge, state)->distance + !is_in_call;
    const uint8_t steps_in_call = is_in_call ? facts_of(knowledge, state)->steps_in_call + 1 : 0;
    StateFacts *facts = facts_of(knowledge, next);
    if (distance < facts->distance) {
        facts->distance = distance;
        facts->steps_in_call = steps_in_call;
    }
    return next;
}

LocalState knowledge_run(Knowledge *knowledge, LocalState state, Answer answer) {
    const bool is_short =
        knowledge->has_run_out_of_fuel || knowledge->machine->effort > generous_effort;
    const LocalState next =
        follow(knowledge, state, answer, true, is_short ? FUEL_SHORT : FUEL_FULL);
    const Operation *operation = machine_operation(knowledge->machine, next);
    knowledge->has_run_out_of_fuel |=
        operation->kind == OPERATION_CUT && operation->detail == SHORTAGE_FUEL;
    return next;
}

LocalState knowledge_speculate(Knowledge *knowledge, LocalState state, Answer answer,
                               uint64_t *allowance) {
    const uint64_t before = knowledge->machine->effort;
    const LocalState next = follow(knowledge, state, answer, *allowance > 0, FUEL_SPECULATIVE);
    const uint64_t spent = knowledge->machine->effort - before;
    *allowance -= spent < *allowance ? spent : *allowance;
    return next;
}

bool knowledge_is_too_far(const Knowledge *knowledge, LocalState state) {
    const StateFacts facts = knowledge->states.items[state];
    return facts.distance >= knowledge->bounds.local_steps ||
           (!facts.is_reached && knowledge->reached_count >= MAX_REACHED_STATES);
}

bool knowledge_reach(Knowledge *knowledge, LocalState state) {
    StateFacts *facts = facts_of(knowledge, state);
    if (facts->is_reached || knowledge->reached_count >= MAX_REACHED_STATES) return false;
    facts->is_reached = true;
    knowledge->reached_count++;
    return true;
}

uint32_t knowledge_value_count(const Knowledge *knowledge, const Operation *operation) {
    const uint64_t key[] = {operation->address, operation->size};
    const uint32_t variable = interner_find(&knowledge->variables, key, sizeof key);
    return variable != NOT_INTERNED ? knowledge->value_counts.items[variable] : 0;
}

bool knowledge_has_many_values(const Knowledge *knowledge, uint32_t values, uint32_t steps) {
    for (size_t variable = 0; variable < knowledge->value_counts.count; variable++)
        if (knowledge->value_counts.items[variable] > values) return true;
    for (size_t state = 0; state < knowledge->states.count; state++)
        if (knowledge->states.items[state].is_reached &&
            knowledge->states.items[state].distance > steps)
            return true;
    return false;
}

Admission knowledge_admission(const Knowledge *knowledge, const Operation *operation,
                              uint64_t value) {
    const uint64_t key[] = {operation->address, operation->size, value};
    if (interner_find(&knowledge->values, key, sizeof key) != NOT_INTERNED) return ADMISSION_KNOWN;
    return knowledge_value_count(knowledge, operation) < knowledge->bounds.values
               ? ADMISSION_NEW
               : ADMISSION_REFUSED;
}

void knowledge_admit(Knowledge *knowledge, const Operation *operation, uint64_t value) {
    const uint64_t key[] = {operation->address, operation->size, value};
    interner_add(&knowledge->values, key, sizeof key);
    const uint32_t variable = interner_add(&knowledge->variables, key, 2 * sizeof *key);
    if (variable == knowledge->value_counts.count) ARRAY_PUSH(&knowledge->value_counts, 0);
    knowledge->value_counts.items[variable]++;
}

static bool add_content(Knowledge *knowledge, WordFacts *word, Content content) {
    const uint64_t key[] = {word->address, content.bits, content.sleepers[0], content.sleepers[1]};
    const uint32_t known = interner_count(&knowledge->contents);
    if (interner_add(&knowledge->contents, key, sizeof key) != known) return false;
    ARRAY_PUSH(&word->contents, content);
    return true;
}

static uint32_t number_word(Knowledge *knowledge, uint64_t address) {
    address = word_address(address);
    const uint32_t number = interner_add(&knowledge->word_numbers, &address, sizeof address);
    if (number < knowledge->words.count) return number;
    ARRAY_PUSH(&knowledge->words, (WordFacts){.address = address});
    add_content(knowledge, &knowledge->words.items[number],
                memory_word(&knowledge->start.memory, address));
    return number;
}

uint32_t knowledge_note_bytes(Knowledge *knowledge, uint64_t address, uint32_t size) {
    const uint32_t number = number_word(knowledge, address);
    knowledge->words.items[number].joins |=
        (uint8_t)(((1U << (size - 1)) - 1) << address % WORD_SIZE);
    return number;
}

static uint8_t bytes_of(const Operation *access) {
    return (uint8_t)(((1U << access->size) - 1) << access->address % WORD_SIZE);
}

static uint8_t racy_bytes_of(const WordFacts *word) {
    return word->plain & word->written & word->shared;
}

uint32_t knowledge_note_access(Knowledge *knowledge, uint32_t thread, const Operation *operation) {
    const uint32_t number = knowledge_note_bytes(knowledge, operation->address, operation->size);
    WordFacts *word = &knowledge->words.items[number];
    if (!operation_counts_in_races(operation)) return number;
    const uint8_t before = racy_bytes_of(word);
    const uint8_t bytes = bytes_of(operation);
    word->plain |= (operation->flags & FLAG_PLAIN) != 0 || operation_increments(operation) ||
                           operation_merges(operation)
                       ? bytes
                       : 0;
    word->written |= operation_may_write(operation) ? bytes : 0;
    for (uint32_t rest = (uint32_t)bytes & ~(uint32_t)word->shared; rest != 0; rest &= rest - 1) {
        uint8_t *user = &word->users[__builtin_ctz(rest)];
        if (*user != 0 && *user != thread + 1) word->shared |= (uint8_t)(rest & (0 - rest));
        *user = (uint8_t)(thread + 1);
    }
    knowledge->racy_bytes += (size_t)__builtin_popcount(racy_bytes_of(word) ^ before);
    return number;
}

bool knowledge_note_content(Knowledge *knowledge, uint64_t address, Content content) {
    const uint32_t number = number_word(knowledge, address);
    return add_content(knowledge, &knowledge->words.items[number], content);
}

bool knowledge_may_race(const Knowledge *knowledge, const Operation *access) {
    const uint64_t address = word_address(access->address);
    const uint32_t number = interner_find(&knowledge->word_numbers, &address, sizeof address);
    return number != NOT_INTERNED &&
           (racy_bytes_of(&knowledge->words.items[number]) & bytes_of(access)) != 0;
}

bool knowledge_note_usage(Knowledge *knowledge, uint32_t thread, const Operation *operation) {
    Usage usage;
    if (!usage_of(thread, operation, &usage) ||
        interner_add(&knowledge->usages, &usage, sizeof usage) != knowledge->examples.count)
        return false;
    ARRAY_PUSH(&knowledge->examples, *operation);
    // An old write has all the bytes of a compound, so they must lie in one cell of each word.
    const Compound whole =
        compounds_widen(knowledge->machine->compounds, usage.address, usage.size);
    const Compound bytes = compound_in_word(whole, usage.address);
    if (whole.size != usage.size) knowledge_note_bytes(knowledge, bytes.address, bytes.size);
    return true;
}
