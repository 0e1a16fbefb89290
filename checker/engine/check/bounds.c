#include "engine/check/bounds.h"

#include "base/text.h"
#include "frontend/symbolic/symbolic.h"

#include <inttypes.h>

static void append_place(Text *text, const char *lead, Position position) {
    if (position.file != NULL) text_format(text, "%s%s:%u", lead, position.file, position.line);
}

static const char *word_bound(const Bound *bound, Position loop, const char *call) {
    Text text = {0};
    switch (bound->kind) {
    case BOUND_VALUES:
        text_format(&text, "`%s` keeps growing",
                    bound->variable != NULL ? bound->variable : "a variable");
        append_place(&text, " at ", bound->position);
        text_format(&text,
                    "; the search followed it through %" PRIu64 " values (--values raises that",
                    bound->limit);
        append_place(&text, ", or shrink the loop at ", loop);
        text_append(&text, ")");
        break;
    case BOUND_BUFFER:
        text_append(&text, "a store buffer fills");
        append_place(&text, " at ", bound->position);
        text_format(&text, "; the search let it hold %" PRIu64 " writes (--buffer sets that)",
                    bound->limit);
        break;
    case BOUND_FUEL:
        text_append(&text, "the loop");
        append_place(&text, " at ", bound->position);
        text_append(
            &text,
            " ran out of fuel without touching shared memory; shrink it, or check that it ends");
        break;
    case BOUND_ROUNDS:
        text_format(&text, "each thread stopped after --rounds %" PRIu64, bound->limit);
        break;
    case BOUND_LOCAL_STATES:
        text_append(&text, "the loop");
        append_place(&text, " at ", bound->position);
        text_format(&text,
                    " keeps making new local states; the search followed it for up to %" PRIu64
                    " steps (shrink the loop, or cap its counter)",
                    bound->limit);
        break;
    case BOUND_HEAP:
        if (bound->limit == 0) {
            text_append(&text, "a container asks for a heap block of more than 1 MiB");
            append_place(&text, " at ", bound->position);
            text_append(&text, "; make it smaller, unless a data race has spoilt it");
            break;
        }
        text_format(&text, "a thread holds more than %" PRIu64 " heap blocks of one size",
                    bound->limit);
        append_place(&text, " at ", bound->position);
        text_append(&text, "; free them, or allocate fewer");
        break;
    case BOUND_RANDOM:
    case BOUND_CLOCK:
        text_format(&text, "%s()", call);
        append_place(&text, " at ", bound->position);
        if (bound->kind == BOUND_CLOCK)
            text_append(&text, " reads a clock, of which only some values were tried");
        else if (bound->limit == 1)
            text_append(&text, " gave only the numbers that glibc gives for its seed");
        else
            text_format(&text, " gave only %" PRIu64 " values", bound->limit);
        break;
    case BOUND_STATUS:
        text_append(&text, "the exit status");
        append_place(&text, " at ", bound->position);
        text_append(&text, " is 0 in some runs only, by the nondeterministic input or by the "
                           "schedule; assert the result, and exit with 0");
        break;
    case BOUND_COUNTER:
        text_append(&text, "the code");
        append_place(&text, " at ", bound->position);
        text_append(&text, " cannot be followed for all values of its counters");
        break;
    default:
        text_format(
            &text,
            "since no proof was possible, the search stopped after all runs of up to %" PRIu64
            " moves",
            bound->limit);
    }
    return intern_owned(text_take(&text));
}

static uint64_t limit_of(const Driver *driver, BoundKind kind, const Operation *operation) {
    switch (kind) {
    case BOUND_VALUES: return driver->knowledge.bounds.values;
    case BOUND_BUFFER: return driver->knowledge.bounds.buffer;
    case BOUND_ROUNDS: return driver->options->rounds;
    case BOUND_LOCAL_STATES: return driver->knowledge.bounds.local_steps;
    default: return operation->operand;
    }
}

static bool is_given(const CheckOptions *options, BoundKind kind) {
    return kind == BOUND_ROUNDS || (kind == BOUND_VALUES && options->values != 0) ||
           (kind == BOUND_BUFFER && options->buffer != 0);
}

static void report_cut(const Driver *driver, Cut cut, Bounds *bounds) {
    Machine *machine = driver->machine;
    const Operation operation = *machine_operation(machine, cut.state.local);
    if (operation.kind == OPERATION_CUT && operation.detail == SHORTAGE_HEAP) cut.kind = BOUND_HEAP;
    const Description step = machine_describe(machine, NULL, &operation);
    Position loop = {0};
    // A lock's variables grow from round to round, not in any loop of its own.
    if (machine->methods->busiest_loop != NULL && (machine->is_program || cut.kind != BOUND_VALUES))
        loop = machine->methods->busiest_loop(machine, cut.state.local);
    Bound bound = {.kind = cut.kind,
                   .position =
                       cut.kind == BOUND_LOCAL_STATES && loop.file != NULL ? loop : step.position,
                   .limit = limit_of(driver, cut.kind, &operation),
                   .is_given = is_given(driver->options, cut.kind)};
    if (cut.kind == BOUND_COUNTER && symbolic_formula(machine, cut.state.local)->code_address != 0)
        bound.position = counters_position(
            driver->counters, symbolic_formula(machine, cut.state.local)->code_address);
    if (!bounds_include(bounds, &bound)) {
        if (cut.kind == BOUND_VALUES) bound.variable = step.location;
        bound.message = word_bound(&bound, loop, step.note);
        ARRAY_PUSH(bounds, bound);
    }
}

void bounds_append_counter(Text *text, const char *variable, Position position) {
    if (variable != NULL) {
        text_format(text, "`%s`", variable);
        return;
    }
    text_append(text, position.file != NULL ? "the counter" : "a counter");
    append_place(text, " at ", position);
}

static Bound bound_of_doubt(Doubt doubt) {
    Text text = {0};
    if (doubt.kind == DOUBT_LAP) {
        text_append(&text, "no run ends unless ");
        bounds_append_counter(&text, doubt.variable, doubt.position);
        text_append(&text, " goes half way round its type, so that cannot be assumed away");
    } else if (doubt.kind == DOUBT_USE || doubt.kind == DOUBT_EXACT_USE) {
        text_append(&text, "the code");
        append_place(&text, " at ", doubt.position);
        text_append(&text,
                    doubt.kind == DOUBT_USE ? " depends on more of " : " needs the very value of ");
        bounds_append_counter(&text, doubt.variable, (Position){0});
        if (doubt.kind == DOUBT_USE)
            text_append(&text, " than its order, its small gaps and its remainders");
        text_append(&text, ", so that counter cannot be followed without end");
    } else {
        text_append(&text, doubt.kind == DOUBT_SHADOW     ? "the instructions"
                           : doubt.kind == DOUBT_TOO_MANY ? "so many counters"
                                                          : "the old writes of a counter");
        append_place(&text, " at ", doubt.position);
        text_append(&text, " cannot be followed without end");
    }
    return (Bound){BOUND_COUNTER, doubt.variable, doubt.position,
                   .message = intern_owned(text_take(&text))};
}

// The alarm's place is that of the first counter, for want of a better one.
static Bound bound_of_alarm(const Counters *counters, PropertySet alarms) {
    Bound bound = {.kind = BOUND_COUNTER};
    for (uint32_t number = (uint32_t)counters->families.list.count; number-- > 0;) {
        const Family *family = family_at(&counters->families, number);
        if (family->state == FAMILY_AWAKE)
            bound = (Bound){BOUND_COUNTER, family->name, .position = family->position};
    }
    Text text = {0};
    text_format(&text, "%s could not be proved from the gaps between ",
                property_name((Property)__builtin_ctz(alarms)));
    bounds_append_counter(&text, bound.variable, bound.position);
    text_append(&text,
                " and the other counters, and no run was found that violates it; it may rest on "
                "their exact values, as a total does");
    bound.message = intern_owned(text_take(&text));
    return bound;
}

Bound bounds_of_counters(const Driver *driver, PropertySet alarms) {
    const Counters *counters = driver->counters;
    if (counters->obstacle.kind != DOUBT_NONE) return bound_of_doubt(counters->obstacle);
    if (alarms != 0 && counters->doubt.kind != DOUBT_NONE) return bound_of_doubt(counters->doubt);
    if (alarms != 0) return bound_of_alarm(counters, alarms);
    return (Bound){0};
}

void bounds_report(const Driver *driver, const Space *space, bool is_cut_short, Bounds *bounds) {
    const Tables *tables = space->tables;
    const Findings *findings = &driver->findings;
    // The simulation followed a growing counter much further than the search, so it knows the loop
    // best. A search that stopped early may not even have got as far as the cut.
    const Cut growth[] = {{BOUND_VALUES, {.local = driver->growing_values}},
                          {BOUND_LOCAL_STATES, {.local = driver->growing_local_states}}};
    for (size_t index = 0; index < COUNT_OF(growth); index++)
        if (growth[index].state.local != NO_STATE &&
            (findings->is_truncated || findings->met_bounds[growth[index].kind]))
            report_cut(driver, growth[index], bounds);
    for (uint32_t cut = 0; cut < tables->cuts.count; cut++)
        if (findings_met_cut(findings, cut)) report_cut(driver, tables->cuts.items[cut], bounds);
    if (driver->follows_counters && driver->counters->obstacle.kind != DOUBT_NONE)
        ARRAY_PUSH(bounds, bound_of_doubt(driver->counters->obstacle));
    Bound history = {.kind = BOUND_HISTORY, .limit = space->precision.level};
    if (space->precision.fidelity == FIDELITY_REFUTES && !bounds_include(bounds, &history)) {
        history.message =
            intern_format("no proof was found for histories of any length; nothing fails where an "
                          "access may meet the last %u "
                          "writes of its variable, and the oldest that each thread can see",
                          space->precision.level);
        ARRAY_PUSH(bounds, history);
    }
    Bound depth = {.kind = BOUND_DEPTH, .limit = findings->depth - 1};
    if (!findings->is_truncated || bounds_include(bounds, &depth)) return;
    // Such a search goes deep along a few orders, and covers no depth in full.
    if (findings->is_reordered) depth.limit = 0;
    depth.message =
        findings->is_reordered
            ? intern_format("since no proof was possible, the search stopped after %" PRIu64
                            " states",
                            findings->states)
        : is_cut_short
            ? intern_format(
                  "since the %s is already known to be broken, the search "
                  "stopped after all runs of up to %" PRIu64
                  " moves (name a property with --property and a model with --memory to search on)",
                  driver->machine->is_program ? "program" : "lock", depth.limit)
            : word_bound(&depth, (Position){0}, NULL);
    ARRAY_PUSH(bounds, depth);
}

static void append_access(Text *text, const char *what, const Description *access) {
    text_format(text, "the %s of `%s`", what, or_unknown(access->location));
    append_place(text, " at ", access->position);
}

static void tell_of_parts(Text *text, const Description *earlier, const Description *later) {
    append_access(text, "access", later);
    text_append(text, " can pass ");
    append_access(text, "access", earlier);
    text_append(text, ", but a wider atomic access has made them one variable; such runs were not "
                      "searched (a fence between them, or seq_cst on both, mends it)");
}

static void tell_of_buffering(Text *text, const Driver *driver, const BufferedLoad *load,
                              const Description *read, const Description *write) {
    const Description answer = machine_describe(driver->machine, NULL, &load->answer);
    text_append(text, "load buffering is possible: ");
    append_access(text, "write", write);
    text_append(text, " can pass ");
    const bool is_store = operation_is_store(&load->read);
    const char *noun = is_store ? "narrow store" : "update";
    append_access(text, load->read.kind == OPERATION_READ ? "read" : noun, read);
    text_append(text, ", which another thread can then get ahead of");
    append_place(text, " at ", answer.position);
    text_format(text, "; such runs were not searched (%s mends it)",
                is_store ? "a release on the write"
                         : "an acquire on the read, or a release on the write,");
}

void bounds_report_buffering(const Driver *driver, const BufferedLoad *load, Bounds *bounds) {
    const Description read = machine_describe(driver->machine, NULL, &load->read);
    const Description write = machine_describe(driver->machine, NULL, &load->write);
    Text text = {0};
    if (load->is_of_parts)
        tell_of_parts(&text, &read, &write);
    else
        tell_of_buffering(&text, driver, load, &read, &write);
    ARRAY_PUSH(bounds, (Bound){.kind = BOUND_LOAD_BUFFERING,
                               .variable = read.location,
                               .position = read.position,
                               .message = intern_owned(text_take(&text))});
}

// The store to the variable that has taken the most values, bookkeeping apart; or NO_STATE.
static LocalState find_richest_store(const Knowledge *knowledge, uint32_t *values) {
    LocalState richest = NO_STATE;
    for (LocalState state = 0; state < knowledge->states.count; state++) {
        const Operation *operation = machine_operation(knowledge->machine, state);
        if (!knowledge->states.items[state].is_reached || !operation_may_write(operation) ||
            (operation->flags & FLAG_HIDDEN) != 0)
            continue;
        const uint32_t count = knowledge_value_count(knowledge, operation);
        if (count <= *values) continue;
        *values = count;
        richest = state;
    }
    return richest;
}

static LocalState find_farthest_state(const Knowledge *knowledge) {
    const StateFacts *states = knowledge->states.items;
    LocalState farthest = NO_STATE;
    for (LocalState state = 0; state < knowledge->states.count; state++)
        if (states[state].is_reached &&
            (farthest == NO_STATE || states[state].distance > states[farthest].distance))
            farthest = state;
    return farthest;
}

char *bounds_explain_size(const Driver *driver) {
    const Knowledge *knowledge = &driver->knowledge;
    Machine *machine = driver->machine;
    if (knowledge->machine == NULL || driver->extensions != machine->extensions) return NULL;
    Text text = {0};
    text_format(&text, "there are %u threads", machine->thread_count);
    uint32_t values = 2; // a flag is no cause
    const LocalState store = driver->growing_values != NO_STATE
                                 ? driver->growing_values
                                 : find_richest_store(knowledge, &values);
    if (store != NO_STATE) {
        const Operation operation = *machine_operation(machine, store);
        const Description variable = machine_describe(machine, NULL, &operation);
        text_format(&text, "; `%s`", or_unknown(variable.location));
        append_place(&text, " at ", variable.position);
        if (store == driver->growing_values)
            text_append(&text, " keeps growing");
        else
            text_format(&text, " takes %u values, the most of any variable", values);
    }
    const LocalState far = driver->growing_local_states != NO_STATE
                               ? driver->growing_local_states
                               : find_farthest_state(knowledge);
    const Position loop =
        far != NO_STATE ? machine->methods->busiest_loop(machine, far) : (Position){0};
    append_place(&text, "; the loop that goes round most is at ", loop);
    return text_take(&text);
}
