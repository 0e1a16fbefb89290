// Fewer bits mean smaller slots in the visited set. Often a cell has one writer whose state tells
// its content (a flag, a level). Such a cell is folded into the writer's code: its content is the
// code's low bits, and the high bits only tell apart the states that share that content.
#include "engine/breadth_first/lanes.h"

#include <string.h>

enum {
    MAX_BITS = 63,
    MAX_LANES = 256,
    MAX_CELLS = 512,
    MAX_FOLDED_CODE_BITS = 14,
    NO_WRITER = MAX_THREADS,
    MANY_WRITERS,
};

#define UNSET UINT32_MAX

static const TableState *state_of(const Tables *tables, uint32_t thread, uint32_t state) {
    return &tables->states.items[tables->first_state[thread] + state];
}

static uint32_t *find_writers(const Tables *tables) {
    uint32_t *writers = allocate(tables->cells.list.count, sizeof *writers);
    for (size_t cell = 0; cell < tables->cells.list.count; cell++) writers[cell] = NO_WRITER;
    for (size_t number = 0; number < tables->moves.count; number++) {
        const TableMove *move = &tables->moves.items[number];
        uint32_t *writer = &writers[move->cell];
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
            const Entry entry = tables->entries.items[move->first_entry + content];
            if (entry.outcome == OUTCOME_MOVES && entry.content != content &&
                *writer != move->move.thread)
                *writer = *writer == NO_WRITER ? move->move.thread : MANY_WRITERS;
        }
    }
    return writers;
}

// Follows the only writer of a cell from its start. False if some state is met with two contents.
static bool find_contents(const Tables *tables, uint32_t thread, uint32_t cell,
                          uint32_t *contents) {
    ARRAY(uint32_t) queue = {0};
    memset(contents, 0xff, tables_state_count(tables, thread) * sizeof *contents);
    contents[0] = 0;
    ARRAY_PUSH(&queue, 0);
    bool is_function = true;
    for (size_t head = 0; is_function && head < queue.count; head++) {
        const TableState *state = state_of(tables, thread, queue.items[head]);
        const uint32_t now = contents[queue.items[head]];
        for (uint32_t number = 0; number < state->move_count; number++) {
            const TableMove *move = &tables->moves.items[state->first_move + number];
            for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
                const Entry entry = tables->entries.items[move->first_entry + content];
                if (entry.outcome != OUTCOME_MOVES || (move->cell == cell && content != now))
                    continue;
                const uint32_t next = move->cell == cell ? entry.content : now;
                if (contents[entry.next] == UNSET) ARRAY_PUSH(&queue, entry.next);
                is_function &= contents[entry.next] == UNSET || contents[entry.next] == next;
                contents[entry.next] = next;
            }
        }
    }
    ARRAY_RELEASE(&queue);
    return is_function;
}

static Field place_field(Lanes *lanes, uint32_t bits) {
    const Field field = {(1U << bits) - 1, 0, (uint8_t)(lanes->bits % 64)};
    lanes->bits += bits;
    return field;
}

// Leaves in `writers` only the cells that are folded.
static void code_thread(Lanes *lanes, uint32_t thread, uint32_t *writers) {
    const Tables *tables = lanes->tables;
    const uint32_t count = tables_state_count(tables, thread);
    Coding *coding = &lanes->threads[thread];
    coding->codes = allocate(count, sizeof *coding->codes);
    uint32_t *contents = allocate(count, sizeof *contents);
    const uint32_t first_bit = lanes->bits;
    for (uint32_t cell = 0; cell < tables->cells.list.count; cell++) {
        if (writers[cell] != thread) continue;
        const uint32_t used = lanes->bits - first_bit;
        const uint32_t bits = bits_for(cell_content_count(&tables->cells.list.items[cell]));
        if (used + bits + bits_for(count) > MAX_FOLDED_CODE_BITS ||
            !find_contents(tables, thread, cell, contents)) {
            writers[cell] = MANY_WRITERS;
            continue;
        }
        lanes->cells[cell] = place_field(lanes, bits);
        for (uint32_t state = 0; state < count; state++)
            if (contents[state] != UNSET) coding->codes[state] |= contents[state] << used;
    }
    const uint32_t folded_bits = lanes->bits - first_bit;
    uint32_t *sharers = allocate((size_t)1 << folded_bits, sizeof *sharers);
    uint32_t most_sharers = 0;
    for (uint32_t state = 0; state < count; state++) {
        const uint32_t rank = sharers[coding->codes[state]]++;
        coding->codes[state] |= rank << folded_bits;
        if (rank >= most_sharers) most_sharers = rank + 1;
    }
    lanes->bits = first_bit;
    coding->field = place_field(lanes, folded_bits + bits_for(most_sharers));
    coding->states = allocate((size_t)coding->field.mask + 1, sizeof *coding->states);
    for (uint32_t state = 0; state < count; state++) coding->states[coding->codes[state]] = state;
    release(sharers);
    release(contents);
}

static void compile_move(Lanes *lanes, uint32_t state, const TableMove *move, bool is_folded) {
    const Tables *tables = lanes->tables;
    const Coding *coding = &lanes->threads[move->move.thread];
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        uint64_t *delta = &lanes->deltas[1 + move->first_entry + content];
        if (entry.outcome == OUTCOME_DISABLED ||
            (entry.outcome == OUTCOME_EXITS && !tables->machine->has_assumption))
            continue;
        if (entry.outcome != OUTCOME_MOVES) {
            *delta = DELTA_NOTABLE;
            continue;
        }
        *delta = (uint64_t)(coding->codes[state] ^ coding->codes[entry.next])
                 << coding->field.shift;
        if (!is_folded)
            *delta |= (uint64_t)(content ^ entry.content) << lanes->cells[move->cell].shift;
        const uint64_t tag = (uint32_t)move->move.thread << TAG_THREAD_SHIFT |
                             (move->cell << 1 & TAG_ACCESS_MASK) | (content != entry.content);
        if (*delta != 0 && lanes->has_tags) *delta |= tag << TAG_SHIFT;
    }
}

static void add_lanes(Lanes *lanes, uint32_t thread, const uint32_t *writers) {
    const Tables *tables = lanes->tables;
    const Coding *coding = &lanes->threads[thread];
    const size_t first = lanes->list.count;
    for (uint32_t number = 0; number < tables_state_count(tables, thread); number++) {
        const TableState *state = state_of(tables, thread, number);
        while (lanes->list.count == first || lanes->list.count < first + state->move_count)
            ARRAY_PUSH(&lanes->list,
                       (Lane){thread, coding->field,
                              allocate((size_t)coding->field.mask + 1, sizeof(LaneMove))});
        for (uint32_t index = 0; index < state->move_count; index++) {
            const TableMove *move = &tables->moves.items[state->first_move + index];
            const Field cell = lanes->cells[move->cell];
            lanes->list.items[first + index].moves[coding->codes[number]] =
                (LaneMove){1 + move->first_entry, (uint16_t)cell.mask, cell.shift, 0};
            compile_move(lanes, number, move, writers[move->cell] == thread);
        }
        lanes->list.items[first].moves[coding->codes[number]].weight =
            (uint8_t)table_state_weight(state);
    }
}

bool lanes_compile(Lanes *lanes, const Tables *tables, bool wants_tags) {
    *lanes = (Lanes){.tables = tables};
    const size_t cell_count = tables->cells.list.count;
    if (tables->filler != NULL || tables->views != NULL || tables->has_sections ||
        cell_count > MAX_CELLS || tables->most_moves > MAX_LANES)
        return false;
    lanes->cells = allocate(cell_count, sizeof *lanes->cells);
    uint32_t *writers = find_writers(tables);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        code_thread(lanes, thread, writers);
    for (size_t cell = 0; cell < cell_count; cell++)
        if (writers[cell] == MANY_WRITERS)
            lanes->cells[cell] =
                place_field(lanes, bits_for(cell_content_count(&tables->cells.list.items[cell])));
    const bool fits = lanes->bits <= MAX_BITS;
    lanes->has_tags = wants_tags && lanes->bits <= TAG_SHIFT;
    lanes->delta_count = tables->entries.count + 1;
    if (fits) lanes->deltas = allocate(lanes->delta_count, sizeof *lanes->deltas);
    for (uint32_t thread = 0; fits && thread < tables->thread_count; thread++)
        add_lanes(lanes, thread, writers);
    release(writers);
    return fits;
}

void lanes_release(Lanes *lanes) {
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) {
        release(lanes->threads[thread].codes);
        release(lanes->threads[thread].states);
    }
    for (size_t lane = 0; lane < lanes->list.count; lane++) release(lanes->list.items[lane].moves);
    ARRAY_RELEASE(&lanes->list);
    release(lanes->cells);
    release(lanes->deltas);
}

void lanes_unpack(const Lanes *lanes, uint64_t word, uint64_t *state) {
    const Tables *tables = lanes->tables;
    memset(state, 0, tables->words * sizeof *state);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const Coding *coding = &lanes->threads[thread];
        field_set(tables->thread_fields[thread], state,
                  coding->states[field_get(coding->field, &word)]);
    }
    for (size_t cell = 0; cell < tables->cells.list.count; cell++)
        field_set(tables->cell_fields.items[cell], state, field_get(lanes->cells[cell], &word));
}

uint32_t lanes_table_move(const Lanes *lanes, uint32_t number, uint64_t word) {
    const Lane *lane = &lanes->list.items[number];
    uint32_t first = number;
    while (first > 0 && lanes->list.items[first - 1].thread == lane->thread) first--;
    const uint32_t state = lanes->threads[lane->thread].states[field_get(lane->field, &word)];
    return state_of(lanes->tables, lane->thread, state)->first_move + number - first;
}

void lanes_write(const Lanes *lanes, Words *parcel) {
    const uint64_t head[] = {lanes->bits, lanes->list.count, lanes->delta_count};
    words_append(parcel, head, COUNT_OF(head));
    words_append(parcel, lanes->deltas, lanes->delta_count);
    for (const Lane *lane = lanes->list.items; lane < lanes->list.items + lanes->list.count;
         lane++) {
        const uint64_t place[] = {lane->thread, lane->field.mask, lane->field.shift};
        words_append(parcel, place, COUNT_OF(place));
        words_append(parcel, lane->moves, (size_t)lane->field.mask + 1);
    }
}

void lanes_read(Lanes *lanes, const uint64_t *words) {
    _Static_assert(sizeof(LaneMove) == sizeof *words, "a move travels as one word");
    *lanes = (Lanes){.bits = (uint32_t)words[0],
                     .delta_count = words[2],
                     .deltas = allocate(words[2], sizeof *words)};
    const uint64_t count = words[1];
    memcpy(lanes->deltas, words + 3, lanes->delta_count * sizeof *words);
    for (words += 3 + lanes->delta_count; lanes->list.count < count; words += 3 + words[1] + 1) {
        const Lane lane = {(uint32_t)words[0],
                           {(uint32_t)words[1], 0, (uint8_t)words[2]},
                           allocate(words[1] + 1, sizeof *words)};
        memcpy(lane.moves, words + 3, (words[1] + 1) * sizeof *words);
        ARRAY_PUSH(&lanes->list, lane);
    }
}
