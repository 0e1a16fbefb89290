#include "engine/load_buffering/risks.h"

#include "engine/load_buffering/early_writes.h"

typedef enum Risk { RISK_UNKNOWN, RISK_NONE, RISK_SOME } Risk;

typedef ARRAY(uint32_t) MoveNumbers;

struct Risks {
    const Views *views;
    Watcher watcher;
    ARRAY(uint8_t) of_moves;
    Interner watches; // many moves have the same
    ARRAY(uint8_t) of_watches;
    Interner counters; // their addresses
    ARRAY(uint8_t) of_counters;

    // For each thread, the accesses that the others can make before they have joined it.
    MoveNumbers unjoined[MAX_THREADS];
};

static void list_moves_of(const Tables *tables, uint32_t thread, uint32_t joined,
                          MoveNumbers *moves) {
    const Machine *machine = tables->machine;
    Interner reached = {0};
    interner_add(&reached, &(uint32_t){0}, sizeof(uint32_t));
    for (uint32_t index = 0; index < interner_count(&reached); index++) {
        const TableState *state =
            &tables->states.items[tables->first_state[thread] +
                                  *(const uint32_t *)interner_key(&reached, index)];
        const Operation *operation = machine_operation(machine, state->origin.local);
        if (machine->is_program && machine->methods->joined_thread(machine, operation) == joined)
            continue;
        for (uint32_t number = state->first_move; number < state->first_move + state->move_count;
             number++) {
            const TableMove *move = &tables->moves.items[number];
            if (operation_touches_memory(operation)) ARRAY_PUSH(moves, number);
            for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
                const Entry *entry = &tables->entries.items[move->first_entry + content];
                if (entry->outcome == OUTCOME_MOVES)
                    interner_add(&reached, &entry->next, sizeof entry->next);
            }
        }
    }
    interner_release(&reached);
}

Risks *risks_create(Views *views, Watcher watcher) {
    Risks *risks = allocate(1, sizeof *risks);
    risks->views = views;
    risks->watcher = watcher;
    return risks;
}

void risks_destroy(Risks *risks) {
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++)
        ARRAY_RELEASE(&risks->unjoined[thread]);
    ARRAY_RELEASE(&risks->of_moves);
    interner_release(&risks->watches);
    ARRAY_RELEASE(&risks->of_watches);
    interner_release(&risks->counters);
    ARRAY_RELEASE(&risks->of_counters);
    release(risks);
}

static Risk seek_risk(Risks *risks, const Watch *watch) {
    const uint32_t joined = watch->read.thread;
    MoveNumbers *moves = &risks->unjoined[joined];
    const bool is_listed = moves->count > 0;
    for (uint32_t thread = 0; !is_listed && thread < risks->views->tables->thread_count; thread++)
        if (thread != joined) list_moves_of(risks->views->tables, thread, joined, moves);
    for (size_t index = 0; index < moves->count; index++) {
        const Act act = act_of_move(risks->views, moves->items[index]);
        if (watch_is_at_risk_from(risks->watcher, watch, &act)) return RISK_SOME;
    }
    return RISK_NONE;
}

static Risk risk_of(Risks *risks, const Watch *watch) {
    const uint32_t number = interner_add(&risks->watches, watch, sizeof *watch);
    if (number == risks->of_watches.count)
        ARRAY_PUSH(&risks->of_watches, (uint8_t)seek_risk(risks, watch));
    return (Risk)risks->of_watches.items[number];
}

static Risk risk_of_move(Risks *risks, uint32_t move) {
    const Act read = act_of_move(risks->views, move);
    if (!pairs_stays_open(risks->watcher.layout, read.thread, &read.operation) ||
        (read.operation.kind == OPERATION_READ && dropped_by_move(risks->watcher.dropped, move)))
        return RISK_NONE;
    const Watch watch = watch_begin(risks->watcher, &read, ANY_EARLY_WRITE);
    return risk_of(risks, &watch);
}

bool risks_concern(Risks *risks, uint32_t move) {
    while (risks->of_moves.count <= move) ARRAY_PUSH(&risks->of_moves, RISK_UNKNOWN);
    if (risks->of_moves.items[move] == RISK_UNKNOWN)
        risks->of_moves.items[move] = (uint8_t)risk_of_move(risks, move);
    return risks->of_moves.items[move] == RISK_SOME;
}

static Risk risk_of_counter(Risks *risks, uint64_t address) {
    for (uint32_t move = 0; move < risks->views->tables->moves.count; move++) {
        const Act count = act_of_move(risks->views, move);
        if (count.operation.address != address || !watch_can_swap(risks->watcher, &count)) continue;
        const Watch watch = watch_begin(risks->watcher, &count, ANY_EARLY_WRITE);
        if (risk_of(risks, &watch) == RISK_SOME) return RISK_SOME;
    }
    return RISK_NONE;
}

bool risks_is_unseen_count(Risks *risks, uint32_t move) {
    const Act count = act_of_move(risks->views, move);
    if (!watch_can_swap(risks->watcher, &count)) return false;
    const uint64_t address = count.operation.address;
    const uint32_t number = interner_add(&risks->counters, &address, sizeof address);
    if (number == risks->of_counters.count)
        ARRAY_PUSH(&risks->of_counters, (uint8_t)risk_of_counter(risks, address));
    return risks->of_counters.items[number] == RISK_NONE;
}
