#include "engine/load_buffering/parts.h"

#include "engine/load_buffering/pairs.h"

// An access that later ones can still pass, and where its thread now stands. It has no padding, so
// it can be hashed as bytes.
typedef struct Pending {
    uint64_t address;
    uint32_t state; // among those of all threads
    uint8_t size;
    bool writes;
    bool is_sequential;
    bool precedes_writes; // a release fence has followed it
} Pending;

typedef struct Walk {
    const Tables *tables;
    const Layout *layout;
    Interner pendings;
    ARRAY(const TableMove *) origins; // for each of those, a move that makes its access
} Walk;

static Operation operation_of(const Walk *walk, const TableMove *move) {
    return *machine_operation(walk->tables->machine, move->from.local);
}

// The compound of which it is an atomic access of one word at most; or NO_LOCATION.
static uint32_t compound_of(const Walk *walk, const Operation *operation) {
    const uint32_t others = FLAG_PLAIN | FLAG_UNSIZED | FLAG_ALONE | FLAG_HIDDEN | FLAG_CALL;
    return operation_reads_or_writes(operation) && operation->part == 0 &&
                   (operation->flags & others) == 0
               ? layout_find_compound(walk->layout, operation->address, operation->size)
               : NO_LOCATION;
}

static bool always_acquires(const Operation *operation) {
    return pairs_acquires(operation, true) && pairs_acquires(operation, false);
}

static bool is_sequential(const Operation *operation) {
    return operation->order == ORDER_SEQUENTIAL &&
           (!operation_compares(operation) || operation->failure_order == ORDER_SEQUENTIAL);
}

static bool passes(const Walk *walk, Pending pending, const Operation *later) {
    if (compound_of(walk, later) !=
            layout_find_compound(walk->layout, pending.address, pending.size) ||
        bytes_overlap(pending.address, pending.size, later->address, later->size) ||
        (pending.is_sequential && is_sequential(later)))
        return false;
    const bool always_writes = operation_may_write(later) && !operation_compares(later);
    return !always_writes || (!pending.precedes_writes && (later->order & ORDER_RELEASE) == 0);
}

// Whether all that follows this operation also follows the access. An acquire of just the bytes
// that the thread has written may be handed its own write.
static bool settles(Pending pending, const Operation *operation) {
    if (operation->kind == OPERATION_FENCE)
        return (operation->flags & FLAG_HIDDEN) == 0 &&
               (operation->order == ORDER_SEQUENTIAL ||
                (!pending.writes && (operation->order & ORDER_ACQUIRE) != 0));
    if (!operation_reads_or_writes(operation) || operation_only_carries(operation) ||
        !always_acquires(operation))
        return false;
    const Compound bytes = {operation->address,
                            operation->part != 0 ? LONGEST_COMPOUND : operation->size};
    return compound_covers(bytes, pending.address, pending.size) &&
           (!pending.writes || bytes.size > pending.size);
}

static void go_past(Walk *walk, Pending pending, const TableMove *move, const TableMove *origin) {
    const Tables *tables = walk->tables;
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        if (entry.outcome != OUTCOME_MOVES) continue;
        pending.state = tables->first_state[move->move.thread] + entry.next;
        if (interner_add(&walk->pendings, &pending, sizeof pending) == walk->origins.count)
            ARRAY_PUSH(&walk->origins, origin);
    }
}

static void begin_at(Walk *walk, const TableMove *move) {
    const Operation access = operation_of(walk, move);
    const uint32_t compound = compound_of(walk, &access);
    if (compound == NO_LOCATION || access.size >= walk->layout->locations.items[compound].size)
        return;
    const Pending pending = {.address = access.address,
                             .size = (uint8_t)access.size,
                             .writes = operation_may_write(&access),
                             .is_sequential = is_sequential(&access)};
    if (pending.writes || !always_acquires(&access)) go_past(walk, pending, move, move);
}

// Gives the move from its state that passes it, or NULL.
static const TableMove *follow(Walk *walk, uint32_t number) {
    const Pending pending = *(const Pending *)interner_key(&walk->pendings, number);
    const TableState state = walk->tables->states.items[pending.state];
    for (uint32_t index = 0; index < state.move_count; index++) {
        const TableMove *move = &walk->tables->moves.items[state.first_move + index];
        const Operation operation = operation_of(walk, move);
        if (passes(walk, pending, &operation)) return move;
        if (settles(pending, &operation)) continue;
        Pending next = pending;
        next.precedes_writes |= operation.kind == OPERATION_FENCE &&
                                (operation.flags & FLAG_HIDDEN) == 0 &&
                                (operation.order & ORDER_RELEASE) != 0;
        go_past(walk, next, move, walk->origins.items[number]);
    }
    return NULL;
}

bool parts_find_reordering(const Tables *tables, const Layout *layout, Operation *earlier,
                           Operation *later) {
    Walk walk = {.tables = tables, .layout = layout};
    for (size_t number = 0; layout->has_compounds && number < tables->moves.count; number++)
        begin_at(&walk, &tables->moves.items[number]);
    const TableMove *found = NULL;
    for (uint32_t number = 0; found == NULL && number < walk.origins.count; number++) {
        found = follow(&walk, number);
        if (found == NULL) continue;
        *earlier = operation_of(&walk, walk.origins.items[number]);
        *later = operation_of(&walk, found);
    }
    interner_release(&walk.pendings);
    ARRAY_RELEASE(&walk.origins);
    return found != NULL;
}
