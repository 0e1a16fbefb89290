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

static void note_input(void *context, uint32_t input) {
    const Flow *flow = context;
    const Machine *machine = flow->counters->machine;
    const uint64_t from = input == INPUT_OF_ANSWER
                              ? place_of_location(machine, flow->stop)
                              : symbolic_formula(machine, flow->stop)->places.items[input - 1];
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

static void plan_access(Plan *plan, Names *names, LocalState state) {
    Counters *counters = names->counters;
    const Operation *operation = machine_operation(counters->machine, state);
    const Term stored = symbolic_formula(counters->machine, state)->stored;
    note_flow((Flow){counters, state, false, place_of_location(counters->machine, state)}, stored);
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
    if (operation->is_open) plan_access(&plan, names, state);
    if (operation->kind != OPERATION_ASSIGN) return plan;
    const Formula *target = symbolic_formula(counters->machine, formula->target);
    for (size_t slot = 0; slot < formula->slots.count; slot++)
        note_flow((Flow){counters, formula->stop, false, target->places.items[slot]},
                  formula->slots.items[slot]);
    plan.assignment = number_as(names, own, CHANGE_ASSIGN, NO_TERM);
    return plan;
}

const Plan *plans_find(Plans *plans, Names *names, LocalState state) {
    while (plans->count <= state) ARRAY_PUSH(plans, (Plan){0});
    if (!plans->items[state].is_made) plans->items[state] = make_plan(names, state);
    return &plans->items[state];
}
