#include "frontend/symbolic/symbolic.h"

#include "frontend/machine/agreement.h"
#include "frontend/machine/semantics.h"

#include <string.h>

enum {
    VALUES_OF_A_SEED = 24, // that one instruction leaves on one thread's stack
    EFFORT_OF_A_RUN = 100,
    MOST_TESTS = 600, // between two stops
};

// What this machine asks for itself, beside the ExtensionKinds of the compiled one.
enum { REQUEST_LOCATION = 0x100, REQUEST_SEEDS };

// The outcome of a test.
typedef struct Decision {
    Term term;
    uint64_t value;
} Decision;

typedef struct Node {
    Operation operation;
    Formula formula;
    LocalState compiled; // of a stop or an assignment: the state that it is in, but for its holes
    Holes holes;         // in a stop they have inputs, and in an assignment what is assigned
    // How a node that is no stop was reached from its stop.
    Answer answer;
    ARRAY(Decision) decisions;
    bool has_glanced;
} Node;

typedef struct Symbolic {
    Machine machine; // first, so that a Machine is its Symbolic
    Machine *compiled;
    uint32_t compiled_extensions;
    Terms terms;
    Interner seeds;
    Interner stop_keys; // a compiled state, and its holes
    ARRAY(LocalState) stops;
    ARRAY(Node) nodes;
    Interner local_values; // an instruction, a thread and a value
    Interner local_stores; // the first two of those
    ARRAY(uint32_t) local_value_counts;
} Symbolic;

static Symbolic *symbolic_of(const Machine *machine) { return (Symbolic *)machine; }

static Node *node_at(const Symbolic *symbolic, LocalState state) {
    return &symbolic->nodes.items[state];
}

static LocalState add_node(Symbolic *symbolic, Node node) {
    ARRAY_PUSH(&symbolic->nodes, node);
    return (LocalState)symbolic->nodes.count - 1;
}

static void forget_nodes(Symbolic *symbolic) {
    for (size_t index = 0; index < symbolic->nodes.count; index++) {
        Node *node = &symbolic->nodes.items[index];
        ARRAY_RELEASE(&node->formula.places);
        ARRAY_RELEASE(&node->formula.slots);
        ARRAY_RELEASE(&node->holes);
        ARRAY_RELEASE(&node->decisions);
    }
    ARRAY_RELEASE(&symbolic->nodes);
    ARRAY_RELEASE(&symbolic->stops);
    interner_release(&symbolic->stop_keys);
    terms_release(&symbolic->terms);
    symbolic->compiled_extensions = symbolic->compiled->extensions;
    symbolic->machine.thread_count = symbolic->compiled->thread_count;
    symbolic->machine.extensions++;
}

// One of the two values of an operation, with the holes that lie in it.
static Term value_in(Symbolic *symbolic, const Node *stop, uint32_t offset, uint64_t plain) {
    Term term = term_constant(&symbolic->terms, plain, WORD_SIZE);
    for (size_t index = 0; index < stop->holes.count; index++) {
        const Hole hole = stop->holes.items[index];
        if (hole.offset - offset < WORD_SIZE)
            term = term_replace(&symbolic->terms, term, hole.offset - offset, hole.term);
    }
    return term_bytes(&symbolic->terms, term, 0, stop->operation.size);
}

static void open_operation(Symbolic *symbolic, Node *stop) {
    Terms *terms = &symbolic->terms;
    Operation *operation = &stop->operation;
    const Term found = term_input(terms, INPUT_OF_ANSWER, operation->size);
    const Term operand = value_in(symbolic, stop, offsetof(Operation, operand), operation->operand);
    const Term expected =
        value_in(symbolic, stop, offsetof(Operation, expected), operation->expected);
    stop->formula.stored = operation_stored_term(terms, operation, found, operand);
    if (operation_expects(operation))
        stop->formula.condition = term_combine(terms, TERM_EQUAL, found, expected);
    operation->operand = operation->expected = 0;
    operation->is_open = true;
}

static const OpenLocation *location_under(const Symbolic *symbolic, const Operation *operation) {
    return operation_uses_value(operation)
               ? machine_open_location(&symbolic->machine, operation->address, operation->size)
               : NULL;
}

static bool has_hole_in(const Holes *holes, uint32_t offset) {
    for (size_t index = 0; index < holes->count; index++)
        if (holes->items[index].offset - offset < WORD_SIZE) return true;
    return false;
}

static void classify_stop(Symbolic *symbolic, Node *stop) {
    const Operation operation = stop->operation;
    const OpenLocation *location = location_under(symbolic, &operation);
    const bool fits = location != NULL && location->address <= operation.address &&
                      operation.address + operation.size <= location->address + location->size;
    const bool must_open = location != NULL || (operation.flags & FLAG_UNHEEDED) != 0 ||
                           has_hole_in(&stop->holes, offsetof(Operation, operand));
    if (operation.kind == OPERATION_REFUSE || (must_open && !operation_can_be_open(&operation)) ||
        (must_open && !fits && symbolic->machine.open_locations.count >= MOST_OPEN_LOCATIONS)) {
        stop->operation = (Operation){.kind = OPERATION_CUT,
                                      .detail = SHORTAGE_SHADOW,
                                      .site = operation.site,
                                      .phase = operation.phase};
    } else if (fits) {
        open_operation(symbolic, stop);
    } else if (must_open) {
        stop->operation.kind = OPERATION_EXTEND;
        stop->operation.detail = REQUEST_LOCATION;
    }
    stop->operation.flags &= (uint16_t)~FLAG_UNHEEDED;
}

// No location has such an address.
static void number_places(const Symbolic *symbolic, Node *stop) {
    Formula *formula = &stop->formula;
    for (size_t index = 0; index < stop->holes.count; index++) {
        const Hole hole = stop->holes.items[index];
        const uint64_t slot = term_node(&symbolic->terms, hole.term).number - 1;
        if (slot == formula->places.count) ARRAY_PUSH(&formula->places, stop->operation.site);
        formula->places.items[slot] =
            (formula->places.items[slot] * UINT64_C(0x9e3779b97f4a7c15) + hole.offset) | UINT64_C(1)
                                                                                             << 63;
    }
}

// Gives the holes inputs, and appends to `slots` the terms that those stand for. The outermost
// frames come first, so that a value mostly keeps its slot from one stop to the next.
static LocalState number_stop(Symbolic *symbolic, uint32_t thread, LocalState compiled,
                              const Holes *holes, Formula *assignment) {
    Node stop = {.operation = *machine_operation(symbolic->compiled, compiled),
                 .formula.thread = thread,
                 .compiled = compiled};
    for (size_t index = holes->count; index-- > 0;) {
        const Hole hole = holes->items[index];
        uint32_t slot = 0;
        while (slot < assignment->slots.count && assignment->slots.items[slot] != hole.term) slot++;
        if (slot == assignment->slots.count) ARRAY_PUSH(&assignment->slots, hole.term);
        const uint32_t size = term_size(&symbolic->terms, hole.term);
        ARRAY_PUSH(&stop.holes, (Hole){hole.offset, term_input(&symbolic->terms, slot + 1, size)});
    }
    ARRAY_PUSH(&stop.holes, (Hole){compiled, NO_TERM});
    const uint32_t number =
        interner_add(&symbolic->stop_keys, stop.holes.items, stop.holes.count-- * sizeof(Hole));
    if (number < symbolic->stops.count) {
        ARRAY_RELEASE(&stop.holes);
        return symbolic->stops.items[number];
    }
    number_places(symbolic, &stop);
    classify_stop(symbolic, &stop);
    stop.formula.stop = (LocalState)symbolic->nodes.count;
    ARRAY_PUSH(&symbolic->stops, stop.formula.stop);
    return add_node(symbolic, stop);
}

static void learn_from_compiled(Symbolic *symbolic) {
    symbolic->machine.has_sections = symbolic->compiled->has_sections;
    symbolic->compiled->heeds_orders = symbolic->machine.heeds_orders;
    symbolic->compiled->delays_writes = symbolic->machine.delays_writes;
}

static LocalState start(Machine *machine, uint32_t thread) {
    Symbolic *symbolic = symbolic_of(machine);
    learn_from_compiled(symbolic);
    const LocalState compiled = symbolic->compiled->methods->start(symbolic->compiled, thread);
    learn_from_compiled(symbolic);
    return number_stop(symbolic, thread, compiled, &(Holes){0}, &(Formula){0});
}

// A run from a stop, which takes the decisions that are known and stops at the next test.
typedef struct Rerun {
    Node *node;
    size_t taken;
} Rerun;

static bool take_decision(void *context, Term term, uint64_t *value) {
    Rerun *rerun = context;
    if (rerun->taken == rerun->node->decisions.count) {
        rerun->node->formula.tested = term;
        return false;
    }
    *value = rerun->node->decisions.items[rerun->taken++].value;
    return true;
}

// Where only what an operation expects is open, or it has no open form, its values are tested.
static LocalState close_operation(Symbolic *symbolic, LocalState compiled, Following *following) {
    Machine *machine = symbolic->compiled;
    const Operation operation = *machine_operation(machine, compiled);
    Holes *holes = &following->holes;
    if (holes->count == 0 || holes->items[0].offset >= sizeof(Operation) ||
        (operation_can_be_open(&operation) && (location_under(symbolic, &operation) != NULL ||
                                               has_hole_in(holes, offsetof(Operation, operand)))))
        return compiled;
    Text bytes = {0};
    machine->methods->get_bytes(machine, compiled, &bytes);
    while (following->end == FOLLOWING_ARRIVED && holes->count > 0 &&
           holes->items[0].offset < sizeof(Operation)) {
        const Hole hole = holes->items[0];
        uint64_t value = 0;
        if (!take_decision(following->context, hole.term, &value))
            following->end = FOLLOWING_STOPPED;
        memcpy(bytes.items + hole.offset, &value, term_size(&symbolic->terms, hole.term));
        memmove(holes->items, holes->items + 1, --holes->count * sizeof hole);
    }
    compiled = machine->methods->with_bytes(machine, compiled, &bytes);
    text_release(&bytes);
    return compiled;
}

// True if some instruction has now left too many values.
static bool count_local_values(Symbolic *symbolic, uint32_t thread, const Following *following) {
    bool has_too_many = false;
    for (size_t index = 0; index < following->local_stores.count; index++) {
        const LocalStore store = following->local_stores.items[index];
        const uint64_t key[] = {store.code_address, thread, store.value};
        const uint32_t number = interner_add(&symbolic->local_stores, key, 2 * sizeof *key);
        if (number == symbolic->local_value_counts.count)
            ARRAY_PUSH(&symbolic->local_value_counts, 0);
        symbolic->local_value_counts.items[number] +=
            interner_is_new(&symbolic->local_values, key, sizeof key);
        has_too_many |= symbolic->local_value_counts.items[number] > VALUES_OF_A_SEED;
    }
    return has_too_many;
}

// Those that are not far behind are of the same loop, most likely.
static void add_seeds(Symbolic *symbolic) {
    for (uint32_t number = 0; number < symbolic->local_value_counts.count; number++)
        if (symbolic->local_value_counts.items[number] > VALUES_OF_A_SEED - 3)
            interner_add(&symbolic->seeds, interner_key(&symbolic->local_stores, number),
                         sizeof(uint64_t));
}

// An opaque condition can go both ways, but there is no end to the values of an opaque number.
static bool has_few_outcomes(const Symbolic *symbolic, Term tested) {
    const uint64_t inputs[MOST_SLOTS + 1] = {0};
    uint64_t value = 0;
    return term_node(&symbolic->terms, tested).kind >= TERM_EQUAL ||
           term_value(&symbolic->terms, tested, inputs, &value);
}

static void make_test(const Symbolic *symbolic, Node *node) {
    node->operation.kind = OPERATION_TEST;
    node->formula.has_candidate = term_is_truth(&symbolic->terms, node->formula.tested);
    node->formula.candidate = 1;
}

static void make_assignment(Symbolic *symbolic, Node *node, const Following *following) {
    const bool needs_seeds = count_local_values(symbolic, node->formula.thread, following);
    node->has_glanced = following->has_glanced;
    ARRAY_APPEND(&node->holes, &following->holes);
    node->formula.target =
        number_stop(symbolic, node->formula.thread, node->compiled, &node->holes, &node->formula);
    const Operation *next = &node_at(symbolic, node->formula.target)->operation;
    node->operation.kind = needs_seeds ? OPERATION_EXTEND : OPERATION_ASSIGN;
    node->operation.detail = needs_seeds ? REQUEST_SEEDS : 0;
    node->operation.phase = next->phase;
    node->operation.way = next->way;
    node->operation.flags = next->flags & FLAG_IN_SECTION;
}

// The node has its stop, its answer and its decisions.
static LocalState run_on(Symbolic *symbolic, Node node) {
    const Node stop = *node_at(symbolic, node.formula.stop);
    Rerun rerun = {&node, 0};
    Following following = {&symbolic->terms, .oracle = take_decision, .context = &rerun,
                           .seeds = &symbolic->seeds};
    if (stop.operation.is_open && stop.operation.kind != OPERATION_WRITE)
        following.answer = term_input(&symbolic->terms, INPUT_OF_ANSWER, stop.operation.size);
    ARRAY_APPEND(&following.holes, &stop.holes);
    learn_from_compiled(symbolic);
    node.compiled = symbolic->compiled->methods->follow(symbolic->compiled, stop.compiled,
                                                        node.answer, &following);
    learn_from_compiled(symbolic);
    if (following.end == FOLLOWING_ARRIVED)
        node.compiled = close_operation(symbolic, node.compiled, &following);
    // Until its assignment, a thread is where it was for all who look.
    node.operation = (Operation){.kind = OPERATION_CUT,
                                 .site = stop.operation.site,
                                 .phase = stop.operation.phase,
                                 .way = stop.operation.way,
                                 .flags = stop.operation.flags & FLAG_IN_SECTION};
    node.formula.code_address = following.code_address;
    if (following.end == FOLLOWING_STOPPED && node.decisions.count < MOST_TESTS &&
        has_few_outcomes(symbolic, node.formula.tested))
        make_test(symbolic, &node);
    if (following.end == FOLLOWING_ARRIVED && following.holes.count <= MOST_SLOTS)
        make_assignment(symbolic, &node, &following);
    following_release(&following);
    const LocalState state = add_node(symbolic, node);
    if (node.operation.kind == OPERATION_ASSIGN && node.decisions.count == 0) {
        static const uint64_t zeros[MOST_SLOTS + 1];
        if (!symbolic_confirm(&symbolic->machine, state, zeros))
            node_at(symbolic, state)->operation.kind = OPERATION_CUT;
        else if (following.answer == NO_TERM && stop.holes.count + node.holes.count == 0)
            return node.formula.target;
    }
    if (node_at(symbolic, state)->operation.kind == OPERATION_CUT)
        node_at(symbolic, state)->operation.detail = SHORTAGE_SHADOW;
    return state;
}

static LocalState resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    (void)fuel;
    Symbolic *symbolic = symbolic_of(machine);
    const Node from = *node_at(symbolic, state);
    machine->effort += EFFORT_OF_A_RUN;
    if (from.operation.kind == OPERATION_ASSIGN) return from.formula.target;
    Node node = {.formula = {.thread = from.formula.thread, .stop = from.formula.stop},
                 .answer = answer};
    if (from.operation.kind != OPERATION_TEST) return run_on(symbolic, node);
    if (!from.formula.has_candidate) return NO_STATE;
    node.answer = from.answer;
    ARRAY_APPEND(&node.decisions, &from.decisions);
    const bool matches = answer.variant == TEST_MATCHES;
    if (matches || term_is_truth(&symbolic->terms, from.formula.tested)) {
        ARRAY_PUSH(&node.decisions,
                   (Decision){from.formula.tested, matches ? from.formula.candidate : 0});
        return run_on(symbolic, node);
    }
    node.operation = from.operation;
    node.formula.tested = from.formula.tested;
    node.formula.code_address = from.formula.code_address;
    return add_node(symbolic, node);
}

static OpenState open_state_of(const Node *node) {
    return (OpenState){node->compiled, node->holes.items, node->holes.count};
}

bool symbolic_confirm(Machine *machine, LocalState assignment, const uint64_t *inputs) {
    Symbolic *symbolic = symbolic_of(machine);
    Machine *compiled = symbolic->compiled;
    Node *node = node_at(symbolic, assignment);
    if (node->formula.is_confirmed) return true;
    for (size_t index = 0; index < node->decisions.count; index++) {
        const Decision decision = node->decisions.items[index];
        uint64_t value = 0;
        if (!term_value(&symbolic->terms, decision.term, inputs, &value) || value != decision.value)
            return true;
    }
    const Node *stop = node_at(symbolic, node->formula.stop);
    Answer answer = node->answer;
    if (stop->operation.is_open) answer.value = inputs[INPUT_OF_ANSWER];
    const LocalState before =
        open_state_fill(compiled, &symbolic->terms, open_state_of(stop), inputs);
    compiled->watch = WATCH_NOTHING;
    const LocalState real = compiled->methods->resume(compiled, before, answer, FUEL_FULL);
    compiled->watch = WATCH_ALL;
    node->formula.is_confirmed = open_state_agrees(compiled, &symbolic->terms, open_state_of(node),
                                                   inputs, real, node->has_glanced);
    return node->formula.is_confirmed;
}

void symbolic_open_location(Machine *machine, uint64_t address, uint32_t size) {
    uint64_t end = address + size;
    for (const OpenLocation *old;
         (old = machine_open_location(machine, address, (uint32_t)(end - address))) != NULL;) {
        if (old->address < address) address = old->address;
        if (old->address + old->size > end) end = old->address + old->size;
        machine->open_locations.items[old - machine->open_locations.items] =
            machine->open_locations.items[--machine->open_locations.count];
    }
    ARRAY_PUSH(&machine->open_locations, (OpenLocation){address, (uint32_t)(end - address)});
    forget_nodes(symbolic_of(machine));
}

static bool extend(Machine *machine, uint32_t thread, const Operation *operation, Error *error) {
    Symbolic *symbolic = symbolic_of(machine);
    const Operation request = *operation;
    if (request.detail == REQUEST_LOCATION)
        symbolic_open_location(machine, request.address, request.size);
    else if (request.detail == REQUEST_SEEDS)
        add_seeds(symbolic);
    else if (!symbolic->compiled->methods->extend(symbolic->compiled, thread, &request, error))
        return false;
    forget_nodes(symbolic);
    return true;
}

void symbolic_catch_up(Machine *machine) {
    Symbolic *symbolic = symbolic_of(machine);
    if (symbolic->compiled_extensions != symbolic->compiled->extensions) forget_nodes(symbolic);
}

static const Operation *operation_of(const Machine *machine, LocalState state) {
    return &node_at(symbolic_of(machine), state)->operation;
}

static uint64_t initial_word(const Machine *machine, uint64_t address) {
    const Machine *compiled = symbolic_compiled(machine);
    Content word = {.bits = compiled->methods->initial_word(compiled, address)};
    for (size_t index = 0; index < machine->open_locations.count; index++) {
        const OpenLocation location = machine->open_locations.items[index];
        if (word_address(location.address) == address)
            word = content_put(word, location.address, location.size, 0);
    }
    return word.bits;
}

static Description describe(Machine *machine, const LocalState *locals,
                            const Operation *operation) {
    (void)locals;
    return machine_describe(symbolic_compiled(machine), NULL, operation);
}

static uint32_t joined_thread(const Machine *machine, const Operation *operation) {
    return symbolic_compiled(machine)->methods->joined_thread(symbolic_compiled(machine),
                                                              operation);
}

static uint32_t lock_holder(const Machine *machine, const Operation *operation, uint64_t value) {
    const Machine *compiled = symbolic_compiled(machine);
    return compiled->methods->lock_holder(compiled, operation, value);
}

Machine *symbolic_open(Machine *compiled) {
    static const MachineMethods methods = {.start = start,
                                           .operation = operation_of,
                                           .resume = resume,
                                           .initial_word = initial_word,
                                           .describe = describe,
                                           .extend = extend,
                                           .joined_thread = joined_thread,
                                           .lock_holder = lock_holder};
    Symbolic *symbolic = allocate(1, sizeof *symbolic);
    symbolic->machine = *compiled;
    symbolic->machine.methods = &methods;
    symbolic->machine.effort = 0;
    symbolic->compiled = compiled;
    forget_nodes(symbolic);
    return &symbolic->machine;
}

void symbolic_close(Machine *machine) {
    Symbolic *symbolic = symbolic_of(machine);
    forget_nodes(symbolic);
    interner_release(&symbolic->seeds);
    interner_release(&symbolic->local_values);
    interner_release(&symbolic->local_stores);
    ARRAY_RELEASE(&symbolic->local_value_counts);
    ARRAY_RELEASE(&machine->open_locations);
    release(symbolic);
}

Machine *symbolic_compiled(const Machine *machine) { return symbolic_of(machine)->compiled; }

Terms *symbolic_terms(Machine *machine) { return &symbolic_of(machine)->terms; }

const Formula *symbolic_formula(const Machine *machine, LocalState state) {
    return &node_at(symbolic_of(machine), state)->formula;
}

void symbolic_propose(Machine *machine, LocalState test, uint64_t value) {
    Formula *formula = &node_at(symbolic_of(machine), test)->formula;
    formula->has_candidate = true;
    formula->candidate = value;
}
