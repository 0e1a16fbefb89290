#include "engine/partial_order/stubborn.h"

#include <string.h>

enum { MOST_STEPS_OUT_OF_A_WAIT = 64 };

bool stubborn_knows(const Footprints *footprints, const Expansion *expansion) {
    for (size_t index = 0; index < expansion->count; index++)
        if (footprints_marks(footprints, expansion->edges[index].entry) == 0) return false;
    return true;
}

void stubborn_learn(Footprints *footprints, const uint64_t *state, const Expansion *expansion) {
    const Tables *tables = footprints->tables;
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        const uint32_t first = tables->first_state[edge.thread];
        footprints_reach(footprints, edge.entry,
                         first + field_get(tables->thread_fields[edge.thread], state),
                         first + tables->entries.items[edge.entry].next);
    }
}

typedef struct Chooser {
    const Footprints *footprints;
    const uint64_t *state;
    const TableState *states[MAX_THREADS];
    const uint64_t *rows[MAX_THREADS];
    uint64_t needs[MAX_THREADS]; // the threads that must be in any set that has this one
    uint64_t has_needs;          // the threads for which that has been worked out
    uint64_t unfinished;
    uint64_t movers;
    uint64_t required; // the threads that have a move which a fair run must make
    uint64_t flushing;
    uint64_t waiting;  // they have a move that closes a wait
    uint64_t barred;   // no set is used with them
    size_t edge_count; // here and below, of the edges that lead to another state
    uint32_t edge_counts[MAX_THREADS];
} Chooser;

static uint64_t threads_with(const Chooser *chooser, Fact fact, uint64_t among) {
    uint64_t threads = 0;
    for (; among != 0; among &= among - 1) {
        const uint32_t thread = (uint32_t)__builtin_ctzll(among);
        threads |= (uint64_t)footprints_have(chooser->footprints, chooser->rows[thread], fact)
                   << thread;
    }
    return threads;
}

// A thread that is blocked needs only those who can let it go on.
static uint64_t add_rivals(const Chooser *chooser, const TableMove *move, uint64_t needs) {
    const Footprints *footprints = chooser->footprints;
    if ((chooser->movers >> move->move.thread & 1) == 0 &&
        operation_may_block(machine_operation(footprints->tables->machine, move->from.local)))
        return needs;
    Dependency list[MOST_DEPENDENCIES];
    for (uint32_t count = space_list_dependencies(footprints->space, move, list); count-- > 0;)
        needs |= threads_with(
            chooser, footprints_look_at_resource(footprints, list[count]) + !list[count].changes,
            chooser->unfinished & ~needs);
    return needs;
}

static uint64_t find_needs(const Chooser *chooser, uint32_t thread) {
    const Footprints *footprints = chooser->footprints;
    const Tables *tables = footprints->tables;
    const TableState *from = chooser->states[thread];
    uint64_t needs = UINT64_C(1) << thread;
    if (from->move_count == 1 &&
        data_cells_have(&footprints->data, tables->moves.items[from->first_move].cell))
        return needs;
    for (uint32_t number = 0; number < from->move_count; number++) {
        const TableMove *move = &tables->moves.items[from->first_move + number];
        if (footprints->space->resource_count > 0) needs = add_rivals(chooser, move, needs);
        if (!footprints_know_cell(footprints, move->cell)) continue;
        const uint32_t content = field_get(tables->cell_fields.items[move->cell], chooser->state);
        const Entry entry = tables->entries.items[move->first_entry + content];
        const bool changes =
            entry.outcome == OUTCOME_MOVES && space_entry_writes(footprints->space, move, content);
        // Whoever changes a cell looks at it too.
        needs |=
            threads_with(chooser, footprints_look_at(footprints, move->cell, content) + !changes,
                         chooser->unfinished & ~needs);
    }
    if (!footprints_heed_race(footprints, from) || (chooser->movers >> thread & 1) == 0)
        return needs;
    const Operation *access = machine_operation(tables->machine, from->origin.local);
    Fact facts[MOST_RACE_FACTS];
    for (uint32_t count = footprints_race_facts(footprints, access, facts); count-- > 0;)
        needs |= threads_with(chooser, facts[count] + !operation_may_write(access),
                              chooser->unfinished & ~needs);
    return needs;
}

// Gives the moves in the set, or `most` once it is sure to have that many or to be of no use.
static size_t close_set(Chooser *chooser, uint64_t *set, uint64_t barred, size_t most) {
    size_t count = 0;
    for (uint64_t done = 0; done != *set;) {
        const uint32_t thread = (uint32_t)__builtin_ctzll(*set & ~done);
        const uint64_t bit = UINT64_C(1) << thread;
        if ((chooser->has_needs & bit) == 0) chooser->needs[thread] = find_needs(chooser, thread);
        chooser->has_needs |= bit;
        done |= bit;
        *set |= chooser->needs[thread];
        count = 0;
        for (uint64_t rest = *set & chooser->movers; rest != 0; rest &= rest - 1)
            count += chooser->edge_counts[__builtin_ctzll(rest)];
        if (count >= most || (*set & barred) != 0) return most;
    }
    return count;
}

// Whether a thread in this state must leave its wait, or block, as long as no cell changes. False
// if that cannot be told within the steps that are left. A silent step is no way out, since the
// peer may then be put back before it.
static bool leaves_wait(const Chooser *chooser, const TableState *from, uint32_t *steps_left) {
    const Tables *tables = chooser->footprints->tables;
    for (uint32_t number = 0; number < from->move_count; number++) {
        const TableMove *move = &tables->moves.items[from->first_move + number];
        const uint32_t index =
            move->first_entry + field_get(tables->cell_fields.items[move->cell], chooser->state);
        const Entry entry = tables->entries.items[index];
        const bool waits = (footprints_marks(chooser->footprints, index) & ENTRY_WAITS) != 0;
        if (!waits && footprints_pass_over(chooser->footprints, index)) return false;
        if (!waits || (entry.flags & MOVE_SPURIOUS) != 0) continue;
        const TableState *next =
            &tables->states.items[tables->first_state[move->move.thread] + entry.next];
        if (next == from || (*steps_left)-- == 0 || !leaves_wait(chooser, next, steps_left))
            return false;
    }
    return true;
}

static bool leads(const Chooser *chooser, uint32_t thread) {
    uint32_t steps_left = MOST_STEPS_OUT_OF_A_WAIT;
    return (chooser->flushing >> thread & 1) != 0 ||
           leaves_wait(chooser, chooser->states[thread], &steps_left);
}

static bool writes_behind(const Space *space, Edge edge) {
    const TableMove *move = &space->tables->moves.items[edge.move];
    return edge.age > 0 && space_entry_writes(space, move, edge.entry - move->first_entry);
}

static void note_edges(Chooser *chooser, const Expansion *expansion) {
    const Tables *tables = chooser->footprints->tables;
    for (size_t index = 0; index < expansion->count; index++) {
        const Edge edge = expansion->edges[index];
        const uint64_t *successor = expansion_successor(expansion, index);
        const uint64_t bit = UINT64_C(1) << edge.thread;
        const uint8_t marks = footprints_marks(chooser->footprints, edge.entry);
        const bool counts =
            (marks & ENTRY_CLOSES_WAIT) == 0 ||
            memcmp(successor, chooser->state, expansion->words * sizeof *successor) != 0;
        if ((chooser->movers & bit) == 0) chooser->edge_counts[edge.thread] = 0;
        chooser->movers |= bit;
        chooser->edge_counts[edge.thread] += counts;
        chooser->edge_count += counts;
        if ((edge.flags & (MOVE_SPURIOUS | MOVE_BY_LUCK)) == 0) chooser->required |= bit;
        if ((edge.flags & MOVE_FLUSH) != 0) chooser->flushing |= bit;
        if ((marks & ENTRY_CLOSES_WAIT) != 0) chooser->waiting |= bit;
        if ((marks & ENTRY_CLOSES_LOOP) != 0 ||
            ((marks & ENTRY_WAITS) != 0 && writes_behind(chooser->footprints->space, edge)) ||
            (tables->has_sections && tables_thread(tables, successor, edge.thread)->is_in_section))
            chooser->barred |= bit;
    }
}

uint64_t stubborn_threads(const Footprints *footprints, const uint64_t *state,
                          const Expansion *expansion) {
    const Tables *tables = footprints->tables;
    if (expansion->count == 0 ||
        expansion->edges[0].thread == expansion->edges[expansion->count - 1].thread)
        return UINT64_MAX;
    Chooser chooser;
    chooser.footprints = footprints;
    chooser.state = state;
    chooser.has_needs = chooser.unfinished = chooser.movers = chooser.barred = 0;
    chooser.required = chooser.flushing = chooser.waiting = chooser.edge_count = 0;
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const TableState *own = chooser.states[thread] = tables_thread(tables, state, thread);
        chooser.rows[thread] = footprints_row(footprints, (size_t)(own - tables->states.items));
        chooser.unfinished |= (uint64_t)(own->move_count > 0) << thread;
    }
    note_edges(&chooser, expansion);
    uint64_t best = UINT64_MAX;
    size_t fewest = chooser.edge_count;
    for (uint64_t seeds = chooser.required & ~chooser.barred; seeds != 0 && fewest > 1;
         seeds &= seeds - 1) {
        const uint64_t seed = seeds & (0 - seeds);
        const bool is_leader =
            chooser.waiting == 0 || leads(&chooser, (uint32_t)__builtin_ctzll(seed));
        uint64_t set = seed;
        const size_t count =
            close_set(&chooser, &set, chooser.barred | (is_leader ? 0 : chooser.waiting), fewest);
        if (count < fewest) best = set;
        if (count < fewest) fewest = count;
        // A set that has this thread has all of its set, and so is no better.
        if (is_leader) chooser.barred |= seed;
    }
    return best;
}
