#include "engine/views/trim.h"

#include <string.h>

static uint64_t running_threads(const Store *store) {
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < store->layout->thread_count; thread++)
        threads |= (uint64_t)((*store_thread_flags(store, thread) & THREAD_HAS_ENDED) == 0)
                   << thread;
    return threads;
}

static uint64_t who_reaches(const Store *store, uint64_t threads, uint32_t location,
                            uint32_t slot) {
    for (uint64_t rest = location < store->width ? threads : 0; rest != 0; rest &= rest - 1)
        if (store_current(store, (uint32_t)__builtin_ctzll(rest))[location] > slot)
            threads ^= rest & (0 - rest);
    return threads;
}

// Of knowledge, from some byte on. The last may reach past its end; see STORE_SLACK.
typedef uint8_t Chunk __attribute__((vector_size(STORE_SLACK)));

static Chunk chunk_at(const uint8_t *bytes) {
    Chunk chunk;
    memcpy(&chunk, bytes, sizeof chunk);
    return chunk;
}

// All ones in each byte that lies before `end`, for the chunk that begins at `start`.
static Chunk bytes_before(uint32_t start, uint32_t end) {
    const Chunk places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const uint32_t count = end < start ? 0 : end - start;
    return (Chunk)(places < (uint8_t)(count < sizeof places ? count : sizeof places));
}

// Takes out what all the threads that could learn it know already. They never come to know less.
static void forget_the_known(const Store *store, uint8_t *knowledge, uint64_t learners) {
    for (uint32_t start = 0; start < store->knowledge_size; start += sizeof(Chunk)) {
        const Chunk is_view = bytes_before(start, store->view_bytes);
        Chunk own = chunk_at(knowledge + start);
        Chunk kept = ~bytes_before(start, store->knowledge_size);
        for (uint64_t rest = learners; rest != 0; rest &= rest - 1) {
            const uint32_t learner = (uint32_t)__builtin_ctzll(rest);
            const Chunk current = chunk_at(store_current(store, learner) + start);
            kept |= current & ~is_view;
            if ((*store_thread_flags(store, learner) & THREAD_HAS_RETIRED) == 0)
                kept |= (Chunk)(current < own) & is_view;
        }
        own &= kept;
        memcpy(knowledge + start, &own, sizeof own);
    }
}

// Whether some thread could still learn what a message of the location carries.
static bool can_teach(const Store *store, const Location *location, const Message *message) {
    return !store->is_reduced || location->has_acquiring_read ||
           (message->flags & MESSAGE_TAKEN) == 0;
}

static void simplify_message(const Store *store, uint64_t running, uint32_t number,
                             Message *message, bool is_last) {
    const Location *location = &store->layout->locations.items[number];
    const bool has_fences = store->layout->sequential_fencers != 0;
    const uint64_t near = who_reaches(store, running & location->users, number, message->slot);
    const uint64_t readers = is_last ? near : near & location->stale_readers;
    if (readers == 0) message->value = message->high_value = NO_VALUE;
    if (readers == 0) message->flags &= (uint8_t) ~(MESSAGE_ANY_BYTE | MESSAGE_MARKED);
    if (readers == 0 || !location->has_sequential_read)
        message->flags &= (uint8_t)~MESSAGE_SEQUENTIAL;
    if (!is_last && (near & location->stale_writers) == 0)
        message->flags =
            (uint8_t)((message->flags & ~MESSAGE_OPEN) | MESSAGE_SEALED | MESSAGE_TAKEN);
    forget_the_known(
        store, message->knowledge,
        readers != 0 && can_teach(store, location, message) ? near & location->acquirers : 0);
    if (has_fences || store->order_size == 0) return;
    if ((message->flags & MESSAGE_SEQUENTIAL) == 0)
        memset(message_writer(store, message), 0, store->order_size);
    if (!location->has_sequential_write) memset(message_past(store, message), 0, store->order_size);
}

static void simplify(const Store *store, uint64_t running) {
    for (uint32_t thread = 0; thread < store->layout->thread_count; thread++) {
        const uint64_t me = UINT64_C(1) << thread;
        uint8_t *pending = store_thread_view(store, thread, THREAD_VIEW_ACQUIRE);
        uint8_t *released = store_thread_view(store, thread, THREAD_VIEW_RELEASE);
        if ((running & me) == 0) memset(store_current(store, thread), 0, store->knowledge_size);
        if (pending != NULL) forget_the_known(store, pending, running & me);
        if (released != NULL)
            forget_the_known(store, released, (running & me) != 0 ? running & ~me : 0);
    }
    for (uint32_t location = 0; location < store->layout->message_count; location++)
        for (uint32_t index = 0, count = store_count(store, location); index < count; index++)
            simplify_message(store, running, location, store_message(store, location, index),
                             index + 1 == count);
}

static void mark_named(bool *is_anchor, const uint8_t *views, uint32_t size, uint32_t width,
                       uint32_t location) {
    for (uint32_t index = location; index < size; index += width) is_anchor[views[index]] = true;
}

static bool is_seen_by_some_thread(const Store *store, uint32_t location, uint32_t slot) {
    for (uint32_t thread = 0; location < store->width && thread < store->layout->thread_count;
         thread++)
        if (store_current(store, thread)[location] == slot) return true;
    return false;
}

static void find_anchors(const Store *store, uint32_t location, Precision precision,
                         bool *is_anchor) {
    const uint32_t width = store->width;
    const uint32_t slots =
        store_message(store, location, store_count(store, location) - 1)->slot + 1U;
    for (uint32_t slot = 0; slot < slots; slot++) is_anchor[slot] = slot + precision.level >= slots;
    for (uint32_t number = 0; number < store->first_thread_view[store->layout->thread_count];
         number++)
        mark_named(is_anchor, store_nth_thread_view(store, number), store->view_bytes, width,
                   location);
    // A thread's next seq_cst operation comes after those that met what it has passed.
    for (uint32_t other = 0; store->order_size > 0 && other < width; other++)
        for (uint32_t thread = 0; thread < store->layout->thread_count; thread++)
            mark_named(is_anchor,
                       store_past_before(store, other, store_current(store, thread)[other]), width,
                       width, location);
    for (uint32_t other = 0; other < store->layout->message_count; other++) {
        const uint32_t count = store_count(store, other);
        for (uint32_t index = precision.level > 1 ? 0 : count - 1; index < count; index++) {
            Message *message = store_message(store, other, index);
            // A summary may have any number of messages, so only its first is heeded.
            if (index + precision.level < count &&
                (!is_seen_by_some_thread(store, other, message->slot) ||
                 (index > 0 && store_message(store, other, index - 1)->slot == message->slot)))
                continue;
            mark_named(is_anchor, message->knowledge, store->view_bytes, width, location);
            mark_named(is_anchor, message_writer(store, message), 2 * store->order_size, width,
                       location);
        }
    }
}

static void meet_messages(const Store *store, const Location *location, Message *message,
                          Message *other) {
    if (!can_teach(store, location, message)) {
        memcpy(message->knowledge, other->knowledge, store->knowledge_size);
    } else if (can_teach(store, location, other)) {
        views_meet(message->knowledge, other->knowledge, store->view_bytes);
        for (uint32_t index = store->view_bytes; index < store->knowledge_size; index++)
            message->knowledge[index] |= other->knowledge[index];
    }
    views_meet(message_writer(store, message), message_writer(store, other), store->order_size);
    message->flags &= other->flags | MESSAGE_SEALED | MESSAGE_OPEN | MESSAGE_MARKED;
    message->flags |= other->flags & MESSAGE_MARKED;
}

static uint32_t values_of(const Message *message) {
    return (uint32_t)message->high_value << 16 | message->value;
}

// A summary has one message for each value, in the order of the values, or one in all if the
// location is open. A message that begins a slot brings the gap before it inside. Gives where the
// summary now ends.
static uint32_t add_to_summary(const Store *store, uint32_t location, uint32_t first, uint32_t end,
                               Message *message, bool begins_slot) {
    Message *head = store_message(store, location, first);
    const uint8_t slot = head->slot;
    const uint8_t before = head->flags;
    const bool has_gap = (before & MESSAGE_SEALED) == 0 && begins_slot;
    // Otherwise a counter would make a summary for each way in which a thread can lag behind it.
    const Location *facts = &store->layout->locations.items[location];
    const bool is_open = facts->is_open;
    const bool loses_values =
        ((before | message->flags) & MESSAGE_ANY_BYTE) != 0 ||
        (end - first >= MOST_VALUES_OF_A_BYTE && !is_open && facts->size == 1);
    const uint8_t flags =
        (uint8_t)(((before | message->flags) & MESSAGE_OPEN) | (has_gap ? MESSAGE_OPEN : 0) |
                  (message->flags & MESSAGE_SEALED) | (loses_values ? MESSAGE_ANY_BYTE : 0));
    while ((loses_values || is_open) && end > first + 1) {
        meet_messages(store, facts, head, store_message(store, location, --end));
        head->value |= store_message(store, location, end)->value;
    }
    if (loses_values || is_open)
        head->value = message->value = is_open ? head->value | message->value : 0;
    uint32_t place = first;
    while (place < end && values_of(store_message(store, location, place)) < values_of(message))
        place++;
    Message *there = store_message(store, location, place);
    if (place < end && values_of(there) == values_of(message)) {
        meet_messages(store, facts, there, message);
    } else {
        memmove(store_message(store, location, place + 1), there,
                (size_t)(end++ - place) * store->message_size);
        memcpy(there, message, store->message_size);
    }
    for (uint32_t index = first; index < end; index++) {
        Message *each = store_message(store, location, index);
        each->slot = slot;
        each->flags =
            (uint8_t)((each->flags & (MESSAGE_SEQUENTIAL | MESSAGE_TAKEN | MESSAGE_MARKED)) |
                      flags);
        memcpy(message_past(store, each), message_past(store, message), store->order_size);
    }
    return end;
}

// The slots of a history that can still be met: the oldest, and all from `rest` on.
typedef struct Reach {
    uint32_t oldest;
    uint32_t rest;
} Reach;

static bool is_within(Reach reach, uint32_t slot) {
    return slot == reach.oldest || slot >= reach.rest;
}

// `names` has the new number of each slot.
static void compact(Store *store, uint32_t location, Reach reach, const bool *is_anchor,
                    const uint8_t *names, bool drops) {
    uint8_t *room = store->room;
    Message *message = (Message *)room;
    uint32_t first = 0;
    uint32_t end = 0;
    for (uint32_t index = 0, count = store_count(store, location), previous = UINT32_MAX;
         index < count; index++) {
        memcpy(room, store_message(store, location, index), store->message_size);
        const uint32_t slot = message->slot;
        const bool is_new = slot != previous;
        previous = slot;
        if (!is_within(reach, slot)) {
            memcpy(store_older(store, location), message_past(store, message), store->order_size);
        } else if (is_new && is_anchor[slot]) {
            message->slot = names[slot];
            first = end++;
            memcpy(store_message(store, location, first), room, store->message_size);
        } else if (drops) {
            memcpy(message_past(store, store_message(store, location, first)),
                   message_past(store, message), store->order_size);
        } else {
            end = add_to_summary(store, location, first, end, message, is_new);
        }
    }
    store_shorten(store, location, end);
    if (store->layout->sequential_fencers == 0 &&
        !store->layout->locations.items[location].has_sequential_write)
        memset(store_older(store, location), 0, store->order_size);
}

static uint32_t oldest_seen(const Store *store, uint32_t location, uint64_t threads,
                            uint32_t oldest) {
    for (; location < store->width && threads != 0; threads &= threads - 1) {
        const uint32_t seen = store_current(store, (uint32_t)__builtin_ctzll(threads))[location];
        if (seen < oldest) oldest = seen;
    }
    return oldest;
}

// A write that lands where nobody reads is lost, and leaves a gap after it. So the last gap there
// stands for all, and a view tells only whether it is past that one.
static Reach keep_one_unread_gap(const Store *store, uint32_t location, uint32_t oldest,
                                 uint32_t first_read) {
    for (uint32_t index = store_count(store, location) - 1; index-- > 0;) {
        Message *message = store_message(store, location, index);
        if (message->slot >= first_read || message->slot < oldest ||
            (message->flags & (MESSAGE_SEALED | MESSAGE_OPEN)) == MESSAGE_SEALED)
            continue;
        for (uint32_t each = 0; each <= index; each++)
            store_message(store, location, each)->flags = MESSAGE_OPEN;
        return (Reach){message->slot, first_read};
    }
    return (Reach){first_read, first_read};
}

static Reach find_reach(const Store *store, uint32_t number, uint64_t running, uint32_t last) {
    const Location *location = &store->layout->locations.items[number];
    const uint32_t first_read = oldest_seen(store, number, running & location->stale_readers, last);
    const uint32_t oldest = oldest_seen(
        store, number, running & (location->stale_writers | store->layout->sequential_fencers),
        first_read);
    // Where a lost write lands still bears on the seq_cst order.
    return oldest == first_read || store->layout->has_order || !store->is_reduced
               ? (Reach){oldest, oldest}
               : keep_one_unread_gap(store, number, oldest, first_read);
}

// True if any view has changed.
static bool trim_history(Store *store, uint32_t number, uint64_t running, Precision precision) {
    const uint32_t count = store_count(store, number);
    const uint32_t slots = store_message(store, number, count - 1)->slot + 1U;
    const bool has_views = number < store->width;
    const bool drops = precision.fidelity == FIDELITY_REFUTES;
    const Reach reach = find_reach(store, number, running, slots - 1);
    bool is_anchor[MOST_MESSAGES + WORD_SIZE];
    uint8_t names[MOST_MESSAGES + WORD_SIZE];
    is_anchor[slots - 1] = true;
    if (reach.rest + 2 < slots) find_anchors(store, number, precision, is_anchor);
    is_anchor[reach.oldest] = is_anchor[reach.rest] = true;
    uint32_t anchors = 0;
    for (uint32_t slot = 0; slot < slots; slot++) {
        if (!is_within(reach, slot)) {
            names[slot] = (uint8_t)anchors;
            continue;
        }
        anchors += is_anchor[slot];
        names[slot] = (uint8_t)(anchors - (is_anchor[slot] || !drops));
    }
    if (anchors == count) return false;
    compact(store, number, reach, is_anchor, names, drops);
    if (anchors == slots || !has_views) return false;
    store_rename_slots(store, number, names);
    return true;
}

void trim_store(Store *store, Precision precision) {
    const uint64_t running = running_threads(store);
    for (bool has_changed = true; has_changed;) {
        simplify(store, running);
        has_changed = false;
        for (uint32_t location = 0; location < store->layout->message_count; location++)
            if (store_count(store, location) > 1)
                has_changed |= trim_history(store, location, running, precision);
    }
}
