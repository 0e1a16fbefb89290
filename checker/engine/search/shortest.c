// A* over (length, switches). Switches depend on who moved last, so a state is taken again for each
// thread that reaches it at its best cost. A worse cost is never needed: it is worse by a switch at
// least, which is all that the last thread can save.
//
// A step that no other thread can notice, such as a write joining the buffer, can be put off until
// just before the move that needs it, or dropped if none does. That adds no length and no switch.
// So unless it reaches a landmark it is taken only together with that move.
#include "engine/search/shortest.h"

#include "base/limits.h"
#include "base/status_line.h"
#include "engine/search/state_set.h"
#include "engine/space/table_space.h"

#include <string.h>

enum { NODES_BETWEEN_UPDATES = 1 << 14, MOST_QUIET_STEPS = 16 };

typedef struct Best {
    uint64_t cost; // the length above the switches
    uint64_t last_threads;
} Best;

typedef struct Node {
    uint64_t cost;
    uint32_t state;
    uint32_t parent;
    Move move;
} Node;

typedef struct Waiting {
    uint64_t priority;
    uint32_t node; // earlier nodes go first among equals
} Waiting;

typedef struct Search {
    const Tables *tables;
    const Target *target;
    Findings *findings;
    Expansion ahead; // of one thread, after a step that was put off
    uint64_t *scratch;
    StateSet states;
    ARRAY(Best) best;
    ARRAY(Node) nodes;
    ARRAY(Waiting) heap;
} Search;

static bool goes_first(Waiting one, Waiting other) {
    return one.priority != other.priority ? one.priority < other.priority : one.node < other.node;
}

static void heap_push(Search *search, Waiting waiting) {
    Waiting *heap = search->heap.items;
    size_t place = search->heap.count++;
    for (; place > 0 && goes_first(waiting, heap[(place - 1) / 2]); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = waiting;
}

static uint32_t heap_pop(Search *search) {
    Waiting *heap = search->heap.items;
    const uint32_t first = heap[0].node;
    const size_t count = --search->heap.count;
    size_t place = 0;
    for (size_t child = 1; child < count; place = child, child = 2 * child + 1) {
        if (child + 1 < count && goes_first(heap[child + 1], heap[child])) child++;
        if (!goes_first(heap[child], heap[count])) break;
        heap[place] = heap[child];
    }
    heap[place] = heap[count];
    return first;
}

static bool reserve(Search *search, size_t more) {
    if (search->nodes.count + more > UINT32_MAX) limits_stop(STOP_MEMORY);
    return !limits_reached() && state_set_reserve(&search->states, more) &&
           ARRAY_TRY_RESERVE(&search->best, search->best.count + more) &&
           ARRAY_TRY_RESERVE(&search->nodes, search->nodes.count + more) &&
           ARRAY_TRY_RESERVE(&search->heap, search->heap.count + more);
}

static void offer(Search *search, const uint64_t *state, Node node) {
    const Target *target = search->target;
    if (target->within != NULL && state_set_find(target->within, state) == NOT_IN_SET) return;
    const uint64_t left = target->estimate != NULL ? target->estimate(target->context, state) : 0;
    if (left == OUT_OF_REACH) return;
    node.state = state_set_add(&search->states, state);
    if (node.state == search->best.count) ARRAY_PUSH(&search->best, (Best){UINT64_MAX, 0});
    Best *best = &search->best.items[node.state];
    const uint64_t thread = UINT64_C(1) << node.move.thread;
    if (node.cost < best->cost) *best = (Best){node.cost, 0};
    if (node.cost > best->cost || (best->last_threads & thread) != 0) return;
    best->last_threads |= thread;
    heap_push(search, (Waiting){node.cost + (left << 32), (uint32_t)search->nodes.count});
    ARRAY_PUSH(&search->nodes, node);
}

static bool is_allowed(const Search *search, const TableMove *move) {
    const uint64_t movers = search->target->movers;
    return movers == 0 || ((movers >> move->move.thread & 1) != 0 &&
                           !search->tables->start->memory.model->is_spurious(
                               machine_operation(search->tables->machine, move->from.local),
                               move->move.alternative));
}

static Node node_after(const Search *search, uint32_t parent, Edge edge) {
    const Node *from = &search->nodes.items[parent];
    const TableMove *move = &search->tables->moves.items[edge.move];
    const bool switches = parent != 0 && edge.thread != from->move.thread;
    return (Node){from->cost + ((uint64_t)move->length << 32) + switches, 0, parent,
                  edge_move(search->tables, edge)};
}

static bool can_be_put_off(const Search *search, Edge edge, const uint64_t *successor) {
    const Tables *tables = search->tables;
    const Target *target = search->target;
    const TableMove *move = &tables->moves.items[edge.move];
    if (target->is_landmark == NULL || move->cell != NO_CELL) return false;
    const Operation *operation = machine_operation(tables->machine, move->from.local);
    return operation->kind != OPERATION_READ && operation->kind != OPERATION_CHOOSE &&
           (operation->flags & FLAG_IN_SECTION) == 0 &&
           (operation->kind != OPERATION_START || operation->operand == 0) &&
           !target->is_landmark(target->context, tables_thread(tables, successor, edge.thread));
}

// Follows one thread through such steps, and offers what can come of them.
static void offer_after_quiet_steps(Search *search, uint32_t parent, Edge edge,
                                    const uint64_t *successor) {
    const Tables *tables = search->tables;
    const Expansion *ahead = &search->ahead;
    const size_t nodes_before = search->nodes.count;
    const size_t waiting_before = search->heap.count;
    for (uint32_t steps = 1; successor != NULL; steps++) {
        // Only the flush of this very write needs it.
        const bool may_flush = tables->moves.items[edge.move].from.part == EMPTY_PART;
        const Node quiet = node_after(search, parent, edge);
        parent = (uint32_t)search->nodes.count;
        ARRAY_PUSH(&search->nodes, quiet);
        memcpy(search->scratch, successor, tables->words * sizeof *successor);
        table_space_expand_thread(tables, search->scratch, edge.thread, &search->ahead,
                                  search->findings);
        successor = NULL;
        for (size_t index = 0; index < ahead->count; index++) {
            const uint64_t *next = expansion_successor(ahead, index);
            if (!is_allowed(search, &tables->moves.items[ahead->edges[index].move])) continue;
            if (steps < MOST_QUIET_STEPS && can_be_put_off(search, ahead->edges[index], next)) {
                edge = ahead->edges[index];
                successor = next;
            } else if (may_flush || (ahead->edges[index].flags & MOVE_FLUSH) == 0) {
                offer(search, next, node_after(search, parent, ahead->edges[index]));
            }
        }
    }
    if (search->heap.count == waiting_before) search->nodes.count = nodes_before;
}

static void offer_successors(Search *search, uint32_t parent, const Expansion *expansion) {
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        const uint64_t *successor = expansion_successor(expansion, index);
        if (!is_allowed(search, &search->tables->moves.items[edge.move])) continue;
        if (can_be_put_off(search, edge, successor))
            offer_after_quiet_steps(search, parent, edge, successor);
        else
            offer(search, successor, node_after(search, parent, edge));
    }
}

static void append_path(const Search *search, uint32_t last, Path *path) {
    const Node *nodes = search->nodes.items;
    for (uint32_t node = last; node != 0; node = nodes[node].parent) ARRAY_PUSH(path, (Move){0});
    size_t place = path->count;
    for (uint32_t node = last; node != 0; node = nodes[node].parent)
        path->items[--place] = nodes[node].move;
}

bool shortest_find(const Space *space, const Target *target, Findings *findings, Path *path,
                   uint64_t *end) {
    Search search = {.tables = space->tables,
                     .target = target,
                     .findings = findings,
                     .scratch = allocate(space->words, sizeof(uint64_t))};
    expansion_start(&search.ahead, space);
    state_set_start(&search.states, space->words);
    Expansion expansion;
    expansion_start(&expansion, space);

    if (reserve(&search, 1))
        offer(&search, target->start != NULL ? target->start : search.scratch, (Node){0});

    bool is_found = false;
    while (!is_found && search.heap.count > 0 &&
           reserve(&search, space->most_edges + 2 * MOST_QUIET_STEPS * (size_t)space->most_edges)) {
        findings->is_truncated =
            target->most_states != 0 && search.states.count > target->most_states;
        if (findings->is_truncated) break;
        const uint32_t number = heap_pop(&search);
        const Node node = search.nodes.items[number];
        if (node.cost > search.best.items[node.state].cost) continue;
        if (number % NODES_BETWEEN_UPDATES == 0)
            status_line_update("finding the shortest trace", search.states.count, node.cost >> 32);
        const uint64_t *state = state_set_get(&search.states, node.state);
        is_found = target->is_reached(target->context, state);
        if (is_found) {
            append_path(&search, number, path);
            if (end != NULL) memcpy(end, state, space->words * sizeof *end);
        } else {
            space_expand(space, state, &expansion, findings);
            offer_successors(&search, number, &expansion);
        }
    }
    findings->states = search.states.count;
    findings->is_complete = !is_found && search.heap.count == 0 && !limits_reached();
    release(search.scratch);
    expansion_release(&search.ahead);
    expansion_release(&expansion);
    state_set_release(&search.states);
    ARRAY_RELEASE(&search.best);
    ARRAY_RELEASE(&search.nodes);
    ARRAY_RELEASE(&search.heap);
    return is_found;
}
