#include "frontend/compiled/stores.h"

#include "frontend/machine/semantics.h"

static bool computes(const Operation *operation) {
    return operation->kind == OPERATION_UPDATE && operation_may_write(operation) &&
           operation->detail != UPDATE_EXCHANGE && !operation_compares(operation);
}

static uint64_t stored_by(const Operation *done, Answer answer) {
    if (!computes(done)) return done->operand;
    const Content found = content_put((Content){0}, done->address, done->size, answer.value);
    return operation_apply(done, 0, 0, found).stored;
}

static void add_bytes(Interner *bytes, const Operation *operation) {
    for (uint64_t at = operation->address; at < operation->address + operation->size; at++)
        interner_add(bytes, &at, sizeof at);
}

static void list(Stores *stores, const Operation *operation, uint64_t value, LocalState state) {
    for (uint32_t byte = 0; byte < operation->size; byte++) {
        const uint64_t key[] = {operation->address + byte, (uint8_t)(value >> 8 * byte)};
        const uint32_t number = interner_add(&stores->values, key, sizeof key);
        const uint32_t store = (uint32_t)stores->all.count;
        ARRAY_PUSH(&stores->all, (Store){state, NO_STORE});
        if (number == stores->lists.count)
            ARRAY_PUSH(&stores->lists, (StoreList){store, store});
        else
            stores->all.items[stores->lists.items[number].last].next = store;
        stores->lists.items[number].last = store;
    }
}

// A state tells only of the first answer that led to it, which will do for the whole filling.
static void list_state(Stores *stores, const Runner *runner, LocalState state) {
    const Operation *next = &runner_snapshot(runner, state)->operation;
    if (computes(next))
        add_bytes(&stores->computed, next);
    else if (operation_may_write(next))
        list(stores, next, next->operand, state);
    const Origin origin = runner_origin(runner, state);
    if (origin.parent == NO_STATE || origin.has_gap || next->kind == OPERATION_FAIL) return;
    const Operation *done = &runner_snapshot(runner, origin.parent)->operation;
    if (computes(done) && !is_all_filling(origin.answer.value, done->size) &&
        is_all_filling(stored_by(done, origin.answer), done->size))
        list(stores, done, FILLING, NO_STATE);
}

void stores_catch_up(Stores *stores, const Runner *runner) {
    while (stores->state_count < runner->origins.count)
        list_state(stores, runner, stores->state_count++);
}

void stores_release(Stores *stores) {
    interner_release(&stores->values);
    ARRAY_RELEASE(&stores->lists);
    ARRAY_RELEASE(&stores->all);
    interner_release(&stores->computed);
    interner_release(&stores->without_past);
    stores->state_count = 0;
}

bool stores_next(const Stores *stores, uint64_t address, uint8_t value, uint32_t *store,
                 LocalState *state) {
    const uint64_t key[] = {address, value};
    const uint32_t number = interner_find(&stores->values, key, sizeof key);
    if (number == NOT_INTERNED) return false;
    const uint32_t next =
        *store == NO_STORE ? stores->lists.items[number].first : stores->all.items[*store].next;
    if (next == NO_STORE) return false;
    *store = next;
    *state = stores->all.items[next].state;
    return true;
}

void stores_note_without_past(Stores *stores, const Operation *done, Answer answer, bool is_wary) {
    if (done->kind == OPERATION_READ || !operation_may_write(done)) return;
    if (is_wary || holds_filling_byte(stored_by(done, answer)))
        add_bytes(&stores->without_past, done);
}

void stores_begin_run(Stores *stores) { interner_release(&stores->without_past); }

bool stores_are_incomplete(const Stores *stores, uint64_t address) {
    return interner_find(&stores->computed, &address, sizeof address) != NOT_INTERNED ||
           interner_find(&stores->without_past, &address, sizeof address) != NOT_INTERNED;
}
