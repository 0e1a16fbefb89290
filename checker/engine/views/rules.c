// The order in which steps are made is not the seq_cst order. Each access gets a *place* in that
// order instead, which is a view: the latest writes that must come before it. It is impossible if
// it would meet a message older than its place names. And whatever must come after the message that
// it meets must then come after its place.
//
// Happens-before needs only the bits of events, which travel with `seen` and never with the order.
#include "engine/views/rules.h"

#include "engine/views/early_reads.h"
#include "engine/views/marks.h"

#include <string.h>

static void learn(const Store *store, uint8_t *knowledge, const uint8_t *other) {
    views_join(knowledge, other, store->view_bytes);
    for (uint32_t index = store->view_bytes; index < store->knowledge_size; index++)
        knowledge[index] &= other[index];
}

static bool conflicts(Contact one, Contact other) {
    return one == CONTACT_PLAIN_WRITE || other == CONTACT_PLAIN_WRITE ||
           (one == CONTACT_PLAIN_READ && other == CONTACT_ATOMIC_WRITE) ||
           (one == CONTACT_ATOMIC_WRITE && other == CONTACT_PLAIN_READ);
}

// A thread never lacks its own events.
static bool is_unordered(const Store *store, uint32_t thread, const Location *location,
                         Contact contact) {
    for (Contact earlier = 0; location->first_bit != NO_BIT && earlier < CONTACT_COUNT; earlier++) {
        const uint32_t first = layout_bit(location, earlier, 0);
        const uint32_t count = earlier == CONTACT_PLAIN_WRITE
                                   ? 1
                                   : (uint32_t)__builtin_popcountll(location->contacts[earlier]);
        for (uint32_t bit = first; conflicts(contact, earlier) && bit < first + count; bit++)
            if (store_lacks(store, store_current(store, thread), bit)) return true;
    }
    return false;
}

// Whoever comes after a plain write must know of it, and so of all that came before.
static void note_event(const Store *store, uint32_t thread, const Location *location,
                       Contact contact) {
    if (location->first_bit == NO_BIT) return;
    const uint32_t bit = layout_bit(location, contact, thread);
    for (uint32_t other = 1; contact == CONTACT_PLAIN_WRITE && other < location->bit_count; other++)
        store_set_lack_everywhere(store, bit + other, false);
    store_set_lack_everywhere(store, bit, true);
    store_set_lack(store, store_current(store, thread), bit, false);
}

// Notes its event on one location. True if it races there.
static bool make_contact(const Store *store, uint32_t thread, const Location *location,
                         Contact contact) {
    const bool races = is_unordered(store, thread, location, contact);
    note_event(store, thread, location, contact);
    return races;
}

static bool make_contacts(const Store *store, uint32_t thread, const Access *access) {
    const Layout *layout = store->layout;
    const Location *location = &layout->locations.items[access->location];
    if (access->contact == CONTACT_COUNT) return false;
    if (!location->is_compound)
        return make_contact(store, thread, location, (Contact)access->contact);
    const uint64_t key = (location->address + access->offset) | KEY_OF_PIECE;
    bool races = false;
    for (const Location *piece = layout->locations.items; piece < ARRAY_END(&layout->locations);
         piece++)
        if (bytes_overlap(key, access->size, piece->address, piece->size))
            races |= make_contact(store, thread, piece, (Contact)access->contact);
    return races;
}

static void join_at_fence(const Store *store, uint32_t location, uint32_t slot, uint8_t *place,
                          uint8_t *room) {
    views_join(place, store_past_before(store, location, slot), store->width);
    memset(room, UINT8_MAX, store->width);
    for (uint32_t index = 0; index < store_count(store, location); index++)
        if (store_message(store, location, index)->slot == slot)
            views_meet(room, message_writer(store, store_message(store, location, index)),
                       store->width);
    views_join(place, room, store->width);
}

static void make_fence(const Store *store, uint32_t thread, MemoryOrder order) {
    const uint32_t width = store->width;
    uint8_t *current = store_current(store, thread);
    if ((order & ORDER_ACQUIRE) != 0)
        learn(store, current,
              store_nth_thread_view(store, store->first_thread_view[thread] + THREAD_VIEW_ACQUIRE));
    if (order == ORDER_SEQUENTIAL && store->layout->sequential_fencers != 0) {
        uint8_t *ordered = current + width;
        uint8_t *fenced = ordered + width;
        views_join(ordered, current, width);
        views_join(ordered, fenced, width);
        for (uint32_t location = 0; location < width; location++)
            join_at_fence(store, location, current[location], ordered, fenced);
        memcpy(fenced, ordered, width);
    }
    if ((order & ORDER_RELEASE) != 0)
        memcpy(store_thread_view(store, thread, THREAD_VIEW_RELEASE), current,
               store->knowledge_size);
}

// Whether its write comes directly after the message that it meets, and passes on what that tells.
static bool takes_message(const Access *access) { return access->reads || access->merges; }

// An access under way, and the message that it meets.
typedef struct Meeting {
    const Access *access;
    uint32_t thread;
    uint32_t index; // of the message that it meets
    uint32_t slot;  // of that, and then of the one that it writes
    bool is_sequential;
    uint8_t *place;
} Meeting;

static bool find_place(const Store *store, const Meeting *meeting) {
    const Access *access = meeting->access;
    Message *message = store_message(store, access->location, meeting->index);
    uint8_t *current = store_current(store, meeting->thread);
    uint8_t *pending = store_thread_view(store, meeting->thread, THREAD_VIEW_ACQUIRE);
    memset(meeting->place, 0, store->order_size);
    if (meeting->is_sequential)
        views_join(meeting->place, current + store->width, store->order_size);
    if (access->reads && (access->order & ORDER_ACQUIRE) != 0)
        learn(store, current, message->knowledge);
    if (access->reads && access->is_atomic && pending != NULL)
        learn(store, pending, message->knowledge);
    if (store->layout->sequential_fencers != 0)
        views_join(meeting->place, current + 2 * (size_t)store->width, store->width);
    if (meeting->is_sequential && access->reads && (message->flags & MESSAGE_SEQUENTIAL) != 0)
        views_join(meeting->place, message_writer(store, message), store->order_size);
    if (meeting->is_sequential && access->writes)
        views_join(meeting->place,
                   (message->flags & MESSAGE_OPEN) != 0
                       ? store_past_before(store, access->location, meeting->slot)
                       : message_past(store, message),
                   store->order_size);
    return access->location >= store->order_size ||
           meeting->place[access->location] <= meeting->slot;
}

static void spread_place(const Store *store, const Meeting *meeting) {
    const uint32_t location = meeting->access->location;
    for (uint32_t index = 0; store->order_size > 0 && index < store_count(store, location); index++)
        if (store_message(store, location, index)->slot >= meeting->slot)
            views_join(message_past(store, store_message(store, location, index)), meeting->place,
                       store->order_size);
}

static void put_after(const Store *store, const Meeting *meeting, uint8_t *views, uint32_t size) {
    for (uint8_t *view = views; view < views + size; view += store->width)
        if (view[meeting->access->location] > meeting->slot)
            views_join(view, meeting->place, store->width);
}

static void put_later_ones_after(const Store *store, const Meeting *meeting) {
    const uint32_t order_bytes = store->view_bytes - store->width;
    for (uint32_t number = 0; number < store->first_thread_view[store->layout->thread_count];
         number++)
        put_after(store, meeting, store_nth_thread_view(store, number) + store->width, order_bytes);
    put_after(store, meeting, store_older(store, 0), store->messages_start - store->older_start);
    for (uint32_t number = 0; number < store_total(store); number++) {
        put_after(store, meeting, store_nth(store, number)->knowledge + store->width, order_bytes);
        put_after(store, meeting, message_writer(store, store_nth(store, number)),
                  2 * store->order_size);
    }
}

static bool is_on_high_word(const Access *access) { return access->offset >= WORD_SIZE; }

// The cell is about to get a new value, so those that have had its value now need their own.
static void keep_last_value(const Store *store, const Access *access) {
    const uint32_t count = store_count(store, access->location);
    const bool is_wide = location_is_wide(&store->layout->locations.items[access->location]);
    for (uint32_t index = is_wide ? 0 : count - 1; index < count; index++) {
        Message *message = store_message(store, access->location, index);
        if (!is_wide || message_value(message, is_on_high_word(access)) == NO_VALUE)
            message_set_value(message, is_on_high_word(access), access->old_value);
    }
}

// Gives the new message, in a slot of its own unless it lands inside a summary.
static Message *make_room(Store *store, Meeting *meeting) {
    const uint32_t location = meeting->access->location;
    const uint32_t count = store_count(store, location);
    Message *met = store_message(store, location, meeting->index);
    const bool is_inside = (met->flags & MESSAGE_OPEN) != 0;
    uint32_t index = meeting->index;
    while (index < count && store_message(store, location, index)->slot == meeting->slot) index++;
    if (meeting->index + 1 == count) keep_last_value(store, meeting->access);
    if (!is_inside && index < count) {
        uint8_t names[MOST_MESSAGES + 1];
        for (uint32_t slot = 0; slot < count; slot++)
            names[slot] = (uint8_t)(slot + (slot > meeting->slot));
        store_rename_slots(store, location, names);
    }
    for (uint32_t each = 0; each < count; each++) {
        Message *other = store_message(store, location, each);
        if (!is_inside && other->slot == meeting->slot && takes_message(meeting->access))
            other->flags |= MESSAGE_SEALED | MESSAGE_TAKEN;
        if (store->counts_ages && each < index) other->age++;
        if (!is_inside && each >= index) other->slot++;
    }
    Message *message = store_insert(store, location, index);
    meeting->slot += !is_inside;
    message->slot = (uint8_t)meeting->slot;
    message->flags = is_inside ? met->flags & (MESSAGE_OPEN | MESSAGE_SEALED) : 0;
    if (index < count) {
        message->value = met->value;
        message->high_value = met->high_value;
        message_set_value(message, is_on_high_word(meeting->access), meeting->access->new_value);
        if (meeting->access->part != 0) *store_held(store) = (uint8_t)(index + 1);
    }
    message->age = store->counts_ages ? met->age - 1 : 0;
    memcpy(message_past(store, message), message_past(store, met), store->order_size);
    return message;
}

static Message *write_message(Store *store, Meeting *meeting) {
    const Access *access = meeting->access;
    Message *message = make_room(store, meeting);
    uint8_t *current = store_current(store, meeting->thread);
    const uint8_t *released =
        access->is_atomic ? store_thread_view(store, meeting->thread, THREAD_VIEW_RELEASE) : NULL;
    if (access->location < store->width) current[access->location] = (uint8_t)meeting->slot;
    if ((access->order & ORDER_RELEASE) != 0)
        memcpy(message->knowledge, current, store->knowledge_size);
    else if (released != NULL)
        memcpy(message->knowledge, released, store->knowledge_size);
    else
        memset(message->knowledge + store->view_bytes, UINT8_MAX,
               store->knowledge_size - store->view_bytes);
    if (takes_message(access))
        learn(store, message->knowledge,
              store_message(store, access->location, meeting->index)->knowledge);
    if (meeting->is_sequential && access->location < store->order_size)
        meeting->place[access->location] = (uint8_t)meeting->slot;
    memcpy(message_writer(store, message), meeting->place, store->order_size);
    message->flags |= meeting->is_sequential ? MESSAGE_SEQUENTIAL : 0;
    return message;
}

static uint64_t own_bytes_of(const Store *store, const Access *access, uint16_t number) {
    return *(const uint64_t *)interner_key(store->values, number) >>
               8 * (access->offset % WORD_SIZE) &
           size_mask(access->size);
}

// An increment's thread has just read the message of its view, so any later one is lost. In a
// compound, that is only one which has changed the increment's own bytes.
static bool loses_write(const Store *store, const Meeting *meeting) {
    const Access *access = meeting->access;
    if (!access->is_increment || access->location >= store->width) return false;
    const uint32_t seen = store_current(store, meeting->thread)[access->location];
    if (!access->merges || meeting->slot <= seen) return meeting->slot > seen;
    for (uint32_t index = 0; index < meeting->index; index++) {
        const Message *message = store_message(store, access->location, index);
        const uint16_t value = message_value(message, is_on_high_word(access));
        if (message->slot >= seen && value != NO_VALUE &&
            own_bytes_of(store, access, value) != own_bytes_of(store, access, access->old_value))
            return true;
    }
    return false;
}

static uint32_t index_to_meet(const Store *store, const Access *access, uint32_t chosen) {
    if (access->is_chosen) return chosen;
    return (access->part & PART_FOLLOWS) != 0 && store_holds(store)
               ? *store_held(store) - 1U
               : store_count(store, access->location) - 1;
}

// Keeps a wide access at the message that its first part has met.
static void hold_message(const Store *store, const Access *access, uint32_t index) {
    if (access->part == 0) return;
    const bool is_old = index + 1 < store_count(store, access->location);
    *store_held(store) = is_old && (access->part & PART_CONTINUES) != 0 ? (uint8_t)(index + 1) : 0;
}

// If it writes, the part before it has just made the message.
static void carry_word(const Store *store, const Access *access, uint32_t chosen) {
    if (access->part == 0) return;
    const uint32_t index = index_to_meet(store, access, chosen);
    Message *message = store_message(store, access->location, index);
    const bool is_last = index + 1 == store_count(store, access->location);
    if (access->writes && is_last) keep_last_value(store, access);
    if (access->writes) message->high_value = is_last ? NO_VALUE : access->new_value;
    hold_message(store, access, index);
}

// `excused` is the bit of an event that the new message tells of in any case, or NO_BIT.
static uint32_t apply_access(Store *store, const Action *action, const Access *access,
                             uint32_t chosen, uint32_t excused) {
    const uint32_t thread = action->thread;
    const bool is_futile = store->skips_futile_steps && (action->futility & STEP_IS_FUTILE) != 0;
    const bool has_messages = access->location < store->layout->message_count;
    uint8_t *place = store->room;
    Meeting meeting = {.access = access,
                       .thread = thread,
                       .is_sequential = access->is_atomic && access->order == ORDER_SEQUENTIAL,
                       .place = place};
    if (has_messages) {
        meeting.index = index_to_meet(store, access, chosen);
        hold_message(store, access, meeting.index);
        const Message *met = store_message(store, access->location, meeting.index);
        meeting.slot = met->slot;
        const bool has_gap = takes_message(access)
                                 ? (met->flags & MESSAGE_TAKEN) == 0
                                 : (met->flags & (MESSAGE_SEALED | MESSAGE_OPEN)) != MESSAGE_SEALED;
        // A futex's wait has just learnt from the queue, and so may no longer reach the message.
        const bool is_past = access->location < store->width &&
                             store_current(store, thread)[access->location] > meeting.slot;
        if (is_past || (access->writes && !has_gap) || (!is_futile && !find_place(store, &meeting)))
            return FINDING_IMPOSSIBLE;
    }
    const bool loses = loses_write(store, &meeting);
    const bool races = make_contacts(store, thread, access) || loses;
    if (!has_messages || is_futile) return races ? FINDING_RACE : 0;
    const bool is_stale = meeting.index + 1 < store_count(store, access->location);
    uint8_t *current = store_current(store, thread);
    if (access->location < store->width) current[access->location] = (uint8_t)meeting.slot;
    if (access->reads) spread_place(store, &meeting);
    if (takes_message(access))
        marks_note_read(store, thread, store_message(store, access->location, meeting.index));
    if (access->writes) {
        Message *message = write_message(store, &meeting);
        marks_note_write(store, thread, (MemoryOrder)access->order, message);
        if (store->has_early_reads) early_reads_note_write(store, message, !is_stale);
        if (excused != NO_BIT) store_set_lack(store, message->knowledge, excused, false);
        spread_place(store, &meeting);
    }
    if (meeting.is_sequential) views_join(current + store->width, place, store->order_size);
    if (is_stale && store->order_size > 0) put_later_ones_after(store, &meeting);
    return races ? FINDING_RACE : 0;
}

// A release fence and the next atomic write together stand for a release, so that write is over for
// whoever acquires from it. The thread's last such write to an object has a bit of its own, and the
// one before it joins its other uses.
static uint32_t note_fenced_write(const Store *store, uint32_t thread, const Location *object) {
    const uint32_t bit = layout_bit(object, CONTACT_ATOMIC_WRITE, thread);
    const uint32_t rest = layout_bit(object, CONTACT_ATOMIC_READ, thread);
    const uint32_t thread_views = store->first_thread_view[store->layout->thread_count];
    for (uint32_t number = 0; number < thread_views + store_total(store); number++) {
        uint8_t *knowledge = number < thread_views
                                 ? store_nth_thread_view(store, number)
                                 : store_nth(store, number - thread_views)->knowledge;
        if (store_lacks(store, knowledge, bit)) store_set_lack(store, knowledge, rest, true);
    }
    note_event(store, thread, object, CONTACT_ATOMIC_WRITE);
    return bit;
}

// True if it races.
static bool follow_life(const Store *store, const Action *action, uint32_t *excused) {
    const Location *object = &store->layout->locations.items[action->object];
    const bool races =
        action->life != LIFE_BEGINS &&
        is_unordered(store, action->thread, object,
                     action->life == LIFE_ENDS ? CONTACT_PLAIN_WRITE : CONTACT_ATOMIC_READ);
    const Access *access = &action->accesses[0];
    if (action->life == LIFE_ENDS)
        for (uint32_t bit = 0; bit < object->bit_count; bit++)
            store_set_lack_everywhere(store, object->first_bit + bit, false);
    else if (action->life == LIFE_BEGINS)
        note_event(store, action->thread, object, CONTACT_PLAIN_WRITE);
    else if (access->writes && access->is_atomic && (access->order & ORDER_RELEASE) == 0 &&
             (*store_thread_flags(store, action->thread) & THREAD_HAS_FENCED) != 0 &&
             (object->contacts[CONTACT_ATOMIC_WRITE] >> action->thread & 1) != 0)
        *excused = note_fenced_write(store, action->thread, object);
    else
        note_event(store, action->thread, object, CONTACT_ATOMIC_READ);
    return races;
}

static void note_fencing(const Store *store, const Action *action) {
    uint8_t *flags = store_thread_flags(store, action->thread);
    if ((action->fence & ORDER_RELEASE) != 0 &&
        (store->layout->fenced_object_writers >> action->thread & 1) != 0)
        *flags |= THREAD_HAS_FENCED;
    if (action->writes_atomically) *flags &= (uint8_t)~THREAD_HAS_FENCED;
}

static bool is_in_time(const Store *store, const Action *action, uint32_t chosen) {
    if (!action->is_movable) early_reads_pass_others(store, action->thread);
    for (uint32_t index = 0; action->is_movable && index < action->access_count; index++) {
        const Access *access = &action->accesses[index];
        if (access->location >= store->layout->message_count) continue;
        const uint32_t last = store_count(store, access->location) - 1;
        const uint32_t met = access->is_chosen ? chosen : last;
        if (!early_reads_admit(store, action->thread, store_message(store, access->location, met),
                               met == last))
            return false;
    }
    return true;
}

uint32_t rules_apply(Store *store, const Action *action, uint32_t chosen) {
    if (store->has_early_reads && !is_in_time(store, action, chosen)) return FINDING_IMPOSSIBLE;
    const Location *locations = store->layout->locations.items;
    uint32_t excused = NO_BIT;
    uint32_t findings =
        action->object != NO_LOCATION && follow_life(store, action, &excused) ? FINDING_RACE : 0;
    if (action->leaves != CONTACT_COUNT)
        note_event(store, action->thread, &locations[action->section], (Contact)action->leaves);
    make_fence(store, action->thread, (MemoryOrder)action->fence);
    for (uint32_t index = 0; index < action->access_count && (findings & FINDING_IMPOSSIBLE) == 0;
         index++)
        if (action->accesses[index].only_carries)
            carry_word(store, &action->accesses[index], chosen);
        else
            findings |= apply_access(store, action, &action->accesses[index], chosen, excused);
    if (action->enters != CONTACT_COUNT &&
        is_unordered(store, action->thread, &locations[action->section], (Contact)action->enters))
        findings |= FINDING_UNORDERED;
    note_fencing(store, action);
    marks_end_step(store, action->thread, action->fence != ORDER_RELAXED);
    if ((action->futility & STEP_RETIRES) != 0)
        *store_thread_flags(store, action->thread) |= THREAD_HAS_RETIRED;
    if (action->ends) *store_thread_flags(store, action->thread) = THREAD_HAS_ENDED;
    return findings;
}
