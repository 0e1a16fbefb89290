#include "engine/views/rearranging.h"

#include <string.h>

enum { LANES = SPARE_ROLES };

// A number for each of a few threads.
typedef uint32_t Lanes __attribute__((vector_size(LANES * sizeof(uint32_t))));

// The parts that a few threads play in a memory. No rearrangement changes what a thread gets.
typedef struct Weigher {
    const Store *store;
    const Renamings *renamings;
    uint32_t first_thread;
} Weigher;

static Lanes mix(Lanes lanes) {
    lanes *= UINT32_C(0x9e3779b1);
    return (lanes ^ lanes >> 15) * UINT32_C(0x85ebca6b) ^ lanes >> 19;
}

// Lanes past the last thread get whatever follows, and are of no use.
static Lanes roles_in(Weigher weigher, uint32_t item) {
    Lanes roles;
    memcpy(&roles,
           &weigher.renamings
                ->roles[(size_t)item * weigher.renamings->thread_count + weigher.first_thread],
           sizeof roles);
    return roles;
}

static Lanes weigh_views(Weigher weigher, Lanes sum, const uint8_t *views, uint32_t size) {
    const uint32_t width = weigher.store->width;
    for (const uint8_t *view = views; view < views + size; view += width) {
        sum += sum << 3;
        for (uint32_t location = 0; location < width; location++)
            if (view[location] != 0)
                sum += roles_in(weigher, weigher.renamings->first_location + location) *
                       view[location];
    }
    return sum;
}

static Lanes weigh_knowledge(Weigher weigher, Lanes sum, const uint8_t *knowledge) {
    const Store *store = weigher.store;
    for (uint32_t byte = 0; byte < store->knowledge_size - store->view_bytes; byte++)
        for (uint32_t bits = knowledge[store->view_bytes + byte]; bits != 0; bits &= bits - 1)
            sum += roles_in(weigher, weigher.renamings->first_bit + 8 * byte +
                                         (uint32_t)__builtin_ctz(bits));
    return weigh_views(weigher, sum, knowledge, store->view_bytes);
}

static Lanes weigh_history(Weigher weigher, uint32_t location) {
    const Store *store = weigher.store;
    const Lanes own = roles_in(weigher, weigher.renamings->first_location + location);
    Lanes sum = {0};
    for (uint32_t index = 0; index < store_count(store, location); index++) {
        Message *message = store_message(store, location, index);
        Lanes part =
            message->value == NO_VALUE
                ? own
                : roles_in(weigher, renamings_value(weigher.renamings, location, message->value));
        part += (uint32_t)message->slot << 8 | message->flags;
        part = weigh_knowledge(weigher, part, message->knowledge);
        sum +=
            mix(weigh_views(weigher, part, message_writer(store, message), 2 * store->order_size));
    }
    return sum;
}

static Lanes weigh(Weigher weigher) {
    const Store *store = weigher.store;
    Lanes sum = {0};
    for (uint32_t thread = 0; thread < store->layout->thread_count; thread++) {
        Lanes part = roles_in(weigher, thread);
        for (uint32_t view = store->first_thread_view[thread];
             view < store->first_thread_view[thread + 1]; view++)
            part = weigh_knowledge(weigher, part, store_nth_thread_view(store, view));
        sum += mix(part);
    }
    for (uint32_t location = 0; location < store->layout->message_count; location++)
        sum += weigh_history(weigher, location);
    return sum;
}

Rearrangement rearrangement_of(const Renamings *renamings, Naming naming) {
    Rearrangement rearrangement;
    rearrangement.count = 0;
    Naming standing = NAMING_IDENTITY;
    for (uint32_t place = 0; place < renamings->thread_count; place++) {
        const uint32_t from = naming_place_of(standing, naming_at(naming, place));
        if (from == place) continue;
        rearrangement.swaps[rearrangement.count++] =
            renamings->swaps[place * renamings->thread_count + from].values;
        standing = naming_swap(standing, place, from);
    }
    return rearrangement;
}

// One memory while it is copied into another.
typedef struct Mover {
    const Store *from;
    Store *to;
    const Renamings *renamings;
    Rearrangement rearrangement;
    const uint32_t *locations; // where each goes
    const uint32_t *bits;
} Mover;

static void move_views(const Mover *mover, uint8_t *restrict to, const uint8_t *restrict from,
                       uint32_t size) {
    const uint32_t width = mover->from->width;
    const uint32_t *locations = mover->locations;
    for (uint32_t view = 0; view < size; view += width)
        for (uint32_t location = 0; location < width; location++)
            to[view + locations[location]] = from[view + location];
}

// `to` is zeroed.
static void move_knowledge(const Mover *mover, uint8_t *to, const uint8_t *from) {
    const Store *store = mover->from;
    move_views(mover, to, from, store->view_bytes);
    for (uint32_t byte = 0; byte < store->knowledge_size - store->view_bytes; byte++)
        for (uint32_t bits = from[store->view_bytes + byte]; bits != 0; bits &= bits - 1)
            store_set_lack(store, to, mover->bits[8 * byte + (uint32_t)__builtin_ctz(bits)], true);
}

// A summary keeps its messages in the order of their values.
static void move_history(const Mover *mover, uint32_t location) {
    const Store *store = mover->from;
    const uint32_t twin = mover->locations[location];
    move_views(mover, store_older(mover->to, twin), store_older(store, location),
               store->order_size);
    for (uint32_t index = 0; index < store_count(store, location); index++) {
        Message *message = store_message(store, location, index);
        const uint32_t value =
            message->value == NO_VALUE
                ? NO_VALUE
                : rearrangement_apply(&mover->rearrangement,
                                      renamings_value(mover->renamings, location, message->value)) -
                      renamings_value(mover->renamings, twin, 0);
        Message *copy = store_message(mover->to, twin, index);
        for (uint32_t place = index; place > 0; place--) {
            Message *before = store_message(mover->to, twin, place - 1);
            if (before->slot != message->slot || before->value <= value) break;
            memcpy(copy, before, store->message_size);
            copy = memset(before, 0, store->message_size);
        }
        memcpy(copy, message, sizeof *copy);
        copy->value = (uint16_t)value;
        move_knowledge(mover, copy->knowledge, message->knowledge);
        move_views(mover, message_writer(store, copy), message_writer(store, message),
                   2 * store->order_size);
    }
}

static void move_threads(const Mover *mover) {
    const Store *store = mover->from;
    for (uint32_t thread = 0; thread < store->layout->thread_count; thread++) {
        const uint32_t twin = rearrangement_apply(&mover->rearrangement, thread);
        *store_thread_flags(mover->to, twin) = *store_thread_flags(store, thread);
        const uint32_t first = store->first_thread_view[thread];
        for (uint32_t view = 0; first + view < store->first_thread_view[thread + 1]; view++)
            move_knowledge(mover,
                           store_nth_thread_view(mover->to, store->first_thread_view[twin] + view),
                           store_nth_thread_view(store, first + view));
    }
}

// The views are open at the word. Gives that of the rearranged memory.
static uint64_t rearrange(Views *views, uint64_t word, Naming naming) {
    const Renamings *renamings = views->catalogue->renamings;
    ARRAY_RESERVE(&views->renamed, renamings->first_value);
    uint32_t *renamed = views->renamed.items;
    const Mover mover = {&views->source,
                         &views->store,
                         renamings,
                         rearrangement_of(renamings, naming),
                         renamed + renamings->first_location,
                         renamed + renamings->first_bit};
    for (uint32_t item = renamings->first_location; item < renamings->first_value; item++)
        renamed[item] =
            rearrangement_apply(&mover.rearrangement, item) -
            (item < renamings->first_bit ? renamings->first_location : renamings->first_bit);
    store_shape_like(mover.to, mover.from, mover.locations);
    move_threads(&mover);
    for (uint32_t location = 0; location < views->layout.message_count; location++)
        move_history(&mover, location);
    return (word & (VIEWS_RACE | VIEWS_UNORDERED)) |
           shared_interner_add(views->catalogue->memories, mover.to->bytes.items,
                               mover.to->bytes.count);
}

Naming rearranging_normalise(Views *views, const Symmetry *symmetry, SymmetryRoom room,
                             uint64_t *state) {
    uint64_t *word = &state[views->tables->words];
    views_open(views, *word);
    uint32_t keys[MOST_NAMED_THREADS];
    for (uint32_t first = 0; first < views->layout.thread_count; first += LANES) {
        const Lanes lanes = weigh((Weigher){&views->source, views->catalogue->renamings, first});
        memcpy(&keys[first], &lanes, sizeof lanes);
    }
    const Naming naming = symmetry_normalise_by(symmetry, room, keys, state);
    if (naming != NAMING_IDENTITY) *word = rearrange(views, *word, naming);
    return naming;
}

void rearranging_swap(Views *views, const Symmetry *symmetry, const uint64_t *state, uint32_t one,
                      uint32_t other, uint64_t *swapped) {
    const Group *group = symmetry_group(symmetry);
    const uint32_t *swap = group_swap(group, one, other);
    memset(swapped, 0, views->tables->words * sizeof *swapped);
    for (uint32_t slot = 0; slot < group->slots.count; slot++) {
        const SlotValue *value =
            &group->values[swap[group->slots.bases[slot] + field_get(group->fields[slot], state)]];
        swapped[value->word] |= value->bits;
    }
    views_open(views, views_word(views, state));
    swapped[views->tables->words] =
        rearrange(views, views_word(views, state), naming_swap(NAMING_IDENTITY, one, other));
}
