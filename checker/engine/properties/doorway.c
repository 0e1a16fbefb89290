#include "engine/properties/doorway.h"

// Counts the steps from this state to others before the doorway; or, given a list of the states
// that no step leads to, takes them away again.
static void count_steps(const Tables *tables, uint32_t thread, uint32_t state, uint32_t *incoming,
                        uint32_t *ready, size_t *ready_count) {
    const TableState *states = &tables->states.items[tables->first_state[thread]];
    if (states[state].phase != PHASE_TRYING) return;
    for (uint32_t number = 0; number < states[state].move_count; number++) {
        const TableMove *move = &tables->moves.items[states[state].first_move + number];
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
            const Entry entry = tables->entries.items[move->first_entry + content];
            if (entry.outcome != OUTCOME_MOVES || states[entry.next].phase != PHASE_TRYING)
                continue;
            if (ready == NULL)
                incoming[entry.next]++;
            else if (--incoming[entry.next] == 0)
                ready[(*ready_count)++] = entry.next;
        }
    }
}

// States that no step leads to are taken away one by one. What remains lies on or after a loop.
bool doorway_has_loop(const Tables *tables) {
    bool has_loop = false;
    for (uint32_t thread = 0; !has_loop && thread < tables->thread_count; thread++) {
        const uint32_t count = tables_state_count(tables, thread);
        uint32_t *incoming = allocate(count, sizeof *incoming);
        uint32_t *ready = allocate(count, sizeof *ready);
        size_t ready_count = 0;
        for (uint32_t state = 0; state < count; state++)
            count_steps(tables, thread, state, incoming, NULL, NULL);
        for (uint32_t state = 0; state < count; state++)
            if (incoming[state] == 0) ready[ready_count++] = state;
        for (size_t done = 0; done < ready_count; done++)
            count_steps(tables, thread, ready[done], incoming, ready, &ready_count);
        has_loop = ready_count < count;
        release(incoming);
        release(ready);
    }
    return has_loop;
}
