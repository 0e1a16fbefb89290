#include "engine/search/happens_before.h"

#include "base/limits.h"
#include "base/status_line.h"

// A *knower* is a thread, or after those a cell through which threads synchronise. A state has a
// *row* for each, and in that some bytes for each thread. Those have two bits for each data cell:
// the knower lacks that thread's last read of it, and its last write.
enum {
    LACKS_READ = 1,
    LACKS_WRITE = 2,
    CELLS_IN_A_BYTE = 4,
    MOST_BYTES_AT_ONCE = 256 << 20, // of all states; with more, the cells are taken in turns
    STATES_BETWEEN_POLLS = 1 << 12,
};

typedef enum EventKind {
    EVENT_NONE,
    EVENT_READ,
    EVENT_WRITE,
    EVENT_LOOK,   // at a knower's cell
    EVENT_CHANGE, // of one
    EVENT_CREATE,
    EVENT_JOIN,
} EventKind;

// What an edge does to order.
typedef struct Event {
    uint32_t kind : 3;     // an EventKind
    uint32_t subject : 29; // the cell; or the thread that is created or joined
} Event;

typedef struct CellUse {
    uint64_t users;
    bool is_written;
    uint32_t number; // among the data cells that could race, or else among the knowers; plus one
} CellUse;

typedef struct Flow {
    const Graph *graph;
    const Peers *peers; // or NULL
    DataCells *data;
    Event *events;  // by the place of each edge
    uint8_t *spans; // for each state, a bit for each group of peers in whose span it is
    CellUse *uses;
    uint32_t knowers;
    uint32_t data_count;

    // Of the present turn.
    uint32_t first_data;
    uint32_t width; // the bytes for one thread in a row
    size_t row_size;
    size_t state_size;
    uint8_t *lacks;   // of each state
    uint8_t *work;    // room for two states
    bool *is_due;     // for each state: its successors have yet to take in what it lacks
    bool *is_doubted; // for each cell
} Flow;

// A thread that is yet to be created waits for one cell, which nothing else can let it pass.
static uint32_t thread_started_by(const Tables *tables, const uint64_t *state, uint32_t cell) {
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const TableState *own = tables_thread(tables, state, thread);
        if (own->phase != PHASE_IDLE || own->move_count != 1) continue;
        const TableMove *move = &tables->moves.items[own->first_move];
        if (move->cell == cell &&
            tables->entries
                    .items[move->first_entry + field_get(tables->cell_fields.items[cell], state)]
                    .outcome == OUTCOME_DISABLED)
            return thread;
    }
    return MAX_THREADS;
}

static Event event(EventKind kind, uint32_t subject) {
    return (Event){kind & 7U, subject & ((1U << 29) - 1)};
}

static void locate_states(Flow *flow) {
    for (size_t number = 0; number < flow->graph->states.count; number++)
        for (size_t index = 0; index < flow->peers->groups.count; index++) {
            uint32_t stances[MOST_NAMED_THREADS];
            if (span_locate(&flow->peers->groups.items[index].span,
                            graph_state(flow->graph, number), stances) != 0)
                flow->spans[number] |= (uint8_t)(1U << index);
        }
}

// A peer may stand in another's place, and so take that one's silent steps. So those give no order,
// and their accesses are judged all at once, where the span begins.
static bool is_silent(const Flow *flow, size_t number, uint32_t thread, uint32_t cell) {
    for (uint32_t rest = flow->peers != NULL ? flow->spans[number] : 0; rest != 0;
         rest &= rest - 1) {
        const Span *span = &flow->peers->groups.items[__builtin_ctz(rest)].span;
        if ((span->members >> thread & 1) != 0 && span->keepers[cell] != CELL_COMMON) return true;
    }
    return false;
}

// The access of a thread that is alone is ordered with every other, by its creates and joins.
static Event event_of(const Flow *flow, size_t number, Edge edge, bool has_idle_thread) {
    const Tables *tables = flow->graph->tables;
    const uint64_t *state = graph_state(flow->graph, number);
    const TableMove *move = &tables->moves.items[edge.move];
    const Operation *operation = machine_operation(tables->machine, move->from.local);
    const bool changes =
        tables->entries.items[edge.entry].content != edge.entry - move->first_entry;
    if (is_silent(flow, number, edge.thread, move->cell)) return event(EVENT_NONE, 0);
    if (data_cells_have(flow->data, move->cell))
        return (operation->flags & FLAG_ALONE) != 0
                   ? event(EVENT_NONE, 0)
                   : event(changes || operation_may_write(operation) ? EVENT_WRITE : EVENT_READ,
                           move->cell);
    if (move->cell == NO_CELL || tables_thread(tables, state, edge.thread)->phase == PHASE_IDLE)
        return event(EVENT_NONE, 0);
    const uint32_t joined = tables->machine->methods->joined_thread(tables->machine, operation);
    if (joined < MAX_THREADS && tables_thread(tables, state, joined)->phase == PHASE_FINISHED)
        return event(EVENT_JOIN, joined);
    const uint32_t created =
        changes && has_idle_thread ? thread_started_by(tables, state, move->cell) : MAX_THREADS;
    return created < MAX_THREADS ? event(EVENT_CREATE, created)
                                 : event(changes ? EVENT_CHANGE : EVENT_LOOK, move->cell);
}

static void note_events(Flow *flow) {
    const Graph *graph = flow->graph;
    Expansion expansion;
    expansion_start(&expansion, graph->space);
    for (size_t number = 0; number < graph->expanded; number++) {
        if (number % STATES_BETWEEN_POLLS == 0 && limits_reached()) break;
        graph_expand(graph, number, &expansion);
        for (size_t edge = 0; edge < expansion.count; edge++) {
            const Event made =
                event_of(flow, number, expansion.edges[edge], expansion.duties.idle != 0);
            flow->events[graph_edge_place(graph, graph_record(graph, number), edge)] = made;
            if (made.kind == EVENT_NONE || made.kind >= EVENT_CREATE) continue;
            flow->uses[made.subject].users |= UINT64_C(1) << expansion.edges[edge].thread;
            flow->uses[made.subject].is_written |=
                made.kind == EVENT_WRITE || made.kind == EVENT_CHANGE;
        }
    }
    expansion_release(&expansion);
}

// A cell that only one thread uses, or that nobody writes, neither races nor orders.
static void number_cells(Flow *flow) {
    const Tables *tables = flow->graph->tables;
    flow->knowers = tables->thread_count;
    for (uint32_t cell = 0; cell < tables->cells.list.count; cell++) {
        CellUse *use = &flow->uses[cell];
        // Several peers may take their turns at one place.
        if (flow->peers != NULL) use->users = peers_of(flow->peers, use->users);
        for (size_t index = 0; flow->peers != NULL && index < flow->peers->groups.count; index++) {
            const Span *span = &flow->peers->groups.items[index].span;
            use->users |= span->keepers[cell] != CELL_COMMON ? span->users[cell] : 0;
            use->is_written |= span->keepers[cell] < MAX_THREADS;
        }
        if (use->is_written && (use->users & (use->users - 1)) != 0)
            use->number = data_cells_have(flow->data, cell) ? ++flow->data_count : ++flow->knowers;
    }
}

static void learn(const Flow *flow, uint8_t *lacks, uint32_t learner, uint32_t teller) {
    uint8_t *own = lacks + learner * flow->row_size;
    const uint8_t *other = lacks + teller * flow->row_size;
    for (size_t index = 0, size = flow->row_size; index < size; index++) own[index] &= other[index];
}

// Where a data cell's bits are, among those of the present turn.
typedef struct Bits {
    bool is_in_turn;
    uint32_t byte;
    uint32_t shift;
} Bits;

static Bits bits_of(const Flow *flow, uint32_t cell) {
    const uint32_t number = flow->uses[cell].number - 1 - flow->first_data;
    return (Bits){flow->uses[cell].number != 0 && number < flow->width * CELLS_IN_A_BYTE,
                  number / CELLS_IN_A_BYTE, 2 * (number % CELLS_IN_A_BYTE)};
}

static void require_knowledge(const Flow *flow, const uint8_t *lacks, uint32_t thread,
                              uint32_t cell, uint32_t conflicts, uint32_t excepted) {
    const Bits bits = bits_of(flow, cell);
    for (size_t other = 0; bits.is_in_turn && other < flow->graph->tables->thread_count; other++)
        flow->is_doubted[cell] |=
            other != excepted &&
            (lacks[thread * flow->row_size + other * flow->width + bits.byte] >> bits.shift &
             conflicts) != 0;
}

// Whoever comes after a write must know of it, and so of all that came before.
static void make_access(const Flow *flow, uint8_t *lacks, uint32_t thread, Event access) {
    const Bits bits = bits_of(flow, access.subject);
    if (!bits.is_in_turn) return;
    const bool writes = access.kind == EVENT_WRITE;
    const uint32_t conflicts = LACKS_WRITE | (writes ? LACKS_READ : 0U);
    const size_t width = flow->width;
    require_knowledge(flow, lacks, thread, access.subject, conflicts, thread);
    uint8_t *bytes = lacks + bits.byte;
    for (size_t index = 0, end = writes ? flow->state_size : 0; index < end; index += width)
        bytes[index] &= (uint8_t) ~(conflicts << bits.shift);
    for (uint32_t knower = 0; knower < flow->knowers; knower++)
        if (knower != thread)
            bytes[knower * flow->row_size + thread * width] |=
                (uint8_t)((writes ? LACKS_WRITE : LACKS_READ) << bits.shift);
}

// Whoever touches a cell that is not common must know of all that went before. The parent learns of
// a member's own accesses by its join.
static void enter_span(const Flow *flow, const uint8_t *lacks, const Span *span) {
    for (uint32_t cell = 0; cell < flow->graph->tables->cells.list.count; cell++) {
        const uint32_t keeper = span->keepers[cell];
        if (keeper == CELL_COMMON || !data_cells_have(flow->data, cell)) continue;
        const uint64_t users = (span->users[cell] & span->members) | UINT64_C(1) << span->parent;
        for (uint64_t rest = users; rest != 0; rest &= rest - 1)
            require_knowledge(flow, lacks, (uint32_t)__builtin_ctzll(rest), cell,
                              LACKS_WRITE | (keeper != CELL_FROZEN ? LACKS_READ : 0U), keeper);
    }
}

// The edge leads to `target`, whose threads have not yet changed places in `lacks`.
static void enter_spans(const Flow *flow, const uint8_t *lacks, size_t source, size_t target) {
    for (size_t index = 0; index < flow->peers->groups.count; index++)
        if ((flow->spans[source] >> index & 1) == 0 && (flow->spans[target] >> index & 1) != 0)
            enter_span(flow, lacks, &flow->peers->groups.items[index].span);
}

static void rearrange(const Flow *flow, uint8_t *restrict to, const uint8_t *restrict from,
                      Naming naming) {
    const uint32_t threads = flow->graph->tables->thread_count;
    const size_t width = flow->width;
    const size_t row_size = flow->row_size;
    for (uint32_t knower = 0; knower < flow->knowers; knower++)
        memcpy(to + knower * row_size,
               from + (knower < threads ? naming_at(naming, knower) : knower) * row_size, row_size);
    for (uint32_t place = 0; place < threads; place++) {
        const size_t old = naming_at(naming, place);
        for (uint32_t knower = 0, count = old != place ? flow->knowers : 0; knower < count;
             knower++) {
            const uint8_t *row =
                from + (knower < threads ? naming_at(naming, knower) : knower) * row_size;
            for (size_t byte = 0; byte < width; byte++)
                to[knower * row_size + place * width + byte] = row[old * width + byte];
        }
    }
}

static void apply(const Flow *flow, uint8_t *lacks, uint32_t thread, Event made) {
    if (made.kind == EVENT_CREATE) learn(flow, lacks, made.subject, thread);
    if (made.kind == EVENT_JOIN) learn(flow, lacks, thread, made.subject);
    if (made.kind == EVENT_NONE || made.kind >= EVENT_CREATE ||
        flow->uses[made.subject].number == 0)
        return;
    if (made.kind == EVENT_READ || made.kind == EVENT_WRITE) {
        make_access(flow, lacks, thread, made);
        return;
    }
    const uint32_t knower = flow->uses[made.subject].number - 1;
    learn(flow, lacks, thread, knower);
    if (made.kind == EVENT_CHANGE) learn(flow, lacks, knower, thread);
}

// True if the state lacked less.
static bool add_lacks(uint8_t *restrict state, const uint8_t *restrict more, size_t size) {
    uint8_t news = 0;
    for (size_t index = 0; index < size; index++) {
        news |= more[index] & (uint8_t)~state[index];
        state[index] |= more[index];
    }
    return news != 0;
}

// Gives the lowest successor that has become due, or else the count of states.
static size_t pass_on(const Flow *flow, size_t number) {
    const Graph *graph = flow->graph;
    const uint32_t *record = graph_record(graph, number);
    const Labelling *labelling = graph_labelling(graph, record);
    size_t lowest = graph->expanded;
    for (uint32_t edge = 0; edge < labelling->count; edge++) {
        const uint32_t target = record[1 + edge];
        uint8_t *lacks =
            memcpy(flow->work, flow->lacks + number * flow->state_size, flow->state_size);
        apply(flow, lacks, labelling->labels[edge].thread,
              flow->events[graph_edge_place(graph, record, edge)]);
        if (flow->peers != NULL) enter_spans(flow, lacks, number, target);
        if (flow->peers != NULL && graph_naming(record, labelling, edge) != NAMING_IDENTITY) {
            lacks += flow->state_size;
            rearrange(flow, lacks, flow->work, graph_naming(record, labelling, edge));
        }
        if (target >= graph->expanded ||
            !add_lacks(flow->lacks + target * flow->state_size, lacks, flow->state_size))
            continue;
        flow->is_due[target] = true;
        if (target < lowest) lowest = target;
    }
    return lowest;
}

// Most edges lead to later states, so few sweeps are needed.
static void take_turn(Flow *flow) {
    const size_t states = flow->graph->expanded;
    memset(flow->lacks, 0, states * flow->state_size);
    memset(flow->is_due, true, states);
    for (size_t first = 0, next = states; first < states; first = next, next = states) {
        status_line_update("ordering accesses", states, flow->graph->findings.depth);
        for (size_t number = first; number < states; number++) {
            if (number % STATES_BETWEEN_POLLS == 0 && limits_reached()) return;
            if (!flow->is_due[number]) continue;
            flow->is_due[number] = false;
            const size_t lowest = pass_on(flow, number);
            if (lowest <= number && lowest < next) next = lowest;
        }
    }
}

static void take_turns(Flow *flow) {
    const size_t states = flow->graph->expanded;
    const size_t threads = flow->graph->tables->thread_count;
    const size_t wanted = (flow->data_count + CELLS_IN_A_BYTE - 1) / CELLS_IN_A_BYTE;
    const size_t allowed = 1 + MOST_BYTES_AT_ONCE / (states * threads * flow->knowers);
    flow->width = (uint32_t)(wanted < allowed ? wanted : allowed);
    flow->row_size = threads * flow->width;
    flow->state_size = flow->knowers * flow->row_size;
    flow->lacks = try_allocate(states, flow->state_size);
    flow->is_due = try_allocate(states, sizeof *flow->is_due);
    flow->work = allocate(2, flow->state_size);
    for (; flow->first_data < flow->data_count && !limits_reached();
         flow->first_data += flow->width * CELLS_IN_A_BYTE)
        take_turn(flow);
    release(flow->lacks);
    release(flow->is_due);
    release(flow->work);
}

bool happens_before_finds_doubt(const Graph *graph) {
    DataCells *data = &graph->footprints->data;
    const size_t cells = graph->tables->cells.list.count;
    const size_t before = data->count;
    if (before == 0 || graph->expanded == 0) return false;
    Flow flow = {.graph = graph,
                 .peers = graph->footprints->peers,
                 .data = data,
                 .events = try_allocate(graph->records.count, sizeof(Event)),
                 .spans = try_allocate(graph->states.count, 1),
                 .uses = allocate(cells, sizeof(CellUse)),
                 .is_doubted = allocate(cells, sizeof(bool))};
    if (flow.peers != NULL && !limits_reached()) locate_states(&flow);
    if (!limits_reached()) note_events(&flow);
    number_cells(&flow);
    if (flow.data_count > 0) take_turns(&flow);
    for (uint32_t cell = 0; cell < cells; cell++)
        if (flow.is_doubted[cell]) data_cells_remove(data, cell);
    release(flow.events);
    release(flow.spans);
    release(flow.uses);
    release(flow.is_doubted);
    return data->count < before;
}
