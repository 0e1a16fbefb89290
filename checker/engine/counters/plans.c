#include "engine/counters/plans.h"

typedef struct Flow {
    Counters *counters;
    LocalState stop;
    bool is_tested;
    uint64_t to; // unless it is
} Flow;

static uint64_t place_of_location(const Machine *machine, LocalState stop) {
    const Operation *operation = machine_operation(machine, stop);
    return machine_open_location(machine, operation->address, operation->size)->address;
}

static uint64_t place_of_input(const Machine *machine, LocalState stop, uint32_t input) {
    return input == INPUT_OF_ANSWER ? place_of_location(machine, stop)
                                    : symbolic_formula(machine, stop)->places.items[input - 1];
}

static void note_input(void *context, uint32_t input) {
    const Flow *flow = context;
    const uint64_t from = place_of_input(flow->counters->machine, flow->stop, input);
    if (flow->is_tested)
        heeding_heed(&flow->counters->heeding, from);
    else
        heeding_note_flow(&flow->counters->heeding, flow->to, from);
}

static void note_flow(Flow flow, Term term) {
    term_visit_inputs(symbolic_terms(flow.counters->machine), term, note_input, &flow);
}

bool plans_locate(const Counters *counters, uint64_t address, uint32_t size, Change *change) {
    const OpenLocation *location = machine_open_location(counters->machine, address, size);
    if (location == NULL || !heeding_has(&counters->heeding, location->address)) return false;
    change->location = (uint8_t)(location - counters->machine->open_locations.items);
    change->offset = (uint8_t)(address - location->address);
    change->size = (uint8_t)size;
    return true;
}

static uint32_t number_as(Names *names, Change change, ChangeKind kind, Term term) {
    change.kind = (uint16_t)kind;
    change.term = term;
    return names_number_change(names, change);
}

static void note_flows_of(Counters *counters, LocalState state) {
    const Formula *formula = symbolic_formula(counters->machine, state);
    if (formula->stored != NO_TERM)
        note_flow((Flow){counters, state, false, place_of_location(counters->machine, state)},
                  formula->stored);
    for (size_t slot = 0; slot < formula->slots.count; slot++) {
        const uint64_t place =
            symbolic_formula(counters->machine, formula->target)->places.items[slot];
        note_flow((Flow){counters, formula->stop, false, place}, formula->slots.items[slot]);
    }
}

static void plan_access(Plan *plan, Names *names, LocalState state) {
    Counters *counters = names->counters;
    const Operation *operation = machine_operation(counters->machine, state);
    const Term stored = symbolic_formula(counters->machine, state)->stored;
    plan->is_heeded = plans_locate(counters, operation->address, operation->size, &plan->access);
    if (!plan->is_heeded) return;
    if (operation->kind != OPERATION_WRITE)
        plan->read = number_as(names, plan->access, CHANGE_READ, NO_TERM);
    plan->access.term = stored;
    if (stored == NO_TERM) return;
    plan->write = number_as(names, plan->access, CHANGE_WRITE, stored);
    plan->buffer = number_as(names, plan->access, CHANGE_BUFFER, stored);
}

static Plan make_plan(Names *names, LocalState state) {
    Counters *counters = names->counters;
    const Operation *operation = machine_operation(counters->machine, state);
    const Formula *formula = symbolic_formula(counters->machine, state);
    Plan plan = {true,      false,     {.thread = (uint16_t)formula->thread, .history = NO_HISTORY},
                 NO_CHANGE, NO_CHANGE, NO_CHANGE,
                 NO_CHANGE, NO_CHANGE};
    const Change own = {.detail = state, .thread = plan.access.thread};
    const Term tested = operation->kind == OPERATION_TEST ? formula->tested : formula->condition;
    note_flow((Flow){counters, formula->stop, true, 0}, tested);
    if (tested != NO_TERM) plan.test = number_as(names, own, CHANGE_TEST, tested);
    note_flows_of(counters, state);
    if (operation->is_open) plan_access(&plan, names, state);
    if (operation->kind == OPERATION_ASSIGN)
        plan.assignment = number_as(names, own, CHANGE_ASSIGN, NO_TERM);
    return plan;
}

const Plan *plans_find(Plans *plans, Names *names, LocalState state) {
    while (plans->count <= state) ARRAY_PUSH(plans, (Plan){0});
    if (!plans->items[state].is_made) plans->items[state] = make_plan(names, state);
    return &plans->items[state];
}

static bool is_heeded_slot(const Counters *counters, const Formula *stop, size_t slot) {
    return slot < stop->places.count && heeding_has(&counters->heeding, stop->places.items[slot]);
}

static bool changes_nothing(const Counters *counters, const Formula *assignment) {
    Machine *machine = counters->machine;
    const Formula *stop = symbolic_formula(machine, assignment->stop);
    const Formula *target = symbolic_formula(machine, assignment->target);
    const Operation *done = machine_operation(machine, assignment->stop);
    if (done->is_open && done->kind != OPERATION_WRITE) return false;
    for (size_t slot = 0; slot < stop->places.count || slot < target->places.count; slot++) {
        if (is_heeded_slot(counters, stop, slot) != is_heeded_slot(counters, target, slot))
            return false;
        if (!is_heeded_slot(counters, target, slot)) continue;
        const TermNode value = term_node(symbolic_terms(machine), assignment->slots.items[slot]);
        if (value.kind != TERM_INPUT || value.number != slot + 1) return false;
    }
    return true;
}

typedef ARRAY(uint64_t) Words;

typedef struct Signature {
    const Machine *machine;
    LocalState stop;
    Words words;
} Signature;

static void sign_input(void *context, uint32_t input) {
    Signature *signature = context;
    ARRAY_PUSH(&signature->words, place_of_input(signature->machine, signature->stop, input));
}

// A test heeds the places of its inputs only once it is made, and then for all that are merged with
// it.
static void sign_test(Counters *counters, Signature *signature, Term tested) {
    ARRAY_PUSH(&signature->words, tested);
    term_visit_inputs(symbolic_terms(counters->machine), tested, sign_input, signature);
}

static uint32_t sign(Counters *counters, LocalState state) {
    const Operation *operation = machine_operation(counters->machine, state);
    const Formula *formula = symbolic_formula(counters->machine, state);
    note_flows_of(counters, state);
    if (operation->kind == OPERATION_ASSIGN
            ? changes_nothing(counters, formula)
            : operation->kind != OPERATION_TEST && !operation->is_open)
        return 0;
    Signature signature = {counters->machine, formula->stop, {0}};
    const uint64_t head[] = {operation->kind, operation->address,     operation->size,
                             formula->stored, formula->has_candidate, formula->candidate};
    for (size_t index = 0; index < COUNT_OF(head); index++)
        ARRAY_PUSH(&signature.words, head[index]);
    sign_test(counters, &signature,
              operation->kind == OPERATION_TEST ? formula->tested : formula->condition);
    for (size_t slot = 0; slot < formula->slots.count; slot++)
        if (is_heeded_slot(counters, symbolic_formula(counters->machine, formula->target), slot))
            ARRAY_PUSH(&signature.words, (uint64_t)slot << 32 | formula->slots.items[slot]);
    const uint32_t number = interner_add(&counters->signatures, signature.words.items,
                                         signature.words.count * sizeof *signature.words.items);
    ARRAY_RELEASE(&signature.words);
    return number + 1;
}

uint32_t plans_sign(void *context, LocalState state) {
    Counters *counters = context;
    while (counters->state_signatures.count <= state)
        ARRAY_PUSH(&counters->state_signatures, NOT_INTERNED);
    if (counters->state_signatures.items[state] == NOT_INTERNED)
        counters->state_signatures.items[state] = sign(counters, state);
    return counters->state_signatures.items[state];
}
