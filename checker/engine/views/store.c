#include "engine/views/store.h"

#include <string.h>

static void find_messages(Store *store) {
    for (uint32_t location = 0; location < store->layout->message_count; location++)
        store->first_message[location + 1] =
            store->first_message[location] + store_count(store, location);
}

void store_start(Store *store, const Layout *layout) {
    const uint32_t width = layout->history_count;
    *store =
        (Store){.layout = layout,
                .width = width,
                .view_bytes = width * (1U + layout->has_order + (layout->sequential_fencers != 0)),
                .order_size = layout->has_order ? width : 0,
                .thread_views_start =
                    layout->message_count + layout->thread_count + layout->has_wide_history,
                .first_message = allocate(layout->message_count + 1, sizeof *store->first_message)};
    store->knowledge_size = store->view_bytes + (layout->bit_count + 7) / 8;
    store->message_size = (uint32_t)sizeof(Message) + store->knowledge_size + 2 * store->order_size;
    store->room = allocate(store->message_size, 1);
    for (uint32_t thread = 0; thread < layout->thread_count; thread++)
        store->first_thread_view[thread + 1] = store->first_thread_view[thread] + 1 +
                                               (uint32_t)((layout->acquire_fencers >> thread & 1) +
                                                          (layout->release_fencers >> thread & 1));
    store->older_start = store->thread_views_start +
                         store->first_thread_view[layout->thread_count] * store->knowledge_size;
    store->messages_start = store->older_start + layout->message_count * store->order_size;
    for (size_t index = 0;
         index < store->messages_start + (size_t)layout->message_count * store->message_size;
         index++)
        ARRAY_PUSH(&store->bytes, index < layout->message_count);
    find_messages(store);
}

void store_release(Store *store) {
    ARRAY_RELEASE(&store->bytes);
    release(store->room);
    release(store->first_message);
}

void store_load(Store *store, const uint8_t *bytes, size_t size) {
    // A step adds at most a message for each byte of a word, and nothing may move during one.
    ARRAY_RESERVE(&store->bytes,
                  size + (size_t)(WORD_SIZE + 1) * store->message_size + STORE_SLACK);
    memcpy(store->bytes.items, bytes, size);
    store->bytes.count = size;
    find_messages(store);
}

void store_shape_like(Store *store, const Store *other, const uint32_t *places) {
    ARRAY_RESERVE(&store->bytes, other->bytes.count);
    store->bytes.count = other->bytes.count;
    memset(store->bytes.items, 0, store->bytes.count);
    for (uint32_t location = 0; location < store->layout->message_count; location++)
        store->bytes.items[places[location]] = other->bytes.items[location];
    find_messages(store);
}

Message *store_insert(Store *store, uint32_t location, uint32_t index) {
    uint8_t *place = (uint8_t *)store_message(store, location, index);
    memmove(place + store->message_size, place,
            (size_t)(store->bytes.items + store->bytes.count - place));
    memset(place, 0, store->message_size);
    store->bytes.count += store->message_size;
    store->bytes.items[location]++;
    find_messages(store);
    return (Message *)place;
}

void store_shorten(Store *store, uint32_t location, uint32_t count) {
    uint8_t *place = (uint8_t *)store_message(store, location, count);
    const uint8_t *rest = (uint8_t *)store_message(store, location + 1, 0);
    memmove(place, rest, (size_t)(store->bytes.items + store->bytes.count - rest));
    store->bytes.count -= (size_t)(rest - place);
    store->bytes.items[location] = (uint8_t)count;
    find_messages(store);
}

void store_set_lack_everywhere(const Store *store, uint32_t bit, bool is_lacking) {
    for (uint32_t number = 0; number < store->first_thread_view[store->layout->thread_count];
         number++)
        store_set_lack(store, store_nth_thread_view(store, number), bit, is_lacking);
    for (uint32_t number = 0; number < store_total(store); number++)
        store_set_lack(store, store_nth(store, number)->knowledge, bit, is_lacking);
}

static void rename_in(uint8_t *views, uint32_t size, uint32_t width, uint32_t location,
                      const uint8_t *names) {
    for (uint32_t index = location; index < size; index += width)
        views[index] = names[views[index]];
}

void store_rename_slots(Store *store, uint32_t location, const uint8_t *names) {
    const Store fixed = *store;
    const uint32_t thread_views = fixed.first_thread_view[fixed.layout->thread_count];
    const uint32_t total = store_total(&fixed);
    for (uint32_t number = 0; number < thread_views; number++)
        rename_in(store_nth_thread_view(&fixed, number), fixed.view_bytes, fixed.width, location,
                  names);
    rename_in(store_older(&fixed, 0), fixed.messages_start - fixed.older_start, fixed.width,
              location, names);
    for (uint32_t number = 0; number < total; number++) {
        Message *message = store_nth(&fixed, number);
        rename_in(message->knowledge, fixed.view_bytes, fixed.width, location, names);
        rename_in(message_writer(&fixed, message), 2 * fixed.order_size, fixed.width, location,
                  names);
    }
}
