// One run is made until the members are all there. That only suggests a state of the parent and the
// contents of memory; the span is then all that the parent's table allows from those.
#include "engine/symmetry/span.h"

#include "guest/address_map.h"

#include <string.h>

enum { MOST_MOVES_OF_A_RUN = 20000, MOVES_AFTER_THE_LAST_CREATION = 200 };

typedef struct Surveyor {
    const Tables *tables;
    Span *span;
    uint64_t joinable; // threads whose ends only they and the parent touch
    bool has_thawed;
    uint64_t apart;
    uint64_t ordered; // the members that have a place in the order
    ARRAY(uint32_t) queue;
} Surveyor;

uint32_t span_ending_thread(const Tables *tables, uint32_t cell) {
    const uint64_t word = tables->cells.list.items[cell].word;
    const uint64_t thread = (word - RECORDS_BASE) / sizeof(ThreadRecord);
    return thread < tables->thread_count && word == RECORD_FIELD((uint32_t)thread, ending)
               ? (uint32_t)thread
               : MAX_THREADS;
}

uint32_t span_finished_content(const Tables *tables, uint32_t cell) {
    return interner_find(&tables->cells.list.items[cell].contents,
                         &(Content){.bits = ENDING_FINISHED}, sizeof(Content));
}

static bool has_thread(uint64_t threads, uint32_t thread) {
    return thread < MAX_THREADS && (threads >> thread & 1) != 0;
}

static const Operation *operation_of(const Tables *tables, const TableMove *move) {
    return machine_operation(tables->machine, move->from.local);
}

static uint32_t joined_by(const Tables *tables, const TableMove *move) {
    return move->move.is_flush || move->cell == NO_CELL
               ? MAX_THREADS
               : tables->machine->methods->joined_thread(tables->machine,
                                                         operation_of(tables, move));
}

// The move that the thread has made, or NULL.
static const TableMove *step(const Tables *tables, uint64_t *state, uint32_t thread) {
    const TableState *from = tables_thread(tables, state, thread);
    for (uint32_t number = 0; number < from->move_count; number++) {
        const TableMove *move = &tables->moves.items[from->first_move + number];
        const Field cell = tables->cell_fields.items[move->cell];
        const Entry entry = tables->entries.items[move->first_entry + field_get(cell, state)];
        if (entry.outcome != OUTCOME_MOVES || (entry.flags & MOVE_SPURIOUS) != 0) continue;
        field_set(tables->thread_fields[thread], state, entry.next);
        field_set(cell, state, entry.content);
        return move;
    }
    return NULL;
}

static uint64_t members_started_by(const Tables *tables, const Span *span, uint32_t cell) {
    uint64_t started = 0;
    for (uint64_t rest = span->members; rest != 0; rest &= rest - 1) {
        const TableState *first = &tables->states.items[tables->first_state[__builtin_ctzll(rest)]];
        if (tables->moves.items[first->first_move].cell == cell) started |= rest & (0 - rest);
    }
    return started;
}

// Gives the state after the parent has last set up a member, as by creating or detaching it. The
// others move only when the parent cannot.
static bool find_start(const Tables *tables, const Span *span, uint64_t *start) {
    uint64_t *state = allocate(tables->words, sizeof *state);
    uint64_t created = 0;
    for (uint32_t moves = 0, most = MOST_MOVES_OF_A_RUN; moves < most; moves++) {
        const TableMove *move = step(tables, state, span->parent);
        if (move == NULL && created == span->members) break;
        if (move == NULL) step(tables, state, moves % tables->thread_count);
        if (move == NULL || joined_by(tables, move) < MAX_THREADS) continue;
        const uint64_t started = members_started_by(tables, span, move->cell);
        if (started == 0 && !has_thread(span->members, span_ending_thread(tables, move->cell)))
            continue;
        memcpy(start, state, tables->words * sizeof *state);
        created |= started;
        if (created == span->members) most = moves + MOVES_AFTER_THE_LAST_CREATION;
    }
    release(state);
    return created == span->members;
}

// A write that joins a store buffer has no cell, and may never be flushed if its value is unheeded.
static void thaw_what_is_written(Surveyor *surveyor, const TableMove *move) {
    const Tables *tables = surveyor->tables;
    const Operation *operation = operation_of(tables, move);
    const bool is_buffered = move->cell == NO_CELL && operation->kind == OPERATION_WRITE;
    bool writes = move->move.is_flush || is_buffered ||
                  (operation_may_write(operation) && operation_counts_in_races(operation)) ||
                  operation->kind == OPERATION_WRITE;
    for (uint32_t content = 0; !writes && content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        writes = entry.outcome == OUTCOME_MOVES && entry.content != content;
    }
    const size_t end = is_buffered ? tables->cells.list.count : move->cell + 1;
    for (size_t cell = move->cell; writes && cell < end; cell++) {
        if (surveyor->span->frozen[cell] == NOT_FROZEN ||
            (is_buffered &&
             tables->cells.list.items[cell].word != word_address(operation->address)))
            continue;
        surveyor->span->frozen[cell] = NOT_FROZEN;
        surveyor->has_thawed = true;
    }
}

static void survey_other_threads(Surveyor *surveyor) {
    const Tables *tables = surveyor->tables;
    for (const TableMove *move = tables->moves.items; move < ARRAY_END(&tables->moves); move++) {
        if (move->move.thread == surveyor->span->parent) continue;
        thaw_what_is_written(surveyor, move);
        const uint32_t ending = span_ending_thread(tables, move->cell);
        if (ending < MAX_THREADS &&
            (ending != move->move.thread || joined_by(tables, move) < MAX_THREADS))
            surveyor->joinable &= ~(UINT64_C(1) << ending);
    }
}

// False if the parent can be in the state with either of two sets of members still to join.
static bool arrive(Surveyor *surveyor, uint32_t state, uint64_t unjoined) {
    uint64_t *known = &surveyor->span->unjoined[state];
    if (unjoined == 0) return true;
    if (*known == 0) ARRAY_PUSH(&surveyor->queue, state);
    if (*known == 0) *known = unjoined;
    return *known == unjoined;
}

static void put_in_order(Surveyor *surveyor, uint32_t member) {
    if (has_thread(surveyor->ordered, member)) return;
    surveyor->span->order[__builtin_popcountll(surveyor->ordered)] = (uint8_t)member;
    surveyor->ordered |= UINT64_C(1) << member;
}

// The state joins a member, or lies between two that do.
static bool follow_joins(Surveyor *surveyor, const TableState *state, uint64_t unjoined) {
    const Tables *tables = surveyor->tables;
    Span *span = surveyor->span;
    const TableMove *move = &tables->moves.items[state->first_move];
    const uint32_t joined = state->move_count == 1 ? joined_by(tables, move) : MAX_THREADS;
    const bool is_member = has_thread(span->members, joined);
    uint32_t content = NOT_FROZEN;
    if (state->move_count == 1) {
        thaw_what_is_written(surveyor, move);
        content = move->cell == NO_CELL ? 0 : span->frozen[move->cell];
    }
    if (has_thread(surveyor->joinable, joined) && is_member == has_thread(unjoined, joined))
        content = span_finished_content(tables, move->cell);
    const Entry *entry =
        content != NOT_FROZEN ? &tables->entries.items[move->first_entry + content] : NULL;
    if (entry == NULL || entry->outcome != OUTCOME_MOVES || entry->flags != 0 ||
        (move->cell == NO_CELL && operation_touches_memory(operation_of(tables, move)))) {
        surveyor->apart = span->members & ~unjoined;
        return false;
    }
    ARRAY_PUSH(&span->join_entries, move->first_entry + content);
    if (is_member) put_in_order(surveyor, joined);
    return arrive(surveyor, entry->next,
                  is_member ? unjoined & ~(UINT64_C(1) << joined) : unjoined);
}

static bool follow_state(Surveyor *surveyor, uint32_t number) {
    const Tables *tables = surveyor->tables;
    Span *span = surveyor->span;
    const TableState *state = &tables->states.items[tables->first_state[span->parent] + number];
    const TableMove *moves = &tables->moves.items[state->first_move];
    bool touches_an_end = false;
    for (uint32_t index = 0; index < state->move_count; index++)
        touches_an_end |= has_thread(span->members, span_ending_thread(tables, moves[index].cell));
    if (touches_an_end || span->unjoined[number] != span->members)
        return follow_joins(surveyor, state, span->unjoined[number]);
    for (const TableMove *move = moves; move < moves + state->move_count; move++) {
        thaw_what_is_written(surveyor, move);
        const uint32_t frozen = span->frozen[move->cell];
        for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
            const Entry entry = tables->entries.items[move->first_entry + content];
            if (entry.outcome == OUTCOME_MOVES && (frozen == NOT_FROZEN || frozen == content) &&
                !arrive(surveyor, entry.next, span->members))
                return false;
        }
    }
    return true;
}

// Each cell that turns out to be written allows the parent more, so it begins again.
static bool survey_parent(Surveyor *surveyor, uint32_t first) {
    Span *span = surveyor->span;
    bool is_whole = true;
    for (surveyor->has_thawed = true; is_whole && surveyor->has_thawed;) {
        surveyor->has_thawed = false;
        surveyor->queue.count = span->join_entries.count = surveyor->ordered = 0;
        memset(span->unjoined, 0,
               tables_state_count(surveyor->tables, span->parent) * sizeof *span->unjoined);
        arrive(surveyor, first, span->members);
        for (size_t head = 0; is_whole && head < surveyor->queue.count; head++)
            is_whole = follow_state(surveyor, surveyor->queue.items[head]);
    }
    for (uint64_t rest = span->members; rest != 0; rest &= rest - 1)
        put_in_order(surveyor, (uint32_t)__builtin_ctzll(rest));
    return is_whole;
}

bool span_find(Span *span, const Tables *tables, uint32_t parent, uint64_t members,
               uint64_t *apart) {
    const size_t cells = tables->cells.list.count;
    *span = (Span){.parent = parent,
                   .members = members,
                   .unjoined = allocate(tables_state_count(tables, parent), sizeof *span->unjoined),
                   .frozen = allocate(cells, sizeof *span->frozen),
                   .mask = allocate(tables->words, sizeof *span->mask),
                   .bits = allocate(tables->words, sizeof *span->bits)};
    Surveyor surveyor = {.tables = tables, .span = span, .joinable = UINT64_MAX};
    bool is_found = find_start(tables, span, span->bits);
    for (uint32_t cell = 0; cell < cells; cell++)
        span->frozen[cell] = cell == NO_CELL || span_ending_thread(tables, cell) < MAX_THREADS
                                 ? NOT_FROZEN
                                 : field_get(tables->cell_fields.items[cell], span->bits);
    survey_other_threads(&surveyor);
    is_found = is_found && (members & ~surveyor.joinable) == 0 &&
               survey_parent(&surveyor, field_get(tables->thread_fields[parent], span->bits));
    for (size_t cell = 0; cell < cells; cell++) {
        const Field field = tables->cell_fields.items[cell];
        if (span->frozen[cell] != NOT_FROZEN) field_set(field, span->mask, field.mask);
    }
    for (uint32_t word = 0; word < tables->words; word++) span->bits[word] &= span->mask[word];
    *apart = surveyor.apart;
    ARRAY_RELEASE(&surveyor.queue);
    return is_found;
}

void span_release(Span *span) {
    release(span->unjoined);
    release(span->frozen);
    release(span->mask);
    release(span->bits);
    ARRAY_RELEASE(&span->join_entries);
}
