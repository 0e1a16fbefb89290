// Why this is sound. A cycle of states brings each thread's state and each cell's content back. So
// each of its entries lies on a cycle in the small graph of its thread's states, and in that of its
// cell's contents. Entries that do not are dropped, which may break more of those cycles, and so
// on.
//
// A cycle also stays in one component of each small graph. Those are taken case by case, for the
// victim and for the cells that it looks at. A fair cycle has a step or a pause of the victim, so a
// case that leaves it none has no such cycle.
//
// In the filter lock, a thread waits only while a cell names it, and nobody else writes that name.
// So nobody passes that level, and then nobody can come round at all.
#include "engine/properties/sieve.h"

#include "engine/symmetry/swap.h"

enum {
    MOST_WORK = 5000000,
    MOST_ENTRIES_TO_MARK = 50000,
    EVERY_THREAD = MAX_THREADS,
    NO_SLOT = INT32_MAX
};

// An entry, as an arrow between two values of its thread's slot and one between two of its cell's.
// One that is no move stands for a pause, and its arrows are loops.
typedef struct Arc {
    uint32_t slots[2];
    uint32_t from[2];
    uint32_t to[2];
    uint8_t flags;
} Arc;

typedef ARRAY(Arc) Arcs;

typedef struct Sieve {
    Slots slots;
    uint32_t victim; // whose calls do not return
    uint64_t work;
} Sieve;

static void add_arcs(const Sieve *sieve, const Tables *tables, uint32_t thread, uint32_t state,
                     Arcs *arcs) {
    const uint32_t *bases = sieve->slots.bases;
    const TableState *from = &tables->states.items[state];
    bool has_step = false;
    for (uint32_t number = 0; number < from->move_count; number++) {
        const TableMove *move = &tables->moves.items[from->first_move + number];
        const uint32_t slot = tables->thread_count + move->cell;
        has_step |= !move->move.is_flush;
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
            const Entry entry = tables->entries.items[move->first_entry + content];
            Arc arc = {
                {thread, slot}, {state, bases[slot] + content}, {state, bases[slot] + content}, 0};
            if (entry.outcome == OUTCOME_MOVES && (entry.flags & MOVE_SPURIOUS) == 0) {
                arc.to[0] = bases[thread] + entry.next;
                arc.to[1] = bases[slot] + entry.content;
                arc.flags = entry.flags;
            }
            const bool is_victim = thread == sieve->victim || sieve->victim == EVERY_THREAD;
            if (!is_victim || (arc.flags & MOVE_RETURNS) == 0) ARRAY_PUSH(arcs, arc);
        }
    }
    const uint32_t none = tables->thread_count + NO_CELL;
    if (!has_step)
        ARRAY_PUSH(arcs, (Arc){{thread, none}, {state, bases[none]}, {state, bases[none]}, 0});
}

typedef struct Arrows {
    uint32_t *firsts; // by value; each arrow is an arc's number and side, plus one
    uint32_t *nexts;
} Arrows;

static Arrows arrows_of(const Arcs *arcs, uint32_t values, bool is_backwards) {
    const Arrows arrows = {allocate(values, sizeof(uint32_t)),
                           allocate(2 * arcs->count, sizeof(uint32_t))};
    for (uint32_t arrow = 0; arrow < 2 * arcs->count; arrow++) {
        const Arc *arc = &arcs->items[arrow / 2];
        uint32_t *first = &arrows.firsts[(is_backwards ? arc->to : arc->from)[arrow % 2]];
        arrows.nexts[arrow] = *first;
        *first = arrow + 1;
    }
    return arrows;
}

typedef ARRAY(uint32_t) Values;

// Marks all that the root leads to and that is not yet marked, and lists it as it is finished with.
static void spread(const Arcs *arcs, Arrows arrows, bool is_backwards, uint32_t root,
                   uint32_t *marks, Values *finished) {
    Values path = {0};
    marks[root] = root + 1;
    ARRAY_PUSH(&path, root);
    while (path.count > 0) {
        uint32_t *first = &arrows.firsts[path.items[path.count - 1]];
        if (*first == 0 || arcs->items == NULL) {
            ARRAY_PUSH(finished, path.items[--path.count]);
            continue;
        }
        const uint32_t arrow = *first - 1;
        const Arc *arc = &arcs->items[arrow / 2];
        const uint32_t target = (is_backwards ? arc->from : arc->to)[arrow % 2];
        *first = arrows.nexts[arrow];
        if (marks[target] != 0) continue;
        marks[target] = root + 1;
        ARRAY_PUSH(&path, target);
    }
    ARRAY_RELEASE(&path);
}

// Kosaraju's algorithm. Gives each value one of its component, plus one.
static uint32_t *find_components(const Arcs *arcs, uint32_t values) {
    uint32_t *marks = NULL;
    Values order = {.items = allocate(values + 1, sizeof(uint32_t)), .capacity = values + 1};
    for (uint32_t pass = 0; pass < 2; pass++) {
        release(marks);
        marks = allocate(values, sizeof *marks);
        const Arrows arrows = arrows_of(arcs, values, pass == 1);
        for (uint32_t index = values; index-- > 0;) {
            const uint32_t root = pass == 0 ? index : order.items[index];
            if (marks[root] == 0) spread(arcs, arrows, pass == 1, root, marks, &order);
        }
        release(arrows.firsts);
        release(arrows.nexts);
    }
    ARRAY_RELEASE(&order);
    return marks;
}

// Gives the components of what is left.
static uint32_t *keep_cycles(Sieve *sieve, Arcs *arcs) {
    const uint32_t values = sieve->slots.bases[sieve->slots.count];
    for (;;) {
        uint32_t *components = find_components(arcs, values);
        sieve->work += values + arcs->count;
        const size_t before = arcs->count;
        arcs->count = 0;
        for (size_t index = 0; index < before; index++) {
            const Arc arc = arcs->items[index];
            if (components[arc.from[0]] == components[arc.to[0]] &&
                components[arc.from[1]] == components[arc.to[1]])
                arcs->items[arcs->count++] = arc;
        }
        if (arcs->count == before || sieve->work > MOST_WORK) return components;
        release(components);
    }
}

// Zero if the arc does not concern the slot.
static uint32_t component_in(const Arc *arc, const uint32_t *components, uint32_t slot) {
    return arc->slots[0] == slot   ? components[arc->from[0]]
           : arc->slots[1] == slot ? components[arc->from[1]]
                                   : 0;
}

static uint32_t find_slot_to_split(const Sieve *sieve, const Arcs *arcs,
                                   const uint32_t *components) {
    uint32_t *met = allocate(sieve->slots.count, sizeof *met);
    bool *is_split = allocate(sieve->slots.count, sizeof *is_split);
    for (uint32_t arrow = 0; arrow < 2 * arcs->count; arrow++) {
        const uint32_t slot = arcs->items[arrow / 2].slots[arrow % 2];
        const uint32_t component = components[arcs->items[arrow / 2].from[arrow % 2]];
        is_split[slot] |= met[slot] != 0 && met[slot] != component;
        met[slot] = component;
    }
    uint32_t found = is_split[sieve->victim] ? sieve->victim : NO_SLOT;
    for (const Arc *arc = arcs->items; found == NO_SLOT && arc < arcs->items + arcs->count; arc++)
        if (arc->slots[0] == sieve->victim && is_split[arc->slots[1]]) found = arc->slots[1];
    release(met);
    release(is_split);
    return found;
}

// The arcs are used up.
static bool only_stall(Sieve *sieve, Arcs *arcs) {
    uint32_t *components = keep_cycles(sieve, arcs);
    bool has_victim = false;
    bool goes_on = false;
    for (size_t index = 0; index < arcs->count; index++) {
        has_victim |= arcs->items[index].slots[0] == sieve->victim;
        goes_on |= (arcs->items[index].flags & (MOVE_STARTS | MOVE_RETURNS | MOVE_BY_LUCK)) != 0;
    }
    const uint32_t slot = has_victim && goes_on && sieve->work <= MOST_WORK
                              ? find_slot_to_split(sieve, arcs, components)
                              : NO_SLOT;
    bool does = slot != NO_SLOT || !has_victim || !goes_on;
    for (uint32_t value = slot != NO_SLOT ? sieve->slots.bases[slot] : 0;
         slot != NO_SLOT && does && value < sieve->slots.bases[slot + 1]; value++) {
        if (components[value] != value + 1) continue;
        Arcs some = {0};
        bool is_used = false;
        for (const Arc *arc = arcs->items; arc < arcs->items + arcs->count; arc++) {
            const uint32_t component = component_in(arc, components, slot);
            is_used |= component == value + 1;
            if (component == 0 || component == value + 1) ARRAY_PUSH(&some, *arc);
        }
        sieve->work += arcs->count;
        // A component that no arc uses leaves only what every other case has too.
        does = sieve->work <= MOST_WORK && (!is_used || only_stall(sieve, &some));
        ARRAY_RELEASE(&some);
    }
    release(components);
    return does;
}

bool sieve_leaves_only_stalls(const Tables *tables, uint32_t victim) {
    if (tables->filler != NULL) return false;
    Sieve sieve = {.slots = slots_of(tables), .victim = victim};
    Arcs arcs = {0};
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        for (uint32_t state = tables->first_state[thread]; state < tables->first_state[thread + 1];
             state++)
            if (thread != victim || phase_is_pending((Phase)tables->states.items[state].phase))
                add_arcs(&sieve, tables, thread, state, &arcs);
    const bool does = only_stall(&sieve, &arcs);
    ARRAY_RELEASE(&arcs);
    release(sieve.slots.bases);
    return does;
}

// The thread must step, and cannot without leaving the cycle, if no arc is left for its state and
// any content that the cell can have on that cycle.
static void mark_move(const Tables *tables, const Sieve *sieve, const TableMove *move,
                      const uint32_t *components, const Arc *first, const Arc *end,
                      bool *ends_stall) {
    const uint32_t slot = tables->thread_count + move->cell;
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Arc *arc = first;
        while (arc < end && arc->slots[1] == slot &&
               components[arc->from[1]] != components[sieve->slots.bases[slot] + content])
            arc++;
        const Entry entry = tables->entries.items[move->first_entry + content];
        ends_stall[move->first_entry + content] =
            arc == end && entry.outcome == OUTCOME_MOVES &&
            (entry.flags & (MOVE_FLUSH | MOVE_STARTS | MOVE_SPURIOUS)) == 0;
    }
}

bool *sieve_mark_ends_of_stalls(const Tables *tables) {
    if (tables->filler != NULL || tables->has_sections ||
        tables->entries.count > MOST_ENTRIES_TO_MARK)
        return NULL;
    Sieve sieve = {.slots = slots_of(tables), .victim = EVERY_THREAD};
    Arcs arcs = {0};
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        for (uint32_t state = tables->first_state[thread]; state < tables->first_state[thread + 1];
             state++)
            add_arcs(&sieve, tables, thread, state, &arcs);
    uint32_t *components = keep_cycles(&sieve, &arcs);
    bool *ends_stall = allocate(tables->entries.count, sizeof *ends_stall);
    for (size_t state = 0, first = 0, end = 0; state < tables->states.count; state++, first = end) {
        while (end < arcs.count && arcs.items[end].from[0] == state) end++;
        const TableState *from = &tables->states.items[state];
        for (uint32_t number = 0; arcs.items != NULL && number < from->move_count; number++)
            mark_move(tables, &sieve, &tables->moves.items[from->first_move + number], components,
                      arcs.items + first, arcs.items + end, ends_stall);
    }
    release(components);
    ARRAY_RELEASE(&arcs);
    release(sieve.slots.bases);
    return ends_stall;
}

bool sieve_rules_out_stall(const Tables *tables, const bool *ends_stall, const uint64_t *state) {
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const TableState *from = tables_thread(tables, state, thread);
        for (uint32_t number = 0; number < from->move_count; number++) {
            const TableMove *move = &tables->moves.items[from->first_move + number];
            if (ends_stall[move->first_entry +
                           field_get(tables->cell_fields.items[move->cell], state)])
                return true;
        }
    }
    return false;
}
