#include "engine/symmetry/peers.h"

#include "base/limits.h"
#include "engine/symmetry/group.h"
#include "engine/symmetry/owners.h"

// Two threads save half at most, which small programs do not get back.
enum { FEWEST_THREADS = 4 };

// Threads that one parent starts with one function. That is only a reason to look at them.
typedef struct Kin {
    uint32_t parent;
    uint32_t function;
    uint64_t members;
} Kin;

typedef ARRAY(Kin) KinList;

static bool are_several(uint64_t threads) { return (threads & (threads - 1)) != 0; }

// A thread's first move waits for the cell in which its parent names the function.
static KinList list_kin(const Tables *tables) {
    uint64_t *users = allocate(tables->cells.list.count, sizeof *users);
    for (const TableMove *move = tables->moves.items; move < ARRAY_END(&tables->moves); move++)
        users[move->cell] |= UINT64_C(1) << move->move.thread;
    KinList list = {0};
    for (uint32_t thread = 1; thread < tables->thread_count; thread++) {
        const TableState *first = &tables->states.items[tables->first_state[thread]];
        if (first->move_count != 1) continue;
        const uint32_t number = tables->moves.items[first->first_move].cell;
        const Cell *cell = &tables->cells.list.items[number];
        const uint64_t others = users[number] & ~(UINT64_C(1) << thread);
        if (cell_content_count(cell) < 2 || others == 0 || are_several(others)) continue;
        const Kin own = {(uint32_t)__builtin_ctzll(others), (uint32_t)cell_content(cell, 1).bits,
                         0};
        size_t index = 0;
        while (index < list.count && (list.items[index].parent != own.parent ||
                                      list.items[index].function != own.function))
            index++;
        if (index == list.count) ARRAY_PUSH(&list, own);
        list.items[index].members |= UINT64_C(1) << thread;
    }
    release(users);
    return list;
}

bool peers_may_be_in(const Tables *tables) {
    return tables->machine->is_program && tables->filler == NULL && tables->kind != TABLES_PLAIN &&
           !tables->has_sections && !tables->machine->cancels &&
           tables->thread_count >= FEWEST_THREADS && tables->thread_count <= MOST_NAMED_THREADS;
}

bool peers_complete_contents(const Tables *tables, Knowledge *knowledge) {
    KinList list = list_kin(tables);
    bool is_new = false;
    for (const Kin *kin = list.items; kin < ARRAY_END(&list); kin++)
        if (are_several(kin->members)) is_new |= owners_complete(tables, knowledge, kin->members);
    ARRAY_RELEASE(&list);
    return is_new;
}

static void group_drop(PeerGroup *group) {
    span_release(&group->span);
    likeness_release(&group->likeness);
    release(group->stances);
    ARRAY_RELEASE(&group->naming_cells);
}

// The first member, and those that have half of its classes or more.
static uint64_t members_like_first(const PeerGroup *group) {
    const uint64_t members = group->span.members;
    const uint32_t first = (uint32_t)__builtin_ctzll(members);
    uint32_t shared[MOST_NAMED_THREADS] = {0};
    for (uint32_t class = 0; class < group->likeness.class_count; class ++) {
        const uint64_t holders = group->likeness.holders[class];
        for (uint64_t rest = (holders >> first & 1) != 0 ? holders : 0; rest != 0; rest &= rest - 1)
            shared[__builtin_ctzll(rest)]++;
    }
    uint64_t alike = 0;
    for (uint32_t thread = 0; thread < MOST_NAMED_THREADS; thread++)
        alike |= (uint64_t)(2 * shared[thread] >= shared[first]) << thread;
    return alike & members;
}

// From here on, only the classes that all members have are classes.
static void finish_group(Peers *peers, PeerGroup *group) {
    const Span *span = &group->span;
    const Likeness *likeness = &group->likeness;
    group->stances =
        allocate((size_t)likeness->class_count * MOST_NAMED_THREADS, sizeof *group->stances);
    uint32_t *some_states = allocate(likeness->class_count, sizeof *some_states);
    for (uint32_t number = 0; number < span->stances.count; number++) {
        const Stance stance = span->stances.items[number];
        const uint32_t silent = likeness_silent_entry(span, number);
        if (silent != NO_STATE) peers->is_passed_over[silent] = true;
        uint32_t *class = &likeness->classes[number];
        if (*class != NO_CLASS && likeness->holders[*class] != span->members) *class = NO_CLASS;
        if (*class == NO_CLASS) continue;
        group->stances[*class * MOST_NAMED_THREADS + stance.thread] = number;
        if (some_states[*class] != 0) rings_join(&peers->states, stance.state, some_states[*class]);
        some_states[*class] = stance.state;
    }
    release(some_states);
    for (size_t index = 0; index < span->join_entries.count; index++)
        peers->is_passed_over[span->join_entries.items[index]] = true;
    for (uint32_t cell = 0; cell < peers->tables->cells.list.count; cell++)
        if (span->keepers[cell] == CELL_COMMON &&
            owners_are_named(&peers->tables->cells.list.items[cell], span->members))
            ARRAY_PUSH(&group->naming_cells, cell);
}

// If they are not all peers, some of them may be.
static void try_group(Peers *peers, uint32_t parent, uint64_t members) {
    if (!are_several(members) || limits_reached()) return;
    const Tables *tables = peers->tables;
    PeerGroup group = {0};
    uint64_t part = 0;
    const bool has_classes = span_find(&group.span, tables, parent, members, &part) &&
                             likeness_find(&group.likeness, &group.span);
    if (has_classes) part = members_like_first(&group);
    if (has_classes && part == members && !limits_reached() &&
        likeness_is_unseen(&group.likeness, &group.span, &peers->entries)) {
        finish_group(peers, &group);
        ARRAY_PUSH(&peers->groups, group);
        return;
    }
    group_drop(&group);
    if (part == 0 || part == members) return;
    try_group(peers, parent, part);
    try_group(peers, parent, members & ~part);
}

Peers *peers_find(const Tables *tables) {
    if (!peers_may_be_in(tables)) return NULL;
    Peers *peers = allocate(1, sizeof *peers);
    *peers =
        (Peers){.tables = tables, .is_passed_over = allocate(tables->entries.count, sizeof(bool))};
    rings_start(&peers->entries, tables->entries.count);
    rings_start(&peers->states, tables->states.count);
    KinList list = list_kin(tables);
    for (const Kin *kin = list.items; kin < ARRAY_END(&list); kin++)
        try_group(peers, kin->parent, kin->members);
    ARRAY_RELEASE(&list);
    if (peers->groups.count > 0) return peers;
    peers_destroy(peers);
    return NULL;
}

void peers_destroy(Peers *peers) {
    if (peers == NULL) return;
    for (size_t index = 0; index < peers->groups.count; index++)
        group_drop(&peers->groups.items[index]);
    ARRAY_RELEASE(&peers->groups);
    rings_release(&peers->entries);
    rings_release(&peers->states);
    release(peers->is_passed_over);
    release(peers);
}

uint64_t peers_of(const Peers *peers, uint64_t threads) {
    for (const PeerGroup *group = peers->groups.items; group < ARRAY_END(&peers->groups); group++)
        if ((threads & group->span.members) != 0) threads |= group->span.members;
    return threads;
}

// A peer on its way to a place. Those that have finished come first, so that the parent joins them.
typedef struct Token {
    uint64_t key; // whether it runs, its class, and a hash of the parts that it plays in memory
    uint32_t thread;
} Token;

#define KEY_RUNS (UINT64_C(1) << 63)

static void hash_parts(const Tables *tables, const PeerGroup *group, const uint64_t *state,
                       uint32_t *hashes) {
    for (size_t index = 0; index < group->naming_cells.count; index++) {
        const uint32_t cell = group->naming_cells.items[index];
        uint32_t parts[PARTS_OF_A_CONTENT];
        owners_list(cell_content(&tables->cells.list.items[cell],
                                 field_get(tables->cell_fields.items[cell], state)),
                    parts);
        for (uint32_t part = 0; part < PARTS_OF_A_CONTENT; part++)
            for (uint32_t rest = parts[part]; rest != 0; rest &= rest - 1)
                hashes[__builtin_ctz(rest)] += group_mix(cell * PARTS_OF_A_CONTENT + part);
    }
}

// Gives their number. `places` has theirs in the order of the joins, and `tokens` is sorted.
static uint32_t gather_tokens(const Tables *tables, const PeerGroup *group, const uint64_t *state,
                              uint8_t *places, Token *tokens) {
    uint32_t stances[MOST_NAMED_THREADS];
    const uint64_t members = span_locate(&group->span, state, stances);
    if (!are_several(members)) return 0;
    uint32_t hashes[MOST_NAMED_THREADS] = {0};
    hash_parts(tables, group, state, hashes);
    uint32_t count = 0;
    for (int index = 0, end = __builtin_popcountll(group->span.members); index < end; index++) {
        const uint8_t thread = group->span.order[index];
        const uint64_t class =
            (members >> thread & 1) != 0 ? group->likeness.classes[stances[thread]] : NO_CLASS;
        if (class == NO_CLASS) continue;
        const bool has_finished = tables_thread(tables, state, thread)->phase == PHASE_FINISHED;
        const Token token = {(has_finished ? 0 : KEY_RUNS) | class << 32 | hashes[thread], thread};
        uint32_t rank = count;
        for (; rank > 0 && tokens[rank - 1].key > token.key; rank--)
            tokens[rank] = tokens[rank - 1];
        tokens[rank] = token;
        places[count++] = thread;
    }
    return count;
}

static Naming sort_group(const Tables *tables, const PeerGroup *group, uint64_t *state) {
    uint8_t places[MOST_NAMED_THREADS];
    Token tokens[MOST_NAMED_THREADS];
    const uint32_t count = gather_tokens(tables, group, state, places, tokens);
    Naming naming = NAMING_IDENTITY;
    for (uint32_t rank = 0; rank < count; rank++) {
        const uint32_t place = places[rank];
        const uint64_t class = (tokens[rank].key & ~KEY_RUNS) >> 32;
        naming = naming_put(naming, place, tokens[rank].thread);
        span_place(&group->span, group->stances[class * MOST_NAMED_THREADS + place], state);
    }
    for (size_t index = 0; naming != NAMING_IDENTITY && index < group->naming_cells.count;
         index++) {
        const Cell *cell = &tables->cells.list.items[group->naming_cells.items[index]];
        const Field field = tables->cell_fields.items[group->naming_cells.items[index]];
        const Content image = owners_rename(cell_content(cell, field_get(field, state)), naming);
        field_set(field, state, interner_find(&cell->contents, &image, sizeof image));
    }
    return naming;
}

Naming peers_normalise(const Peers *peers, uint64_t *state) {
    Naming naming = NAMING_IDENTITY;
    for (const PeerGroup *group = peers->groups.items; group < ARRAY_END(&peers->groups); group++)
        naming = naming_after(naming, sort_group(peers->tables, group, state),
                              peers->tables->thread_count);
    return naming;
}
