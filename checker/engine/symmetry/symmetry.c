// Each thread gets a key that does not depend on its number: a sum over the parts that it plays in
// the state's values. The threads are then put in the order of their keys. Where two keys are equal
// and swapping those threads would change the state, each key takes in the keys of the threads that
// it is mentioned with. If even that leaves a tie, each of the tied threads is tried as the odd one
// out, and the least result is kept.
//
// Any rearrangement is sound. All this only sees to it that they all come to the same one.
#include "engine/symmetry/symmetry.h"

#include "engine/symmetry/group.h"

#include <string.h>

enum {
    FEWEST_THREADS_FOR_SAFETY = 4, // with fewer, the search of single words is quicker
    FEWEST_THREADS_FOR_PROGRESS = 3,
    MOST_WORK = 50000000,
    MOST_TRIES = 64, // dropping the rest costs only some of the saving
    NO_TIE = MAX_THREADS,
    LANES = 4,
    LINKS_FOR_EACH_ROUND = 3,
};

struct Symmetry {
    Group group;
    uint32_t words;
    Peers *peers; // in place of those, for a program
};

// One state while it is being put in order.
typedef struct Sorter {
    const Group *group;
    uint32_t words;
    const uint64_t *state;
    uint32_t *values; // all but the first of each slot, which every swap keeps so
    uint32_t count;
    uint32_t *links; // those that mention several threads
    uint32_t link_count;
    uint32_t *moved;
    uint64_t *trial;
    uint64_t *best;
    Naming naming; // of the best
    uint32_t tries;
} Sorter;

static bool may_pay_for_progress(const Tables *tables) {
    return tables->thread_count >= FEWEST_THREADS_FOR_PROGRESS &&
           tables->thread_count <= MOST_NAMED_THREADS;
}

static Symmetry *find(const Tables *tables) {
    const uint32_t threads = tables->thread_count;
    if (tables->filler != NULL || tables->machine->is_program ||
        (uint64_t)threads * threads * tables->entries.count > MOST_WORK)
        return NULL;
    Symmetry *symmetry = allocate(1, sizeof *symmetry);
    symmetry->words = tables->words;
    if (group_find(&symmetry->group, tables)) return symmetry;
    symmetry_destroy(symmetry);
    return NULL;
}

Symmetry *symmetry_find_peers(const Tables *tables) {
    Peers *peers = peers_find(tables);
    if (peers == NULL) return NULL;
    Symmetry *symmetry = allocate(1, sizeof *symmetry);
    symmetry->peers = peers;
    return symmetry;
}

const Peers *symmetry_peers(const Symmetry *symmetry) {
    return symmetry != NULL ? symmetry->peers : NULL;
}

Symmetry *symmetry_find(const Tables *tables) {
    const bool may_pay = tables->kind == TABLES_SAFETY
                             ? tables->thread_count >= FEWEST_THREADS_FOR_SAFETY
                             : tables->kind == TABLES_PROGRESS && may_pay_for_progress(tables);
    return may_pay ? find(tables) : NULL;
}

Symmetry *symmetry_find_in_plain_tables(const Tables *tables) {
    return may_pay_for_progress(tables) ? find(tables) : NULL;
}

const Group *symmetry_group(const Symmetry *symmetry) { return &symmetry->group; }

void symmetry_destroy(Symmetry *symmetry) {
    if (symmetry != NULL) peers_destroy(symmetry->peers);
    if (symmetry != NULL) group_release(&symmetry->group);
    release(symmetry);
}

// The padding keeps one job's room out of the cache lines of another's.
SymmetryRoom symmetry_make_room(const Symmetry *symmetry) {
    enum { PADDING = 32 };
    return (SymmetryRoom){
        allocate(3 * (size_t)symmetry->group.slots.count + PADDING, sizeof(uint32_t)),
        allocate(2 * (size_t)symmetry->words + PADDING, sizeof(uint64_t))};
}

void symmetry_release_room(SymmetryRoom *room) {
    release(room->values);
    release(room->states);
}

static bool are_alike(const Sorter *sorter, uint32_t one, uint32_t other) {
    const uint32_t *swap = group_swap(sorter->group, one, other);
    uint64_t difference = 0;
    for (uint32_t index = 0; index < sorter->link_count; index++) {
        const SlotValue *value = &sorter->group->values[swap[sorter->links[index]]];
        difference |= (sorter->state[value->word] & value->mask) ^ value->bits;
    }
    return difference == 0;
}

// Gives how many different keys there are. Counting has no branch that depends on them, and takes a
// few at a time, so the keys must be set up to a whole number of lanes.
static uint32_t sort_by_key(const uint32_t *keys, uint32_t threads, uint8_t *order) {
    typedef int32_t Lanes __attribute__((vector_size(LANES * sizeof(int32_t))));
    int32_t ranks[MAX_THREADS];
    for (uint32_t first = 0; first < threads; first += LANES) {
        Lanes own;
        Lanes lower = {0};
        memcpy(&own, &keys[first], sizeof own);
        for (uint32_t other = 0; other < threads; other++) lower -= (int32_t)keys[other] < own;
        memcpy(&ranks[first], &lower, sizeof lower);
    }
    uint64_t taken = 0;
    uint32_t different = 0;
    for (uint32_t thread = 0; thread < threads; thread++) {
        const uint32_t rank = (uint32_t)ranks[thread];
        const uint32_t place = rank + (uint32_t)__builtin_ctzll(~(taken >> rank));
        different += place == rank;
        taken |= UINT64_C(1) << place;
        order[place] = (uint8_t)thread;
    }
    return different;
}

// The first of the threads that share the least key, among those where the order matters.
static uint32_t find_tie(const Sorter *sorter, const uint32_t *keys, const uint8_t *order) {
    for (uint32_t place = 1, first = 0; place < sorter->group->thread_count; place++) {
        if (keys[order[place]] != keys[order[first]])
            first = place;
        else if (!are_alike(sorter, order[first], order[place]))
            return first;
    }
    return NO_TIE;
}

static void refine(const Sorter *sorter, uint32_t *keys) {
    const Group *group = sorter->group;
    uint32_t old[MAX_THREADS];
    for (uint32_t first = 0; first < group->thread_count; first += LANES)
        memcpy(&old[first], &keys[first], LANES * sizeof *keys);
    for (uint32_t index = 0; index < sorter->link_count; index++) {
        const SlotValue *value = &group->values[sorter->links[index]];
        const Mention *first = &group->mentions.items[value->first_mention];
        const Mention *end = first + value->mention_count;
        // The usual link, such as a pointer from one thread's node to another's.
        if (value->mention_count == 2) {
            const uint32_t both = group_mix(first[0].role * old[first[0].thread] +
                                            first[1].role * old[first[1].thread] + 1);
            keys[first[0].thread] += first[0].role * both;
            keys[first[1].thread] += first[1].role * both;
            continue;
        }
        uint32_t sum = 0;
        for (const Mention *mention = first; mention < end; mention++)
            sum += mention->role * old[mention->thread];
        sum = group_mix(sum + 1);
        for (const Mention *mention = first; mention < end; mention++)
            keys[mention->thread] += mention->role * sum;
    }
}

static void try_order(Sorter *sorter, const uint8_t *order) {
    const Group *group = sorter->group;
    const uint32_t count = sorter->count;
    uint8_t standing[MAX_THREADS];
    uint8_t places[MAX_THREADS];
    for (uint32_t thread = 0; thread < group->thread_count; thread++)
        standing[thread] = places[thread] = (uint8_t)thread;
    const uint32_t *values = sorter->values;
    uint32_t *moved = sorter->moved;
    Naming naming = NAMING_IDENTITY;
    for (uint32_t place = 0; place < group->thread_count; place++) {
        naming = naming_put(naming, place % MOST_NAMED_THREADS, order[place] % MOST_NAMED_THREADS);
        const uint32_t from = places[order[place]];
        if (from == place) continue;
        const uint32_t *swap = group_swap(group, place, from);
        for (uint32_t index = 0; index < count; index++) moved[index] = swap[values[index]];
        values = moved;
        standing[from] = standing[place];
        places[standing[from]] = (uint8_t)from;
    }
    uint64_t *result = sorter->tries == 0 ? sorter->best : sorter->trial;
    for (uint32_t word = 0; word < sorter->words; word++) result[word] = 0;
    for (uint32_t index = 0; index < count; index++)
        result[group->values[values[index]].word] |= group->values[values[index]].bits;
    const size_t size = sorter->words * sizeof *result;
    if (sorter->tries++ > 0) {
        if (memcmp(result, sorter->best, size) >= 0) return;
        memcpy(sorter->best, result, size);
    }
    sorter->naming = naming;
}

static void settle(Sorter *sorter, uint32_t *keys, uint32_t known_different) {
    const uint32_t threads = sorter->group->thread_count;
    uint8_t order[MAX_THREADS];
    uint32_t tie = NO_TIE;
    for (uint32_t before = known_different;; refine(sorter, keys)) {
        const uint32_t different = sort_by_key(keys, threads, order);
        tie = different == threads ? NO_TIE : find_tie(sorter, keys, order);
        // Keys can only grow fewer if two collide, and then any order will do.
        if (tie == NO_TIE || different <= known_different) {
            try_order(sorter, order);
            return;
        }
        if (different <= before) break;
        before = different;
    }
    const uint32_t different = sort_by_key(keys, threads, order);
    for (uint32_t place = tie;
         place < threads && keys[order[place]] == keys[order[tie]] && sorter->tries < MOST_TRIES;
         place++) {
        if (place > tie && are_alike(sorter, order[place - 1], order[place])) continue;
        uint32_t marked[MAX_THREADS];
        memcpy(marked, keys, sizeof marked);
        marked[order[place]]++;
        settle(sorter, marked, different);
    }
}

Naming symmetry_normalise_by(const Symmetry *symmetry, SymmetryRoom room,
                             const uint32_t *first_keys, uint64_t *state) {
    const Group *group = &symmetry->group;
    const uint32_t slots = group->slots.count;
    Sorter sorter = {.group = group,
                     .words = symmetry->words,
                     .state = state,
                     .values = room.values,
                     .links = room.values + slots,
                     .moved = room.values + 2 * (size_t)slots,
                     .trial = room.states,
                     .best = room.states + symmetry->words};
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < slots; slot++) {
        const uint32_t content = field_get(group->fields[slot], state);
        room.values[count] = group->slots.bases[slot] + content;
        count += content != 0;
    }
    sorter.count = count;
    uint32_t keys[MAX_THREADS];
    for (uint32_t first = 0; first < group->thread_count; first += LANES)
        memcpy(&keys[first], &first_keys[first], LANES * sizeof *keys);
    for (uint32_t index = 0; index < count; index++) {
        const SlotValue *value = &group->values[room.values[index]];
        const Mention *mentions = &group->mentions.items[value->first_mention];
        keys[mentions[0].thread] += mentions[0].role;
        keys[mentions[1].thread] += mentions[1].role;
        for (uint32_t each = 2; each < value->mention_count; each++)
            keys[mentions[each].thread] += mentions[each].role;
        sorter.links[sorter.link_count] = room.values[index];
        sorter.link_count += value->mention_count > 1;
    }
    // A chain of threads takes some rounds to tell apart, so it is no use to look sooner.
    for (uint32_t round = sorter.link_count / LINKS_FOR_EACH_ROUND; round > 0; round--)
        refine(&sorter, keys);
    settle(&sorter, keys, 0);
    for (uint32_t word = 0; word < symmetry->words; word++) state[word] = sorter.best[word];
    return sorter.naming;
}

Naming symmetry_normalise(const Symmetry *symmetry, SymmetryRoom room, uint64_t *state) {
    static const uint32_t no_keys[MAX_THREADS];
    return symmetry->peers != NULL ? peers_normalise(symmetry->peers, state)
                                   : symmetry_normalise_by(symmetry, room, no_keys, state);
}
