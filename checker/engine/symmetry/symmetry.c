// The threads are placed one by one. For each place, every thread that is left is tried there and
// judged by what later swaps cannot change: the slots that they do not move, with each value
// blurred to the set of values that they can turn it into. The best are kept. The last place blurs
// nothing, so one state remains, and it is the same whichever rearrangement went in.
#include "engine/symmetry/symmetry.h"

#include "engine/symmetry/swap.h"

enum {
    FEWEST_THREADS_FOR_SAFETY = 5, // with fewer, the search of single words is quicker
    FEWEST_THREADS_FOR_PROGRESS = 3,
    MOST_WORK = 50000000,
    MOST_CANDIDATES = 256, // dropping the rest costs only some of the saving
};

typedef ARRAY(uint32_t) Numbers;

typedef struct Place {
    Numbers judged;  // slots, those that tell most first
    uint64_t *ranks; // of each value once blurred
} Place;

struct Symmetry {
    const Tables *tables;
    Slots slots;
    Field *fields;
    Swap *swaps; // for threads a <= b, at a * thread_count + b
    Place places[MAX_THREADS];
};

// Lists of states, each as the values of its slots, and how each has been rearranged.
typedef struct Candidates {
    uint32_t *values;
    Naming *namings;
} Candidates;

static Swap *swap_of(const Symmetry *symmetry, uint32_t first, uint32_t second) {
    return &symmetry->swaps[first * symmetry->tables->thread_count + second];
}

static bool is_moved_after(const Symmetry *symmetry, uint32_t slot, uint32_t first) {
    for (uint32_t thread = first; thread + 1 < symmetry->tables->thread_count; thread++)
        if (swap_of(symmetry, thread, thread + 1)->slots[slot] != slot) return true;
    return false;
}

// A value that names only threads already placed has a small set and so ranks first. Chains of
// threads are then placed in order, with few ties.
static uint64_t *rank_values(const Symmetry *symmetry, uint32_t first) {
    const uint32_t count = symmetry->slots.bases[symmetry->slots.count];
    uint64_t *ranks = allocate(count, sizeof *ranks);
    Numbers set = {0};
    for (uint32_t least = 0; least < count; least++) {
        if (ranks[least] != 0) continue;
        set.count = 0;
        ARRAY_PUSH(&set, least);
        ranks[least] = 1;
        for (size_t head = 0; head < set.count; head++) {
            for (uint32_t thread = first; thread + 1 < symmetry->tables->thread_count; thread++) {
                const uint32_t other =
                    swap_of(symmetry, thread, thread + 1)->values[set.items[head]];
                if (other == NOT_RENAMED || ranks[other] != 0) continue;
                ranks[other] = 1;
                ARRAY_PUSH(&set, other);
            }
        }
        for (size_t index = 0; index < set.count; index++)
            ranks[set.items[index]] = (uint64_t)set.count << 32 | least;
    }
    ARRAY_RELEASE(&set);
    return ranks;
}

static Place plan_place(const Symmetry *symmetry, uint32_t thread) {
    Place place = {.ranks = rank_values(symmetry, thread + 1)};
    for (uint32_t pass = 0; pass < 2; pass++)
        for (uint32_t slot = 0; slot < symmetry->slots.count; slot++)
            if (symmetry->fields[slot].mask != 0 && !is_moved_after(symmetry, slot, thread + 1) &&
                is_moved_after(symmetry, slot, thread) == (pass == 1))
                ARRAY_PUSH(&place.judged, slot);
    return place;
}

Symmetry *symmetry_find(const Tables *tables) {
    const uint32_t threads = tables->thread_count;
    const bool may_pay = tables->kind == TABLES_SAFETY
                             ? threads >= FEWEST_THREADS_FOR_SAFETY
                             : tables->kind == TABLES_PROGRESS &&
                                   threads >= FEWEST_THREADS_FOR_PROGRESS &&
                                   threads <= MOST_NAMED_THREADS;
    if (!may_pay || tables->filler != NULL || tables->machine->is_program ||
        (uint64_t)threads * threads * tables->entries.count > MOST_WORK)
        return NULL;
    Symmetry *symmetry = allocate(1, sizeof *symmetry);
    const Slots slots = slots_of(tables);
    *symmetry = (Symmetry){.tables = tables,
                           .slots = slots,
                           .fields = allocate(slots.count, sizeof(Field)),
                           .swaps = allocate((size_t)threads * threads, sizeof(Swap))};
    bool is_symmetric = true;
    for (uint32_t first = 0; first < threads; first++)
        for (uint32_t second = first; is_symmetric && second < threads; second++)
            is_symmetric =
                swap_find(swap_of(symmetry, first, second), tables, &slots, first, second);
    if (!is_symmetric) {
        symmetry_destroy(symmetry);
        return NULL;
    }
    for (uint32_t slot = 0; slot < slots.count; slot++)
        symmetry->fields[slot] = slot < threads ? tables->thread_fields[slot]
                                                : tables->cell_fields.items[slot - threads];
    for (uint32_t thread = 0; thread + 1 < threads; thread++)
        symmetry->places[thread] = plan_place(symmetry, thread);
    return symmetry;
}

void symmetry_destroy(Symmetry *symmetry) {
    if (symmetry == NULL) return;
    const uint32_t threads = symmetry->tables->thread_count;
    for (uint32_t swap = 0; swap < threads * threads; swap++) swap_release(&symmetry->swaps[swap]);
    for (uint32_t thread = 0; thread < threads; thread++) {
        ARRAY_RELEASE(&symmetry->places[thread].judged);
        release(symmetry->places[thread].ranks);
    }
    release(symmetry->slots.bases);
    release(symmetry->fields);
    release(symmetry->swaps);

    release(symmetry);
}

uint32_t *symmetry_make_room(const Symmetry *symmetry) {
    return allocate(2 * (size_t)MOST_CANDIDATES * symmetry->slots.count, sizeof(uint32_t));
}

static uint32_t swapped(const Swap *swap, const uint32_t *values, uint32_t slot) {
    return swap->values[values[swap->slots[slot]]];
}

// A state as it would be with a thread swapped into the place that is being filled.
typedef struct Choice {
    const uint32_t *values;
    const Swap *swap;
    uint32_t candidate;
    uint32_t thread;
} Choice;

static uint64_t rank_at(const Place *place, const Choice *choice, size_t index) {
    return place->ranks[swapped(choice->swap, choice->values, place->judged.items[index])];
}

static int compare(const Place *place, const Choice *one, const Choice *other) {
    for (size_t index = 0; index < place->judged.count; index++) {
        const uint64_t rank = rank_at(place, one, index);
        const uint64_t other_rank = rank_at(place, other, index);
        if (rank != other_rank) return rank < other_rank ? -1 : 1;
    }
    return 0;
}

// Two threads that can be swapped without changing the state need not both be tried.
static bool are_alike(const Symmetry *symmetry, const Choice *earlier, const Choice *later) {
    if (earlier->candidate != later->candidate) return false;
    const Swap *swap = swap_of(symmetry, earlier->thread, later->thread);
    for (uint32_t slot = 0; slot < symmetry->slots.count; slot++)
        if (swapped(swap, later->values, slot) != later->values[slot]) return false;
    return true;
}

// Leaves the best in `lists[0]`, and gives how many they are.
static uint32_t fill_place(const Symmetry *symmetry, uint32_t place, Candidates lists[static 2],
                           uint32_t candidates) {
    const uint32_t slots = symmetry->slots.count;
    const uint32_t threads = symmetry->tables->thread_count;
    Choice best[MOST_CANDIDATES];
    uint32_t count = 0;
    for (uint32_t candidate = 0; candidate < candidates; candidate++) {
        for (uint32_t thread = place; thread < threads; thread++) {
            const Choice choice = {&lists[0].values[(size_t)candidate * slots],
                                   swap_of(symmetry, place, thread), candidate, thread};
            const int order =
                count == 0 ? -1 : compare(&symmetry->places[place], &choice, &best[0]);
            if (order < 0) count = 0;
            if (order < 0 || (order == 0 && count < MOST_CANDIDATES &&
                              !are_alike(symmetry, &best[count - 1], &choice)))
                best[count++] = choice;
        }
    }
    if (count == 1 && best[0].candidate == 0 && best[0].thread == place) return 1;
    const Candidates chosen = lists[1];
    for (uint32_t index = 0; index < count; index++) {
        const Choice choice = best[index];
        for (uint32_t slot = 0; slot < slots; slot++)
            chosen.values[(size_t)index * slots + slot] = swapped(choice.swap, choice.values, slot);
        chosen.namings[index] =
            naming_swap(lists[0].namings[choice.candidate], place % MOST_NAMED_THREADS,
                        choice.thread % MOST_NAMED_THREADS);
    }
    lists[1] = lists[0];
    lists[0] = chosen;
    return count;
}

Naming symmetry_normalise(const Symmetry *symmetry, uint32_t *room, uint64_t *state) {
    const Slots slots = symmetry->slots;
    Naming namings[2][MOST_CANDIDATES];
    Candidates lists[] = {{room, namings[0]},
                          {room + (size_t)MOST_CANDIDATES * slots.count, namings[1]}};
    namings[0][0] = NAMING_IDENTITY;
    for (uint32_t slot = 0; slot < slots.count; slot++)
        room[slot] = slots.bases[slot] + field_get(symmetry->fields[slot], state);
    uint32_t candidates = 1;
    for (uint32_t place = 0; place + 1 < symmetry->tables->thread_count; place++)
        candidates = fill_place(symmetry, place, lists, candidates);
    if (lists[0].values == room && lists[0].namings[0] == NAMING_IDENTITY &&
        symmetry->tables->thread_count <= MOST_NAMED_THREADS)
        return NAMING_IDENTITY;
    for (uint32_t slot = 0; slot < slots.count; slot++)
        field_set(symmetry->fields[slot], state, lists[0].values[slot] - slots.bases[slot]);
    return lists[0].namings[0];
}
