// Where a thread's next step is private, a proof takes only that one. It commutes with all other
// moves, and none disables it. It must lead to a higher state of its thread, so it cannot put the
// others off for ever. Leaving the critical section counts as private: if another thread could
// enter first, it can enter afterwards without knowing of the leaving, which breaks exclusion as
// well. This serves where there are no stubborn sets, which would find the same steps and more.
#include "engine/views/stale_edges.h"

#include "base/limits.h"

#include <string.h>

enum { SPARE_LAPS = 4 };

typedef struct Chooser {
    Expansion *expansion;
    const Space *space;
    const Tables *tables;
    Views *views;
    const uint64_t *state;
    Findings *findings;    // or NULL
    const Findings *known; // unless NULL, the catalogue is frozen, and so is all else
} Chooser;

// Whether it may change anything but its own views. If not, the expansion is of no use.
static bool may_learn(const Chooser *chooser) {
    chooser->views->is_lacking |= chooser->known != NULL;
    return chooser->known == NULL;
}

// What was lacking is now known, but these tables cannot use it.
static void note_lack(const Chooser *chooser, uint32_t move, bool is_new) {
    chooser->expansion->is_open = true;
    if (chooser->findings != NULL && (is_new || chooser->findings->unknowns.count == 0))
        findings_note_unknown(chooser->findings, chooser->tables, move, chooser->state);
}

// The number of the content that has this value in these bytes; or NOT_INTERNED.
static uint32_t with_value(const Chooser *chooser, uint32_t move, uint32_t content, Compound bytes,
                           uint64_t value) {
    const Cell *cell = &chooser->tables->cells.list.items[chooser->tables->moves.items[move].cell];
    const Content wanted =
        content_put(cell_content(cell, content), bytes.address, bytes.size, value);
    const uint32_t number = interner_find(&cell->contents, &wanted, sizeof wanted);
    if (number != NOT_INTERNED || !may_learn(chooser)) return number;
    Knowledge *knowledge = chooser->views->knowledge;
    const Content word =
        cell_merge(cell, content, memory_word(&knowledge->start.memory, cell->word));
    note_lack(chooser, move,
              knowledge_note_content(knowledge, cell->word,
                                     content_put(word, bytes.address, bytes.size, value)));
    return NOT_INTERNED;
}

// Those that the move's cell has of the location in which it meets an old message.
static Compound bytes_met(const Chooser *chooser, uint32_t move) {
    const Tables *tables = chooser->tables;
    const MoveFacts facts = views_study(chooser->views, move);
    const uint32_t number = facts.location != NO_LOCATION ? facts.location : facts.followed;
    return compound_in_word(location_bytes(&chooser->views->layout.locations.items[number]),
                            tables->cells.list.items[tables->moves.items[move].cell].word);
}

// The content that the move finds in an old message; or NOT_INTERNED.
static uint32_t content_in(const Chooser *chooser, uint32_t move, uint32_t last,
                           const Location *location, const Message *message) {
    const Compound bytes = bytes_met(chooser, move);
    const uint16_t value = message_value(message, bytes.address != location->address);
    return location->is_open || (location_is_wide(location) && value == NO_VALUE)
               ? last
               : with_value(chooser, move, last, bytes, views_value(chooser->views, value));
}

// `seen` is the content that the step finds, and `message` the index of the one that it meets. A
// later part of a wide access has no choice, and so no age.
static void add_edge(const Chooser *chooser, uint32_t number, uint32_t seen, uint32_t message,
                     uint32_t age) {
    const Tables *tables = chooser->tables;
    Views *views = chooser->views;
    Expansion *expansion = chooser->expansion;
    const TableMove move = tables->moves.items[number];
    const Field cell = tables->cell_fields.items[move.cell];
    Entry entry = tables->entries.items[move.first_entry + seen];
    if (entry.outcome == OUTCOME_PENDING && !may_learn(chooser)) return;
    if (entry.outcome == OUTCOME_PENDING)
        entry = tables->filler->fill(
            tables->filler, number, seen,
            (Phase)tables_thread(tables, chooser->state, move.move.thread)->phase);
    const bool is_held = store_holds(&views->source);
    if (entry.outcome == OUTCOME_DISABLED ||
        (entry.outcome != OUTCOME_MOVES && age == 0 && !is_held))
        return;
    uint64_t *next = expansion_successor(expansion, expansion->count);
    memcpy(next, chooser->state, expansion->words * sizeof *next);
    if (entry.outcome != OUTCOME_MOVES) {
        field_set(cell, next, seen);
        if (chooser->known != NULL)
            views->is_lacking |= !findings_met_entry(chooser->known, move.first_entry + seen);
        if (chooser->findings != NULL)
            findings_note(chooser->findings, tables, number, move.first_entry + seen, next);
        return;
    }
    uint32_t content = entry.content;
    if (age > 0 || (is_held && views_study(views, number).followed != NO_LOCATION)) {
        const Compound bytes = bytes_met(chooser, number);
        const Content last =
            cell_content(&tables->cells.list.items[move.cell], field_get(cell, chooser->state));
        content = content == seen ? field_get(cell, chooser->state)
                                  : with_value(chooser, number, content, bytes,
                                               content_get(last, bytes.address, bytes.size));
    }
    next[tables->words] = views_step(views, views_word(views, next), number, seen, message);
    if (content == NOT_INTERNED || views_word(views, next) == VIEWS_IMPOSSIBLE) return;
    field_set(tables->thread_fields[move.move.thread], next, entry.next);
    field_set(cell, next, content);
    // Many values of a byte lead to one state.
    if (age > 0 && expansion->count > 0 && expansion->edges[expansion->count - 1].move == number &&
        expansion->edges[expansion->count - 1].age == age &&
        memcmp(next, expansion_successor(expansion, expansion->count - 1),
               expansion->words * sizeof *next) == 0)
        return;
    if (expansion->count + 1 == chooser->space->most_edges) {
        limits_stop(STOP_MEMORY);
        return;
    }
    if (age > 0 && (entry.flags & MOVE_SPURIOUS) == 0) entry.flags |= MOVE_SPURIOUS | MOVE_STALE;
    expansion->edges[expansion->count++] =
        (Edge){number, move.first_entry + seen, move.move.thread, entry.flags, (uint16_t)age, 0};
}

static void add_edges(const Chooser *chooser, uint32_t number) {
    const Tables *tables = chooser->tables;
    Views *views = chooser->views;
    const TableMove move = tables->moves.items[number];
    const MoveFacts facts = views_study(views, number);
    const uint32_t last = field_get(tables->cell_fields.items[move.cell], chooser->state);
    if (!facts.is_known) {
        if (tables->entries.items[move.first_entry + last].outcome != OUTCOME_DISABLED &&
            may_learn(chooser))
            note_lack(chooser, number,
                      knowledge_note_usage(views->knowledge, move.move.thread,
                                           machine_operation(tables->machine, move.from.local)));
        return;
    }
    const Store *source = &views->source;
    const Location *locations = views->layout.locations.items;
    if (facts.followed != NO_LOCATION && store_holds(source)) {
        const uint32_t held = *store_held(source) - 1U;
        const uint32_t seen = facts.is_store
                                  ? last
                                  : content_in(chooser, number, last, &locations[facts.followed],
                                               store_message(source, facts.followed, held));
        if (seen != NOT_INTERNED) add_edge(chooser, number, seen, held, 0);
        return;
    }
    const uint32_t count = facts.location != NO_LOCATION ? store_count(source, facts.location) : 1;
    add_edge(chooser, number, last, count - 1, 0);
    for (uint32_t index = count - 1; index-- > 0;) {
        const Message *message = store_message(source, facts.location, index);
        if (message->slot < store_current(source, move.move.thread)[facts.location]) break;
        // A store does not care which of a summary's messages it follows.
        if (facts.is_store && index > 0 &&
            store_message(source, facts.location, index - 1)->slot == message->slot)
            continue;
        const bool is_any = !facts.is_store && (message->flags & MESSAGE_ANY_BYTE) != 0;
        const Location *location = &locations[facts.location];
        for (uint32_t byte = 0; byte <= (is_any ? UINT8_MAX : 0U); byte++) {
            const uint32_t seen =
                facts.is_store ? last
                : is_any       ? with_value(chooser, number, last, location_bytes(location), byte)
                               : content_in(chooser, number, last, location, message);
            if (seen != NOT_INTERNED) add_edge(chooser, number, seen, index, count - 1 - index);
        }
    }
}

static bool is_taken_first(Views *views, const uint64_t *state, Edge edge) {
    const Tables *tables = views->tables;
    const TableState *from = tables_thread(tables, state, edge.thread);
    const uint32_t next = tables->entries.items[edge.entry].next;
    const MoveFacts facts = views_study(views, edge.move);
    return facts.is_known && facts.is_private && from->move_count == 1 && edge.flags == 0 &&
           views_may_go_first(views, state, edge.thread, next);
}

static void compute(const Chooser *chooser) {
    const Tables *tables = chooser->tables;
    const uint64_t *state = chooser->state;
    Expansion *expansion = chooser->expansion;
    Views *views = chooser->views;
    uint32_t first = 0;
    uint32_t end = tables->thread_count;
    for (size_t edge = expansion->count; views->takes_private_steps_first && edge-- > 0;) {
        if (!is_taken_first(views, state, expansion->edges[edge])) continue;
        first = expansion->edges[edge].thread;
        end = first + 1;
    }
    views->has_gone_first = end - first < tables->thread_count;
    if ((views_word(views, state) & VIEWS_UNORDERED) != 0)
        expansion->crowd += 2 * WEIGHT_OF_A_WRITER;
    expansion->count = 0;
    views_open(views, views_word(views, state));
    const uint64_t held_back = tables_held_back(tables, state);
    for (uint32_t thread = first; thread < end; thread++) {
        const TableState from = *tables_thread(tables, state, thread);
        if ((held_back >> thread & 1) != 0) continue;
        for (uint32_t number = from.first_move; number < from.first_move + from.move_count;
             number++)
            add_edges(chooser, number);
    }
    // The first part of a wide access can choose a message that the access cannot then meet. That
    // is no run, and no deadlock.
    expansion->is_open |= expansion->count == 0 && store_holds(&views->source);
}

void stale_edges_compute(const Space *space, const uint64_t *state, Expansion *expansion,
                         Findings *findings) {
    compute(&(Chooser){expansion, space, space->tables, views_of(space), state, findings, NULL});
}

bool stale_edges_try(const Space *space, Views *views, const uint64_t *state, Expansion *expansion,
                     const Findings *known) {
    views->is_frozen = true;
    compute(&(Chooser){expansion, space, space->tables, views, state, NULL, known});
    const bool is_whole = !views->is_lacking;
    views->is_frozen = views->is_lacking = false;
    return is_whole;
}

static void count_all_messages(const Space *space, Path *path) {
    const Tables *tables = space->tables;
    Views *views = views_of(space);
    uint64_t *state = allocate(space->words, sizeof *state);
    Expansion expansion;
    expansion_start(&expansion, space);
    views_count_ages(views, true);
    for (Move *move = path->items; move < path->items + path->count; move++) {
        expansion.count = 0;
        stale_edges_compute(space, state, &expansion, NULL);
        for (size_t index = 0; index < expansion.count; index++) {
            Edge edge = expansion.edges[index];
            if (edge.thread != move->thread ||
                edge_move(tables, edge).alternative != move->alternative)
                continue;
            const uint32_t location = views_study(views, edge.move).location;
            if (edge.age > 0)
                edge.age = store_message(&views->source, location,
                                         store_count(&views->source, location) - 1 - edge.age)
                               ->age;
            *move = edge_move(tables, edge);
            memcpy(state, expansion_successor(&expansion, index), space->words * sizeof *state);
            break;
        }
    }
    views_count_ages(views, false);
    expansion_release(&expansion);
    release(state);
}

// A thread's lag may take some laps to settle, since the first laps meet writes of the stem.
bool stale_edges_translate(const Space *space, Path *path, size_t *cycle_start) {
    if (*cycle_start == NO_STEP) {
        count_all_messages(space, path);
        return true;
    }
    const size_t length = path->count - *cycle_start;
    const size_t laps = space->precision.level + SPARE_LAPS;
    for (size_t index = 0; index < (laps - 1) * length; index++) {
        const Move move = path->items[*cycle_start + index];
        ARRAY_PUSH(path, move);
    }
    count_all_messages(space, path);
    // From here on, each move is that of the next lap.
    size_t settled = path->count - length;
    while (settled > *cycle_start &&
           path->items[settled - 1].alternative == path->items[settled - 1 + length].alternative)
        settled--;
    const bool has_settled = settled + 2 * length <= path->count;
    *cycle_start = settled;
    path->count = settled + length;
    return has_settled;
}
