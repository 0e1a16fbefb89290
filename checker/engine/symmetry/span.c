// At first every cell is taken to be frozen. The stances are then followed from the start, and each
// time that a move shows a cell to be something else, that begins again.
#include "engine/symmetry/span.h"

#include "base/limits.h"
#include "engine/symmetry/span_start.h"
#include "guest/address_map.h"

#include <string.h>

enum { MOST_WORK = 20000000, MOST_STANCES_OF_A_STATE = 64, MOST_WORDS = 64 };

typedef struct Key {
    uint64_t words[2 * MOST_WORDS];
} Key;

typedef struct Surveyor {
    Span *span;
    bool *is_written;                    // for each cell
    uint32_t finals[MOST_NAMED_THREADS]; // the stance in which each member finishes
    uint64_t ordered;                    // the members that have a place in the order
    uint64_t work;
    bool has_changed; // some cell's keeper
    uint64_t apart;
} Surveyor;

uint32_t span_ending_thread(const Tables *tables, uint32_t cell) {
    const uint64_t word = tables->cells.list.items[cell].word;
    const uint64_t thread = (word - RECORDS_BASE) / sizeof(ThreadRecord);
    return thread < tables->thread_count && word == RECORD_FIELD((uint32_t)thread, ending)
               ? (uint32_t)thread
               : MAX_THREADS;
}

static bool has_thread(uint64_t threads, uint32_t thread) {
    return thread < MAX_THREADS && (threads >> thread & 1) != 0;
}

static const uint64_t *key_of(const Span *span, uint32_t stance) {
    return interner_key(&span->keys, stance);
}

static size_t key_size(const Span *span) {
    return 2 * (size_t)span->tables->words * sizeof(uint64_t);
}

void span_place(const Span *span, uint32_t stance, uint64_t *state) {
    const uint32_t words = span->tables->words;
    const uint64_t *key = key_of(span, stance);
    for (uint32_t word = 0; word < words; word++)
        state[word] = (state[word] & ~key[word]) | key[words + word];
}

uint32_t span_content(const Span *span, uint32_t stance, uint32_t cell) {
    return field_get(span->tables->cell_fields.items[cell],
                     span->keepers[cell] == CELL_FROZEN
                         ? span->start
                         : key_of(span, stance) + span->tables->words);
}

static void take_entry(const Span *span, Key *key, const TableMove *move, Entry entry) {
    const Tables *tables = span->tables;
    field_set(tables->thread_fields[move->move.thread], key->words + tables->words, entry.next);
    if (span->keepers[move->cell] < MAX_THREADS)
        field_set(tables->cell_fields.items[move->cell], key->words + tables->words, entry.content);
}

uint32_t span_next_stance(const Span *span, uint32_t stance, const TableMove *move, Entry entry) {
    Key key;
    memcpy(&key, key_of(span, stance), key_size(span));
    take_entry(span, &key, move, entry);
    return interner_find(&span->keys, &key, key_size(span));
}

static uint32_t stance_in(const Span *span, const uint64_t *state, uint32_t thread) {
    const Tables *tables = span->tables;
    uint32_t stance =
        span->first_stances[tables_thread(tables, state, thread) - tables->states.items];
    for (; stance != NO_STANCE; stance = span->stances.items[stance].next) {
        const uint64_t *key = key_of(span, stance);
        uint64_t difference = 0;
        for (uint32_t word = 0; word < tables->words; word++)
            difference |= (state[word] & key[word]) ^ key[tables->words + word];
        if (difference == 0) break;
    }
    return stance;
}

uint64_t span_locate(const Span *span, const uint64_t *state,
                     uint32_t stances[MOST_NAMED_THREADS]) {
    const uint32_t parents = stance_in(span, state, span->parent);
    const uint64_t unjoined = parents != NO_STANCE ? span->stances.items[parents].unjoined : 0;
    for (uint64_t rest = unjoined; rest != 0; rest &= rest - 1) {
        const uint32_t thread = (uint32_t)__builtin_ctzll(rest);
        if ((stances[thread] = stance_in(span, state, thread)) == NO_STANCE) return 0;
    }
    return unjoined;
}

static const Operation *operation_of(const Tables *tables, const TableMove *move) {
    return machine_operation(tables->machine, move->from.local);
}

// `joined` has the members that the thread has joined, whose cells it may then use as its own.
static void note_use(Surveyor *surveyor, uint32_t cell, uint32_t thread, uint64_t joined,
                     bool writes) {
    Span *span = surveyor->span;
    uint64_t *users = &span->users[cell];
    if (__builtin_popcountll(*users) != 1 || (*users & joined) == 0)
        *users |= UINT64_C(1) << thread;
    surveyor->is_written[cell] |= writes;
    uint8_t keeper = surveyor->is_written[cell] ? CELL_COMMON : CELL_FROZEN;
    if (keeper == CELL_COMMON && __builtin_popcountll(*users) == 1 &&
        (*users & (span->members | UINT64_C(1) << span->parent)) != 0)
        keeper = (uint8_t)__builtin_ctzll(*users);
    surveyor->has_changed |= keeper != span->keepers[cell];
    span->keepers[cell] = keeper;
}

// A write that joins a store buffer has no cell, and is never flushed if its value is unheeded.
static void note_move(Surveyor *surveyor, const TableMove *move, uint64_t joined) {
    const Tables *tables = surveyor->span->tables;
    const Operation *operation = operation_of(tables, move);
    bool writes = move->move.is_flush || operation->kind == OPERATION_WRITE ||
                  (operation_may_write(operation) && operation_counts_in_races(operation));
    for (uint32_t content = 0; !writes && content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        writes = entry.outcome == OUTCOME_MOVES && entry.content != content;
    }
    if (move->cell != NO_CELL) note_use(surveyor, move->cell, move->move.thread, joined, writes);
    const bool is_buffered = move->cell == NO_CELL && operation->kind == OPERATION_WRITE;
    for (uint32_t cell = NO_CELL + 1; is_buffered && cell < tables->cells.list.count; cell++)
        if (tables->cells.list.items[cell].word == word_address(operation->address))
            note_use(surveyor, cell, move->move.thread, joined, true);
}

// False if there are too many.
static bool arrive(Surveyor *surveyor, const Key *key, uint32_t thread, uint64_t unjoined) {
    Span *span = surveyor->span;
    const Tables *tables = span->tables;
    if (interner_add(&span->keys, key, key_size(span)) < span->stances.count) return true;
    const uint32_t state = (uint32_t)(tables_thread(tables, key->words + tables->words, thread) -
                                      tables->states.items);
    ARRAY_PUSH(&span->stances,
               (Stance){thread, state, span->first_stances[state], (uint32_t)unjoined});
    span->first_stances[state] = (uint32_t)span->stances.count - 1;
    uint32_t count = 0;
    for (uint32_t other = span->first_stances[state]; other != NO_STANCE;
         other = span->stances.items[other].next)
        count++;
    return count <= MOST_STANCES_OF_A_STATE;
}

static bool follow_entry(Surveyor *surveyor, uint32_t number, const TableMove *move,
                         uint32_t content) {
    const Span *span = surveyor->span;
    const Entry entry = span->tables->entries.items[move->first_entry + content];
    if (entry.outcome != OUTCOME_MOVES) return true;
    Key key;
    memcpy(&key, key_of(span, number), key_size(span));
    take_entry(span, &key, move, entry);
    return arrive(surveyor, &key, move->move.thread, span->stances.items[number].unjoined);
}

static bool follow_moves(Surveyor *surveyor, uint32_t number, const TableState *state) {
    const Span *span = surveyor->span;
    const TableMove *moves = &span->tables->moves.items[state->first_move];
    bool fits = true;
    for (const TableMove *move = moves; fits && move < moves + state->move_count; move++) {
        const uint32_t contents = tables_entry_count(span->tables, move);
        surveyor->work += contents;
        note_move(surveyor, move, 0);
        if (surveyor->has_changed) break;
        if (span->keepers[move->cell] != CELL_COMMON)
            fits = follow_entry(surveyor, number, move, span_content(span, number, move->cell));
        for (uint32_t content = 0;
             fits && span->keepers[move->cell] == CELL_COMMON && content < contents; content++)
            fits = follow_entry(surveyor, number, move, content);
    }
    return fits;
}

static uint32_t joined_by(const Tables *tables, const TableState *state) {
    const TableMove *move = &tables->moves.items[state->first_move];
    return state->move_count != 1 || move->move.is_flush || move->cell == NO_CELL
               ? MAX_THREADS
               : tables->machine->methods->joined_thread(tables->machine,
                                                         operation_of(tables, move));
}

static void put_in_order(Surveyor *surveyor, uint32_t member) {
    if (has_thread(surveyor->ordered, member)) return;
    surveyor->span->order[__builtin_popcountll(surveyor->ordered)] = (uint8_t)member;
    surveyor->ordered |= UINT64_C(1) << member;
}

// The content that the parent's one move must find, if nobody else can notice or affect that move;
// else NOT_INTERNED. It may also join a thread that is no member, and that nobody else joins.
static uint32_t content_between_joins(Surveyor *surveyor, uint32_t number,
                                      const TableState *state) {
    const Span *span = surveyor->span;
    const Tables *tables = span->tables;
    if (state->move_count != 1) return NOT_INTERNED;
    const TableMove *move = &tables->moves.items[state->first_move];
    note_move(surveyor, move, span->members & ~(uint64_t)span->stances.items[number].unjoined);
    const uint32_t joined = joined_by(tables, state);
    if (move->cell == NO_CELL)
        return operation_touches_memory(operation_of(tables, move)) ? NOT_INTERNED : 0;
    if (span->keepers[move->cell] != CELL_COMMON) return span_content(span, number, move->cell);
    if (joined == MAX_THREADS || has_thread(span->members, joined) ||
        span->users[move->cell] != (UINT64_C(1) << joined | UINT64_C(1) << span->parent))
        return NOT_INTERNED;
    return interner_find(&tables->cells.list.items[move->cell].contents,
                         &(Content){.bits = ENDING_FINISHED}, sizeof(Content));
}

// The parent's state joins a member, or lies between two that do.
static bool follow_joins(Surveyor *surveyor, uint32_t number, const TableState *state) {
    Span *span = surveyor->span;
    const Tables *tables = span->tables;
    const TableMove *move = &tables->moves.items[state->first_move];
    const uint32_t joined = joined_by(tables, state);
    uint64_t unjoined = span->stances.items[number].unjoined;
    surveyor->apart = span->members & ~unjoined;
    Key key;
    memcpy(&key, key_of(span, number), key_size(span));
    uint32_t content = NOT_INTERNED;
    if (has_thread(unjoined, joined)) {
        put_in_order(surveyor, joined);
        const uint32_t final = surveyor->finals[joined];
        if (final == NO_STANCE) return true; // it waits for ever
        for (uint32_t word = 0; word < 2 * tables->words; word++)
            key.words[word] |= key_of(span, final)[word];
        unjoined &= ~(UINT64_C(1) << joined);
        if (span->keepers[move->cell] == joined) content = span_content(span, final, move->cell);
    } else {
        content = content_between_joins(surveyor, number, state);
    }
    if (surveyor->has_changed || content == NOT_INTERNED) return surveyor->has_changed;
    const Entry entry = tables->entries.items[move->first_entry + content];
    if (entry.outcome != OUTCOME_MOVES || entry.flags != 0) return false;
    ARRAY_PUSH(&span->join_entries, move->first_entry + content);
    take_entry(span, &key, move, entry);
    return unjoined == 0 || arrive(surveyor, &key, span->parent, unjoined);
}

static bool follow_stance(Surveyor *surveyor, uint32_t number) {
    const Span *span = surveyor->span;
    const Stance stance = span->stances.items[number];
    const TableState *state = &span->tables->states.items[stance.state];
    if (stance.thread == span->parent &&
        (stance.unjoined != span->members ||
         has_thread(span->members, joined_by(span->tables, state))))
        return follow_joins(surveyor, number, state);
    surveyor->apart = 0;
    if (stance.thread == span->parent || state->phase != PHASE_FINISHED)
        return follow_moves(surveyor, number, state);
    const bool is_only = surveyor->finals[stance.thread] == NO_STANCE && state->move_count == 0;
    surveyor->finals[stance.thread] = number;
    return is_only;
}

static bool follow_thread(Surveyor *surveyor, uint32_t thread) {
    Span *span = surveyor->span;
    const Tables *tables = span->tables;
    Key key = {{0}};
    field_set(tables->thread_fields[thread], key.words, tables->thread_fields[thread].mask);
    for (size_t cell = 0; cell < tables->cells.list.count; cell++)
        if (span->keepers[cell] == thread ||
            (span->keepers[cell] == CELL_FROZEN && thread == span->parent))
            field_set(tables->cell_fields.items[cell], key.words,
                      tables->cell_fields.items[cell].mask);
    for (uint32_t word = 0; word < tables->words; word++)
        key.words[tables->words + word] = span->start[word] & key.words[word];
    surveyor->finals[thread] = NO_STANCE;
    uint32_t number = (uint32_t)span->stances.count;
    bool fits = arrive(surveyor, &key, thread, thread == span->parent ? span->members : 0);
    for (; fits && !surveyor->has_changed && number < span->stances.count; number++)
        fits = follow_stance(surveyor, number) && surveyor->work < MOST_WORK;
    return fits;
}

// The parent comes last, since it needs to know how each member finishes.
static bool follow_all(Surveyor *surveyor) {
    Span *span = surveyor->span;
    surveyor->has_changed = false;
    surveyor->work += span->tables->states.count / 8;
    span->stances.count = span->join_entries.count = surveyor->ordered = 0;
    interner_release(&span->keys);
    memset(span->first_stances, 0xff, span->tables->states.count * sizeof *span->first_stances);
    // A member may fail only for taking as its own a cell that a later one uses too.
    uint64_t failed = 0;
    for (uint64_t rest = span->members; rest != 0 && !surveyor->has_changed; rest &= rest - 1)
        if (!follow_thread(surveyor, (uint32_t)__builtin_ctzll(rest))) failed |= rest & (0 - rest);
    surveyor->apart = failed;
    if (surveyor->work >= MOST_WORK) return false;
    return surveyor->has_changed || (failed == 0 && follow_thread(surveyor, span->parent));
}

bool span_find(Span *span, const Tables *tables, uint32_t parent, uint64_t members,
               uint64_t *apart) {
    const size_t cells = tables->cells.list.count;
    *span = (Span){.tables = tables,
                   .parent = parent,
                   .members = members,
                   .keepers = memset(allocate(cells, 1), CELL_FROZEN, cells),
                   .users = allocate(cells, sizeof *span->users),
                   .start = allocate(tables->words, sizeof *span->start),
                   .first_stances = allocate(tables->states.count, sizeof *span->first_stances)};
    span->keepers[NO_CELL] = CELL_COMMON;
    Surveyor surveyor = {.span = span, .is_written = allocate(cells, sizeof(bool))};
    bool is_found =
        tables->words <= MOST_WORDS && span_start_find(tables, parent, members, span->start);
    // Any other thread may be in any of its states.
    for (const TableMove *move = tables->moves.items; is_found && move < ARRAY_END(&tables->moves);
         move++)
        if (move->move.thread != parent && !has_thread(members, move->move.thread))
            note_move(&surveyor, move, 0);
    do is_found = is_found && !limits_reached() && follow_all(&surveyor);
    while (is_found && surveyor.has_changed);
    for (uint64_t rest = members; rest != 0; rest &= rest - 1)
        put_in_order(&surveyor, (uint32_t)__builtin_ctzll(rest));
    *apart = is_found ? 0 : surveyor.apart;
    release(surveyor.is_written);
    return is_found;
}

void span_release(Span *span) {
    release(span->keepers);
    release(span->users);
    release(span->start);
    ARRAY_RELEASE(&span->stances);
    interner_release(&span->keys);
    release(span->first_stances);
    ARRAY_RELEASE(&span->join_entries);
}
