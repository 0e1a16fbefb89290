// Coherence, atomicity, and that the seq_cst operations can be put in an order which extends
//
//   [SC]; (sb | [SC];sw;[SC] | sb;hb;sb)+; [SC]
//   ([SC] | [SC fence];hb); ((mo | rb);[SC] | eco;hb;[SC fence])
//
// That is RC11's condition, with the change that C++20 made. A read takes only a write that has
// been made, so there is no cycle of program order and reads-from.
#include "engine/memory/c11/execution.h"

#include "base/interner.h"

typedef struct Order {
    const Memory *memory;
    uint32_t count;
    EventNumbers members; // the seq_cst events
    uint32_t *variables; // for each event, the number of its location plus one; zero if it has none
    uint32_t variable_count;
    bool *edges; // from member to member
} Order;

static const Event *at(const Order *order, uint32_t number) {
    return execution_event(order->memory, number);
}

// Of two events on one location, the lower leads to the higher in the extended coherence order.
static uint64_t place_of(const Memory *memory, const Event *event) {
    if (event->writes) return 2 * (uint64_t)event->rank;
    return 1 + (event->source == NO_EVENT
                    ? 0
                    : 2 * (uint64_t)execution_event(memory, event->source)->rank);
}

static bool is_coherent_and_atomic(const Memory *memory, uint32_t last) {
    const Event *event = execution_event(memory, last);
    uint32_t next = event->newest;
    for (uint32_t number = 0; number < last; number++) {
        const Event *earlier = execution_event(memory, number);
        if (!events_overlap(earlier, event)) continue;
        const bool is_comparable = earlier->writes || earlier->source == NO_EVENT ||
                                   events_overlap(execution_event(memory, earlier->source), event);
        if (is_comparable && execution_precedes(memory, number, last) &&
            place_of(memory, earlier) > place_of(memory, event))
            return false;
        if (earlier->writes && earlier->rank > event->rank &&
            earlier->rank < execution_event(memory, next)->rank)
            next = number;
    }
    return !event->writes ||
           !(execution_event(memory, next)->reads || execution_event(memory, next)->merges);
}

static bool heads_sequence(const Order *order, uint32_t head, uint32_t write) {
    for (; write != NO_EVENT; write = event_continues(at(order, write)))
        if (write == head ||
            (at(order, head)->is_fence && at(order, head)->thread == at(order, write)->thread &&
             head < write && !at(order, write)->is_plain && !at(order, write)->is_of_library))
            return true;
    return false;
}

static bool synchronises(const Order *order, uint32_t first, uint32_t second) {
    if (!at(order, second)->is_fence)
        return heads_sequence(order, first, at(order, second)->source);
    for (uint32_t read = first; read < second; read++)
        if (at(order, read)->thread == at(order, second)->thread && !at(order, read)->is_plain &&
            !at(order, read)->is_of_library &&
            heads_sequence(order, first, at(order, read)->source))
            return true;
    return false;
}

static void add_happens_before(Order *order, size_t to) {
    const uint32_t second = order->members.items[to];
    uint32_t previous = second;
    while (previous-- > 0 && at(order, previous)->thread != at(order, second)->thread) continue;
    for (size_t from = 0; from < to; from++) {
        const uint32_t first = order->members.items[from];
        const uint32_t thread = at(order, first)->thread;
        order->edges[from * order->members.count + to] |=
            execution_precedes(order->memory, first, second) &&
            (thread == at(order, second)->thread ||
             (previous != NO_EVENT && event_clock(at(order, previous))[thread] > first + 1) ||
             synchronises(order, first, second));
    }
}

static void add_coherence(Order *order, size_t from) {
    const Memory *memory = order->memory;
    const uint32_t first = order->members.items[from];
    uint64_t *lowest = allocate(order->variable_count + 1, sizeof *lowest);
    for (uint32_t number = first; number < order->count; number++) {
        uint64_t *place = &lowest[order->variables[number]];
        if (order->variables[number] != 0 &&
            (number == first ||
             (at(order, first)->is_fence && execution_precedes(memory, first, number))) &&
            (*place == 0 || place_of(memory, at(order, number)) < *place))
            *place = place_of(memory, at(order, number));
    }
    uint32_t earliest[MAX_THREADS] = {0}; // of each thread's events that it leads to, plus one
    for (uint32_t number = order->count; number-- > 0;)
        if (lowest[order->variables[number]] != 0 &&
            place_of(memory, at(order, number)) > lowest[order->variables[number]])
            earliest[at(order, number)->thread] = number + 1;
    for (size_t to = 0; to < order->members.count; to++) {
        const uint32_t second = order->members.items[to];
        const Event *event = at(order, second);
        bool *edge = &order->edges[from * order->members.count + to];
        *edge |= event->writes && lowest[order->variables[second]] != 0 &&
                 place_of(memory, event) > lowest[order->variables[second]];
        for (uint32_t thread = 0; event->is_fence && thread < memory->thread_count; thread++)
            *edge |= earliest[thread] != 0 && event_clock(event)[thread] >= earliest[thread];
    }
    release(lowest);
}

// Members that nothing leads to are taken away one by one.
static bool has_no_cycle(const Order *order) {
    const size_t count = order->members.count;
    uint32_t *incoming = allocate(count, sizeof *incoming);
    EventNumbers ready = {0};
    for (size_t from = 0; from < count; from++)
        for (size_t to = 0; to < count; to++) incoming[to] += order->edges[from * count + to];
    for (uint32_t member = 0; member < count; member++)
        if (incoming[member] == 0) ARRAY_PUSH(&ready, member);
    for (size_t done = 0; done < ready.count; done++)
        for (uint32_t to = 0; to < count; to++)
            if (order->edges[ready.items[done] * count + to] && --incoming[to] == 0)
                ARRAY_PUSH(&ready, to);
    const bool has_none = ready.count == count;
    ARRAY_RELEASE(&ready);
    release(incoming);
    return has_none;
}

static bool has_order(const Memory *memory) {
    Order order = {.memory = memory, .count = execution_count(memory)};
    Interner variables = {0};
    order.variables = allocate(order.count, sizeof *order.variables);
    for (uint32_t number = 0; number < order.count; number++) {
        const Event *event = at(&order, number);
        const uint64_t key[] = {event->address, event->size};
        if (event->is_of_library) continue;
        if (event->size > 0) interner_add(&variables, key, sizeof key);
        if (event->order == ORDER_SEQUENTIAL) ARRAY_PUSH(&order.members, number);
    }
    // The library's accesses count only where the user can see what they wrote.
    for (uint32_t number = 0; number < order.count; number++) {
        const uint64_t key[] = {at(&order, number)->address, at(&order, number)->size};
        const uint32_t variable = interner_find(&variables, key, sizeof key);
        if (variable != NOT_INTERNED) order.variables[number] = variable + 1;
    }
    order.variable_count = interner_count(&variables);
    order.edges = allocate(order.members.count * order.members.count, sizeof *order.edges);
    for (size_t member = 0; member < order.members.count; member++) {
        add_happens_before(&order, member);
        add_coherence(&order, member);
    }
    const bool has = has_no_cycle(&order);
    release(order.edges);
    release(order.variables);
    ARRAY_RELEASE(&order.members);
    interner_release(&variables);
    return has;
}

bool execution_is_consistent(const Memory *memory) {
    return is_coherent_and_atomic(memory, execution_count(memory) - 1) && has_order(memory);
}
