#include "engine/views/layout.h"

static const Usage *usage_at(const Knowledge *knowledge, size_t number) {
    return interner_key(&knowledge->usages, (uint32_t)number);
}

static bool has_bytes(const Usage *usage) { return usage->size > 0; }

static bool is_atomic_of_user(const Usage *usage) {
    return has_bytes(usage) && !usage_is_of_library(usage) &&
           (usage->flags & (FLAG_PLAIN | FLAG_UNSIZED)) == 0;
}

static bool may_write(const Usage *usage) {
    return usage->kind == OPERATION_WRITE || (usage->flags & FLAG_MARKS) != 0 ||
           (usage->kind == OPERATION_UPDATE && usage->detail <= UPDATE_AWAIT_OTHER);
}

static bool is_store(const Usage *usage) {
    return usage->kind == OPERATION_WRITE || (usage->flags & FLAG_STORE) != 0;
}

static bool may_only_read(const Usage *usage) {
    return usage->kind == OPERATION_READ ||
           (usage->kind == OPERATION_UPDATE && usage->detail >= UPDATE_COMPARE);
}

static bool is_used_by_another(const Knowledge *knowledge, const Usage *usage) {
    const Compound bytes =
        compounds_widen(knowledge->machine->compounds, usage->address, usage->size);
    for (size_t number = 0; number < knowledge->examples.count; number++) {
        const Usage *other = usage_at(knowledge, number);
        if (other->thread != usage->thread &&
            bytes_overlap(bytes.address, bytes.size, other->address, other->size))
            return true;
    }
    return false;
}

const Operation *layout_find_refusal(const Knowledge *knowledge, const char **reason) {
    *reason = "inline assembly that touches shared memory has no meaning in C's memory model; use "
              "<stdatomic.h> or the __atomic builtins, or check it under the other models";
    for (size_t number = 0; number < knowledge->examples.count; number++)
        if ((usage_at(knowledge, number)->flags & FLAG_ASSEMBLY) != 0)
            return &knowledge->examples.items[number];
    return NULL;
}

void layout_list_narrow_accesses(const Layout *layout, const Knowledge *knowledge,
                                 Operations *accesses) {
    for (const Location *compound = layout->locations.items;
         compound < ARRAY_END(&layout->locations); compound++)
        for (size_t number = 0; compound->is_compound && number < layout->usage_count; number++) {
            const Usage *usage = usage_at(knowledge, number);
            if (!is_atomic_of_user(usage) || usage->part != 0 || usage->size >= compound->size ||
                !usage_touches(usage, compound))
                continue;
            ARRAY_PUSH(accesses, knowledge->examples.items[number]);
            break;
        }
}

static bool is_in_compound(const Compounds *compounds, uint64_t address) {
    return compounds_widen(compounds, address, 1).size > 1;
}

static void add_bytes(Layout *layout, const Compounds *compounds, uint64_t address, uint32_t size) {
    const bool is_piece = is_in_compound(compounds, address);
    ARRAY_PUSH(&layout->locations,
               (Location){.address = address | (is_piece ? KEY_OF_PIECE : 0), .size = size});
}

// A location is as wide as its atomic accesses. Other bytes are cut wherever some access ends, and
// so are the pieces of compounds.
static void cut_words(Layout *layout, const Knowledge *knowledge) {
    typedef struct Cuts {
        uint32_t ends; // bit k: some access begins or ends before byte k
        uint32_t solid;
    } Cuts;
    const Compounds *compounds = knowledge->machine->compounds;
    Interner words = {0};
    ARRAY(Cuts) all = {0};
    for (size_t number = 0; number < knowledge->examples.count; number++) {
        const Usage *usage = usage_at(knowledge, number);
        const uint64_t word = word_address(usage->address);
        if (!has_bytes(usage)) continue;
        const uint32_t index = interner_add(&words, &word, sizeof word);
        while (all.count <= index) ARRAY_PUSH(&all, (Cuts){0});
        all.items[index].ends |= (1U | 1U << usage->size) << usage->address % WORD_SIZE;
        if (is_atomic_of_user(usage) && !is_in_compound(compounds, usage->address))
            all.items[index].solid |= ((1U << usage->size) - 2) << usage->address % WORD_SIZE;
    }
    for (size_t number = 0; compounds != NULL && number < compounds->count; number++) {
        const Compound compound = compounds->items[number];
        ARRAY_PUSH(
            &layout->locations,
            (Location){.address = compound.address, .size = compound.size, .is_compound = true});
        for (uint64_t word = word_address(compound.address);
             word < compound.address + compound.size; word += WORD_SIZE) {
            const Compound bytes = compound_in_word(compound, word);
            const uint32_t index = interner_add(&words, &word, sizeof word);
            while (all.count <= index) ARRAY_PUSH(&all, (Cuts){0});
            all.items[index].ends |= (1U | 1U << bytes.size) << bytes.address % WORD_SIZE;
        }
    }
    for (uint32_t index = 0; index < all.count; index++) {
        const uint64_t word = *(const uint64_t *)interner_key(&words, index);
        for (uint32_t ends = all.items[index].ends & ~all.items[index].solid;
             (ends & (ends - 1)) != 0; ends &= ends - 1) {
            const uint32_t first = (uint32_t)__builtin_ctz(ends);
            add_bytes(layout, compounds, word + first,
                      (uint32_t)__builtin_ctz(ends & (ends - 1)) - first);
        }
    }
    ARRAY_RELEASE(&all);
    interner_release(&words);
}

uint32_t layout_find_compound(const Layout *layout, uint64_t address, uint32_t size) {
    for (uint32_t number = 0; layout->has_compounds && number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        if (location->is_compound &&
            bytes_overlap(address, size, location->address, location->size))
            return number;
    }
    return NO_LOCATION;
}

uint32_t layout_find(const Layout *layout, uint64_t key) {
    for (uint32_t number = 0; number < layout->locations.count; number++)
        if (layout->locations.items[number].address == key) return number;
    return NO_LOCATION;
}

static Location *use_key(Layout *layout, uint64_t key, const Usage *usage) {
    if (layout_find(layout, key) == NO_LOCATION)
        ARRAY_PUSH(&layout->locations, (Location){.address = key});
    Location *location = &layout->locations.items[layout_find(layout, key)];
    location->users |= UINT64_C(1) << usage->thread;
    return location;
}

static void note_plain_contact(Location *location, bool writes, uint64_t me) {
    location->contacts[writes ? CONTACT_PLAIN_WRITE : CONTACT_PLAIN_READ] |= me;
    location->writers |= writes ? me : 0;
}

static void note_life(Layout *layout, Location *object, const Usage *usage) {
    const uint64_t me = UINT64_C(1) << usage->thread;
    if (usage->life.event != LIFE_USES) {
        note_plain_contact(object, true, me);
        return;
    }
    object->contacts[CONTACT_ATOMIC_READ] |= me;
    if (!is_atomic_of_user(usage) || !may_write(usage) || (usage->order & ORDER_RELEASE) != 0)
        return;
    object->contacts[CONTACT_ATOMIC_WRITE] |= me & layout->release_fencers;
    layout->fenced_object_writers |= me & layout->release_fencers;
}

static void note_keys(Layout *layout, const Usage *usage) {
    const uint64_t me = UINT64_C(1) << usage->thread;
    if (usage->kind == OPERATION_LEAVE)
        note_plain_contact(use_key(layout, KEY_OF_SECTION, usage), usage->detail != WAY_READ, me);
    if (usage->life.event != LIFE_NONE)
        note_life(layout, use_key(layout, KEY_OF_OBJECT | usage->life.object, usage), usage);
    if (!usage_is_of_futex(usage)) return;
    Location *queue = use_key(layout, KEY_OF_QUEUE | usage->address, usage);
    if (usage->detail == UPDATE_WAKE)
        queue->writers |= me;
    else
        queue->acquirers |= me;
}

static void note_contacts(Location *location, const Usage *usage) {
    const uint64_t me = UINT64_C(1) << usage->thread;
    const bool is_plain = (usage->flags & FLAG_PLAIN) != 0;
    if ((usage->flags & FLAG_HIDDEN) != 0) return;
    if (may_only_read(usage))
        location->contacts[is_plain ? CONTACT_PLAIN_READ : CONTACT_ATOMIC_READ] |= me;
    if (may_write(usage))
        location->contacts[is_plain ? CONTACT_PLAIN_WRITE : CONTACT_ATOMIC_WRITE] |= me;
}

// The part that stands for a wide access touches all of its compound.
static void note_piece(const Compounds *compounds, Location *piece, const Usage *usage) {
    const Compound bytes = usage->part != 0
                               ? compounds_widen(compounds, usage->address, usage->size)
                               : (Compound){usage->address, usage->size};
    if (usage_only_carries(usage) ||
        !bytes_overlap(bytes.address | KEY_OF_PIECE, bytes.size, piece->address, piece->size))
        return;
    piece->users |= UINT64_C(1) << usage->thread;
    piece->writers |= (uint64_t)may_write(usage) << usage->thread;
    note_contacts(piece, usage);
}

static void note_bytes(const Layout *layout, Location *location, const Usage *usage) {
    if (!usage_touches(usage, location)) return;
    const uint64_t me = UINT64_C(1) << usage->thread;
    const bool is_own = !usage_is_of_library(usage);
    const bool is_plain = (usage->flags & FLAG_PLAIN) != 0;
    const uint32_t order = usage_is_of_futex(usage) ? ORDER_RELAXED : usage->order;
    location->users |= me;
    location->writers |= may_write(usage) ? me : 0;
    location->readers |= is_store(usage) ? 0 : me;
    location->has_comparison |= usage_compares(usage);
    location->has_store |= is_store(usage) && !usage_merges(usage, location);
    location->has_increment |= usage->kind == OPERATION_WRITE && usage->detail == WRITE_INCREMENT;
    location->is_unheeded |= (usage->flags & FLAG_UNHEEDED) != 0;
    location->is_atomic |= is_own && !is_plain;
    const bool has_fence = is_own && !is_plain && (layout->acquire_fencers & me) != 0;
    if (!is_store(usage) && ((order & ORDER_ACQUIRE) != 0 || has_fence)) location->acquirers |= me;
    location->has_acquiring_read |=
        may_only_read(usage) && ((usage->reading_order & ORDER_ACQUIRE) != 0 || has_fence);
    location->has_sequential_read |= is_own && order == ORDER_SEQUENTIAL && !is_store(usage);
    location->has_sequential_write |= is_own && order == ORDER_SEQUENTIAL && may_write(usage);
    if (!location->is_compound) note_contacts(location, usage);
}

// Where every write is an update, there is no gap for one to land in.
static void note_staleness(const Layout *layout, Location *location, const Usage *usage) {
    const uint64_t me = UINT64_C(1) << usage->thread;
    if (layout->is_sequential || !usage_touches(usage, location) ||
        !usage_may_be_stale(layout, usage, location))
        return;
    const bool updates = !is_store(usage) || usage_merges(usage, location);
    if (may_only_read(usage) || (updates && location->has_store)) location->stale_readers |= me;
    if (may_write(usage) && location->has_store) location->stale_writers |= me;
}

static bool has_history(const Layout *layout, const Location *location) {
    return location->is_shared && !layout->is_sequential &&
           ((location->stale_readers | location->stale_writers) != 0 ||
            (location->is_atomic && layout->sequential_fencers != 0));
}

// What is kept of a location. The layout lists them in this order.
typedef enum Rank { RANK_HISTORY, RANK_LAST_MESSAGE, RANK_EVENTS_ONLY, RANK_COUNT } Rank;

static Rank rank_of(const Layout *layout, const Location *location) {
    if (has_history(layout, location)) return RANK_HISTORY;
    // Even a relaxed update's message can carry a mark.
    const bool carries_something =
        location->acquirers != 0 || location->is_atomic || location->has_sequential_write;
    return location->is_shared && carries_something ? RANK_LAST_MESSAGE : RANK_EVENTS_ONLY;
}

static void number_bits(Layout *layout, Location *location) {
    const uint64_t *contacts = location->contacts;
    location->first_bit = NO_BIT;
    layout->can_race |=
        location->has_increment && (location->writers & (location->writers - 1)) != 0;
    if (!location->is_shared || (contacts[CONTACT_PLAIN_READ] | contacts[CONTACT_PLAIN_WRITE]) == 0)
        return;
    location->first_bit = layout->bit_count;
    location->bit_count = layout_bit(location, CONTACT_COUNT, 0) - location->first_bit;
    layout->bit_count += location->bit_count;
    layout->can_race |= location->address != KEY_OF_SECTION;
}

uint32_t layout_bit(const Location *location, Contact contact, uint32_t thread) {
    uint32_t bit = location->first_bit + (contact != CONTACT_PLAIN_WRITE);
    for (Contact each = 0;
         contact != CONTACT_PLAIN_WRITE && each <= contact && each < CONTACT_COUNT; each++)
        if (each != CONTACT_PLAIN_WRITE)
            bit += (uint32_t)__builtin_popcountll(
                location->contacts[each] &
                (each == contact ? (UINT64_C(1) << thread) - 1 : UINT64_MAX));
    return bit;
}

// A cycle in the seq_cst order that stays on one location would break coherence as well.
static bool is_ordered_by_coherence(const Layout *layout) {
    uint32_t count = 0;
    for (size_t number = 0; number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        count += location->is_shared && (location->is_atomic || layout->plain_has_history);
    }
    return layout->is_sequential || count <= 1;
}

static void put_in_order(Layout *layout) {
    const bool may_have_order = !is_ordered_by_coherence(layout);
    Layout unsorted = *layout;
    layout->locations.items = NULL;
    layout->locations.count = layout->locations.capacity = 0;
    for (Rank rank = 0; rank < RANK_COUNT; rank++) {
        for (size_t number = 0; number < unsorted.locations.count; number++) {
            Location location = unsorted.locations.items[number];
            if (rank_of(layout, &location) != rank || !location.is_shared) continue;
            number_bits(layout, &location);
            layout->has_order |=
                may_have_order && rank == RANK_HISTORY && location.has_sequential_write;
            layout->has_compounds |= location.is_compound;
            layout->has_wide_history |= rank == RANK_HISTORY && location_is_wide(&location);
            layout->has_open_compound |=
                rank == RANK_HISTORY && location.is_compound && location.is_open;
            ARRAY_PUSH(&layout->locations, location);
        }
        if (rank == RANK_HISTORY) layout->history_count = (uint32_t)layout->locations.count;
        if (rank == RANK_LAST_MESSAGE) layout->message_count = (uint32_t)layout->locations.count;
    }
    layout_release(&unsorted);
}

// By a theorem of RC11, a program with no race and no weak order has only the runs of `sc`. But
// a thread outside an atomic section may see that half made.
static bool has_only_sequential_accesses(const Knowledge *knowledge) {
    for (size_t number = 0; number < knowledge->examples.count; number++) {
        const Usage *usage = usage_at(knowledge, number);
        const bool is_weak = usage->part != 0
                                 ? usage->is_weak && !usage_only_carries(usage)
                                 : usage->is_weak || (usage->flags & FLAG_IN_SECTION) != 0;
        if (usage_is_of_futex(usage) ||
            (is_atomic_of_user(usage) && is_weak && is_used_by_another(knowledge, usage)))
            return false;
    }
    return true;
}

void layout_make(Layout *layout, const Knowledge *knowledge, bool plain_has_history) {
    const size_t count = knowledge->examples.count;
    *layout =
        (Layout){.thread_count = knowledge->machine->thread_count,
                 .usage_count = count,
                 .bit_count = FIRST_BIT_OF_A_LOCATION,
                 .plain_has_history = plain_has_history,
                 .is_sequential = !plain_has_history && has_only_sequential_accesses(knowledge)};
    cut_words(layout, knowledge);
    for (size_t number = 0; number < count; number++) {
        const Usage *usage = usage_at(knowledge, number);
        const uint64_t fencer = (uint64_t)(usage->kind == OPERATION_FENCE) << usage->thread;
        layout->acquire_fencers |= (usage->order & ORDER_ACQUIRE) != 0 ? fencer : 0;
        layout->release_fencers |= (usage->order & ORDER_RELEASE) != 0 ? fencer : 0;
        layout->sequential_fencers |= usage->order == ORDER_SEQUENTIAL ? fencer : 0;
    }
    for (size_t number = 0; number < count; number++)
        note_keys(layout, usage_at(knowledge, number));
    for (Location *location = layout->locations.items; location < ARRAY_END(&layout->locations);
         location++) {
        const bool is_piece = (location->address & KEY_OF_PIECE) != 0;
        for (size_t number = 0; number < count; number++)
            if (is_piece)
                note_piece(knowledge->machine->compounds, location, usage_at(knowledge, number));
            else
                note_bytes(layout, location, usage_at(knowledge, number));
        // This needs to know of every store.
        for (size_t number = 0; number < count; number++)
            note_staleness(layout, location, usage_at(knowledge, number));
        location->is_open =
            machine_open_location(knowledge->machine, location->address, location->size) != NULL;
        // A thread that has yet to leave the critical section may still enter it.
        location->is_shared =
            location->writers != 0 &&
            ((location->users & (location->users - 1)) != 0 || location->address == KEY_OF_SECTION);
    }
    if (is_ordered_by_coherence(layout)) layout->sequential_fencers = 0;
    layout->has_order = layout->sequential_fencers != 0;
    put_in_order(layout);
}

void layout_release(Layout *layout) { ARRAY_RELEASE(&layout->locations); }
