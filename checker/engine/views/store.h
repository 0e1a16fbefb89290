// One state of memory in the machine of views, as bytes that can be hashed.
//
// Each location has a history of *messages* in modification order. They stand in numbered *slots*,
// and a *view* names one slot of each history. A slot with several messages is a summary, in which
// their order has been forgotten. The value of the last message is not here, but in the tables'
// cell.
//
// What a thread knows, or a message carries, is up to three views, and then a bit for each event
// that it does *not* know to have happened before. So all zeros is right for the start.
//   seen     Nothing older may be read, and a write lands after it.
//   ordered  The latest writes that come before the next seq_cst operation in their order.
//   fenced   The same, for the seq_cst fences that happen before this point.
#ifndef PICKLOCK_ENGINE_VIEWS_STORE_H
#define PICKLOCK_ENGINE_VIEWS_STORE_H

#include "engine/views/layout.h"

enum { MOST_MESSAGES = 250 }; // of one location, so that a slot's number fits a byte

enum { STORE_SLACK = 16 }; // bytes past the end of a loaded store that may be touched

// In place of a value's number, in the last message and in one that nobody can read. A wide
// location has a value for each word, and there it also stands for what the word's cell still has.
enum { NO_VALUE = 0 };

// A message of an open location has no value. In its place it has a bit for each of the messages
// before this step that it now stands for: an old one by its index, the last, or one that the step
// has written behind the last. Between steps, each has its own bit, or none if nobody can read it.
enum { MOST_OPEN_MESSAGES = 14, SOURCE_LAST_MESSAGE = 1 << 14, SOURCE_NEW_MESSAGE = 1 << 15 };

typedef enum MessageFlag {
    MESSAGE_SEQUENTIAL = 1,
    MESSAGE_TAKEN = 8,     // by an update, so no other update can read it
    MESSAGE_ANY_BYTE = 16, // it is a whole summary, and stands for a message of each value
    MESSAGE_MARKED = 32,   // see marks.h
    MESSAGE_NEWEST = 64,   // see early_reads.h
    // The next two are the same for all of a slot.
    MESSAGE_SEALED =
        2,            // an update has read the slot's last message, so nothing can land just after
    MESSAGE_OPEN = 4, // a write can land inside the summary
} MessageFlag;

// After it come its knowledge, and two views: the place of its writer in the seq_cst order, and the
// place that is past all the writers and readers up to the end of its slot.
typedef struct __attribute__((packed)) Message {
    uint16_t value;
    uint16_t high_value;
    uint16_t age; // how many were written after it; only counted while a trace is being made
    uint8_t slot;
    uint8_t flags;
    uint8_t knowledge[];
} Message;

typedef enum ThreadFlag {
    THREAD_HAS_ENDED = 1,
    // It has made a release fence since its last atomic write. Kept only where objects need it.
    THREAD_HAS_FENCED = 2,
    THREAD_IS_LATE = 32,     // see early_reads.h
    THREAD_HAS_RETIRED = 64, // see futility.h
    // The rest are for marks.h.
    THREAD_HAS_OPEN_READ = 4,
    THREAD_MARKS_NEXT_WRITE = 8,
    THREAD_MARKED = 16,
} ThreadFlag;

// What a thread knows now; what it will know after its next acquire fence; and what it knew at its
// last release fence, which is all that a relaxed write tells.
typedef enum ThreadView {
    THREAD_VIEW_CURRENT,
    THREAD_VIEW_ACQUIRE,
    THREAD_VIEW_RELEASE
} ThreadView;

typedef struct Store {
    const Layout *layout;
    uint32_t width;      // of a view
    uint32_t view_bytes; // of knowledge
    uint32_t knowledge_size;
    uint32_t order_size; // of a view that only the seq_cst order needs
    uint32_t message_size;
    uint32_t first_thread_view[MAX_THREADS + 1];
    uint32_t thread_views_start;
    uint32_t older_start;
    uint32_t messages_start;
    bool counts_ages;
    bool has_early_reads;
    bool skips_futile_steps;
    bool is_reduced;        // see trim.h
    const Interner *values; // by their numbers

    // The counts of messages, the flags of each thread, the held message, the threads' views, for
    // each location the place past the messages that were dropped, and the messages.
    ARRAY(uint8_t) bytes;
    uint8_t *room;           // to work in, for one message or anything smaller
    uint32_t *first_message; // of each location, and one past the last
} Store;

// It then holds the first state.
void store_start(Store *store, const Layout *layout);
void store_release(Store *store);
void store_load(Store *store, const uint8_t *bytes, size_t size);

// Gives it zeroed messages, as many as the other has in the location that `places` takes there, and
// zeroed views.
void store_shape_like(Store *store, const Store *other, const uint32_t *places);

// Makes room at that index. Views are left as they are.
Message *store_insert(Store *store, uint32_t location, uint32_t index);

// Keeps only the location's first messages.
void store_shorten(Store *store, uint32_t location, uint32_t count);

void store_set_lack_everywhere(const Store *store, uint32_t bit, bool is_lacking);

// Replaces the slot that each view names for the location.
void store_rename_slots(Store *store, uint32_t location, const uint8_t *names);

static inline uint32_t store_count(const Store *store, uint32_t location) {
    return store->bytes.items[location];
}

static inline uint8_t *store_thread_flags(const Store *store, uint32_t thread) {
    return &store->bytes.items[store->layout->message_count + thread];
}

// While a wide access that has met an old message is under way, the index of that, or of the one
// that it has written, plus one. Otherwise zero. Only a layout with a wide history has it.
static inline uint8_t *store_held(const Store *store) {
    return &store->bytes.items[store->thread_views_start - 1];
}

static inline bool store_holds(const Store *store) {
    return store->layout->has_wide_history && *store_held(store) != 0;
}

static inline uint16_t message_value(const Message *message, bool is_high) {
    return is_high ? message->high_value : message->value;
}

static inline void message_set_value(Message *message, bool is_high, uint16_t value) {
    if (is_high)
        message->high_value = value;
    else
        message->value = value;
}

static inline Message *store_nth(const Store *store, uint32_t number) {
    return (Message *)&store->bytes
        .items[store->messages_start + (size_t)number * store->message_size];
}

static inline Message *store_message(const Store *store, uint32_t location, uint32_t index) {
    return store_nth(store, store->first_message[location] + index);
}

static inline uint32_t store_total(const Store *store) {
    return store->first_message[store->layout->message_count];
}

static inline uint8_t *store_nth_thread_view(const Store *store, uint32_t number) {
    return &store->bytes.items[store->thread_views_start + (size_t)number * store->knowledge_size];
}

// NULL if the thread has no fence that needs it.
static inline uint8_t *store_thread_view(const Store *store, uint32_t thread, ThreadView view) {
    const bool has_pending = (store->layout->acquire_fencers >> thread & 1) != 0;
    const uint32_t number =
        store->first_thread_view[thread] + (view == THREAD_VIEW_RELEASE ? 1U + has_pending : view);
    return (view == THREAD_VIEW_ACQUIRE && !has_pending) ||
                   number == store->first_thread_view[thread + 1]
               ? NULL
               : store_nth_thread_view(store, number);
}

static inline uint8_t *store_current(const Store *store, uint32_t thread) {
    return store_nth_thread_view(store, store->first_thread_view[thread]);
}

static inline uint8_t *store_older(const Store *store, uint32_t location) {
    return &store->bytes.items[store->older_start + (size_t)location * store->order_size];
}

static inline uint8_t *message_writer(const Store *store, Message *message) {
    return message->knowledge + store->knowledge_size;
}

static inline uint8_t *message_past(const Store *store, Message *message) {
    return message_writer(store, message) + store->order_size;
}

// The place that is past all the writers and readers of the slots before this one.
static inline uint8_t *store_past_before(const Store *store, uint32_t location, uint32_t slot) {
    uint8_t *past = store_older(store, location);
    for (uint32_t index = 0; store_message(store, location, index)->slot < slot; index++)
        past = message_past(store, store_message(store, location, index));
    return past;
}

static inline bool store_lacks(const Store *store, const uint8_t *knowledge, uint32_t bit) {
    return (knowledge[store->view_bytes + bit / 8] >> bit % 8 & 1) != 0;
}

static inline void store_set_lack(const Store *store, uint8_t *knowledge, uint32_t bit,
                                  bool is_lacking) {
    uint8_t *byte = &knowledge[store->view_bytes + bit / 8];
    *byte = (uint8_t)((*byte & ~(1U << bit % 8)) | (uint32_t)is_lacking << bit % 8);
}

static inline void views_join(uint8_t *restrict view, const uint8_t *restrict other,
                              uint32_t size) {
    for (uint32_t index = 0; index < size; index++)
        view[index] = other[index] > view[index] ? other[index] : view[index];
}

static inline void views_meet(uint8_t *restrict view, const uint8_t *restrict other,
                              uint32_t size) {
    for (uint32_t index = 0; index < size; index++)
        view[index] = other[index] < view[index] ? other[index] : view[index];
}

#endif
