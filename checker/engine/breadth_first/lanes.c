// Fewer bits mean smaller slots in the visited set. Often a cell has one writer whose state tells
// its content (a flag, a level). Such a cell is folded into the writer's code: its content is the
// code's low bits, and the high bits only tell apart the states that share that content.
//
// That can waste a bit for each thread. Where a state would then not fit its word, the codes are
// *packed*: they have no such structure, and whoever reads the cell looks at the whole code.
#include "engine/breadth_first/lanes.h"

#include <string.h>

enum {
    MAX_BITS = 63,
    MAX_LANES = 256,
    MAX_CELLS = 512,
    MAX_FOLDED_CODE_BITS = 14,
    MAX_PACKED_CODE_BITS = 8,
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
        lanes->cells[cell].field = place_field(lanes, bits);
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

// Gives each state a plain number, which takes the fewest bits. Leaves in `writers` only the cells
// that are folded.
static void pack_thread(Lanes *lanes, uint32_t thread, uint32_t *writers) {
    const Tables *tables = lanes->tables;
    const uint32_t count = tables_state_count(tables, thread);
    Coding *coding = &lanes->threads[thread];
    coding->field = place_field(lanes, bits_for(count));
    coding->codes = allocate(count, sizeof *coding->codes);
    coding->states = allocate(count, sizeof *coding->states);
    for (uint32_t state = 0; state < count; state++)
        coding->codes[state] = coding->states[state] = state;
    for (uint32_t cell = 0; cell < tables->cells.list.count; cell++) {
        if (writers[cell] != thread) continue;
        uint32_t *contents = allocate((size_t)coding->field.mask + 1, sizeof *contents);
        if (bits_for(count) <= MAX_PACKED_CODE_BITS &&
            find_contents(tables, thread, cell, contents)) {
            lanes->cells[cell] = (CellCoding){coding->field, contents};
            for (uint32_t state = 0; state < count; state++)
                if (contents[state] == UNSET) contents[state] = 0;
        } else {
            writers[cell] = MANY_WRITERS;
            release(contents);
        }
    }
}

static uint64_t delta_of(const Lanes *lanes, uint32_t state, const TableMove *move,
                         uint32_t content, bool is_folded) {
    const Tables *tables = lanes->tables;
    const Coding *coding = &lanes->threads[move->move.thread];
    const Entry entry = tables->entries.items[move->first_entry + content];
    if (entry.outcome == OUTCOME_DISABLED ||
        (entry.outcome == OUTCOME_EXITS && !tables->machine->has_assumption))
        return 0;
    if (entry.outcome != OUTCOME_MOVES) return DELTA_NOTABLE;
    uint64_t delta = (uint64_t)(coding->codes[state] ^ coding->codes[entry.next])
                     << coding->field.shift;
    if (!is_folded)
        delta |= (uint64_t)(content ^ entry.content) << lanes->cells[move->cell].field.shift;
    const uint32_t cell_shift = lanes->bits > TAG_LOWEST_SHIFT ? lanes->bits : TAG_LOWEST_SHIFT;
    const uint64_t tag = (uint64_t)move->move.thread << TAG_THREAD_SHIFT |
                         (content != entry.content ? TAG_WRITES : 0) |
                         ((uint64_t)move->cell << cell_shift & (TAG_WRITES - 1));
    return delta != 0 && lanes->has_tags ? delta | tag : delta;
}

static LaneMove compile_move(Lanes *lanes, uint32_t state, const TableMove *move, bool is_folded) {
    const CellCoding *cell = &lanes->cells[move->cell];
    const LaneMove compiled = {(uint32_t)lanes->deltas.count, (uint16_t)cell->field.mask,
                               cell->field.shift, 0};
    const uint32_t count =
        cell->contents != NULL ? cell->field.mask + 1 : tables_entry_count(lanes->tables, move);
    for (uint32_t value = 0; value < count; value++) {
        const uint32_t content = cell->contents != NULL ? cell->contents[value] : value;
        ARRAY_PUSH(&lanes->deltas, delta_of(lanes, state, move, content, is_folded));
        ARRAY_PUSH(&lanes->entries, move->first_entry + content);
    }
    return compiled;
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
            lanes->list.items[first + index].moves[coding->codes[number]] =
                compile_move(lanes, number, move, writers[move->cell] == thread);
        }
        lanes->list.items[first].moves[coding->codes[number]].weight =
            (uint8_t)table_state_weight(state);
    }
}

typedef void Coder(Lanes *lanes, uint32_t thread, uint32_t *writers);

// False if a state needs too many bits.
static bool compile(Lanes *lanes, const Tables *tables, bool wants_tags, Coder *code) {
    *lanes = (Lanes){.tables = tables};
    const size_t cell_count = tables->cells.list.count;

    lanes->cells = allocate(cell_count, sizeof *lanes->cells);
    uint32_t *writers = find_writers(tables);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) code(lanes, thread, writers);
    for (size_t cell = 0; cell < cell_count; cell++)
        if (writers[cell] == MANY_WRITERS)
            lanes->cells[cell].field =
                place_field(lanes, bits_for(cell_content_count(&tables->cells.list.items[cell])));
    const bool fits = lanes->bits <= MAX_BITS;
    lanes->has_tags = wants_tags && lanes->bits <= TAG_WRITE_SHIFT;
    ARRAY_PUSH(&lanes->deltas, 0);
    ARRAY_PUSH(&lanes->entries, 0);
    for (uint32_t thread = 0; fits && thread < tables->thread_count; thread++)
        add_lanes(lanes, thread, writers);
    release(writers);
    return fits;
}

bool lanes_compile(Lanes *lanes, const Tables *tables, bool wants_tags) {
    *lanes = (Lanes){0};
    if (tables->filler != NULL || tables->has_sections || tables->cells.list.count > MAX_CELLS ||
        tables->most_moves > MAX_LANES)
        return false;
    if (compile(lanes, tables, wants_tags, code_thread)) return true;
    lanes_release(lanes);
    return compile(lanes, tables, wants_tags, pack_thread);
}

void lanes_silence(Lanes *lanes, uint32_t delta) {
    if (lanes->deltas.items[delta] != 0) ARRAY_PUSH(&lanes->silenced, delta);
    lanes->deltas.items[delta] = 0;
}

void lanes_restore(Lanes *lanes) {
    while (lanes->silenced.count > 0)
        lanes->deltas.items[lanes->silenced.items[--lanes->silenced.count]] = DELTA_NOTABLE;
}

void lanes_release(Lanes *lanes) {
    for (size_t cell = 0; lanes->cells != NULL && cell < lanes->tables->cells.list.count; cell++)
        release(lanes->cells[cell].contents);
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) {
        release(lanes->threads[thread].codes);
        release(lanes->threads[thread].states);
    }
    for (size_t lane = 0; lane < lanes->list.count; lane++) release(lanes->list.items[lane].moves);
    ARRAY_RELEASE(&lanes->list);
    release(lanes->cells);
    ARRAY_RELEASE(&lanes->deltas);
    ARRAY_RELEASE(&lanes->entries);
    ARRAY_RELEASE(&lanes->silenced);
}

void lanes_unpack(const Lanes *lanes, uint64_t word, uint64_t *state) {
    const Tables *tables = lanes->tables;
    memset(state, 0, tables->words * sizeof *state);
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        const Coding *coding = &lanes->threads[thread];
        field_set(tables->thread_fields[thread], state,
                  coding->states[field_get(coding->field, &word)]);
    }
    for (size_t cell = 0; cell < tables->cells.list.count; cell++) {
        const CellCoding *coding = &lanes->cells[cell];
        const uint32_t value = field_get(coding->field, &word);
        field_set(tables->cell_fields.items[cell], state,
                  coding->contents != NULL ? coding->contents[value] : value);
    }
}

uint32_t lanes_table_move(const Lanes *lanes, uint32_t number, uint64_t word) {
    const Lane *lane = &lanes->list.items[number];
    uint32_t first = number;
    while (first > 0 && lanes->list.items[first - 1].thread == lane->thread) first--;
    const uint32_t state = lanes->threads[lane->thread].states[field_get(lane->field, &word)];
    return state_of(lanes->tables, lane->thread, state)->first_move + number - first;
}

void lanes_write(const Lanes *lanes, Words *parcel) {
    const uint64_t head[] = {lanes->bits, lanes->list.count, lanes->deltas.count};
    words_append(parcel, head, COUNT_OF(head));
    words_append(parcel, lanes->deltas.items, lanes->deltas.count);
    for (const Lane *lane = lanes->list.items; lane < lanes->list.items + lanes->list.count;
         lane++) {
        const uint64_t place[] = {lane->thread, lane->field.mask, lane->field.shift};
        words_append(parcel, place, COUNT_OF(place));
        words_append(parcel, lane->moves, (size_t)lane->field.mask + 1);
    }
}

void lanes_read(Lanes *lanes, const uint64_t *words) {
    _Static_assert(sizeof(LaneMove) == sizeof *words, "a move travels as one word");
    *lanes = (Lanes){.bits = (uint32_t)words[0]};
    const uint64_t count = words[1];
    words_append(&lanes->deltas, words + 3, words[2]);
    for (words += 3 + lanes->deltas.count; lanes->list.count < count; words += 3 + words[1] + 1) {
        const Lane lane = {(uint32_t)words[0],
                           {(uint32_t)words[1], 0, (uint8_t)words[2]},
                           allocate(words[1] + 1, sizeof *words)};
        memcpy(lane.moves, words + 3, (words[1] + 1) * sizeof *words);
        ARRAY_PUSH(&lanes->list, lane);
    }
}
