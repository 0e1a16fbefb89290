#include "engine/views/early_reads.h"

void early_reads_pass_others(const Store *store, uint32_t thread) {
    for (uint32_t other = 0; other < store->layout->thread_count; other++)
        if ((*store_thread_flags(store, other) & THREAD_HAS_ENDED) == 0)
            *store_thread_flags(store, other) |= THREAD_IS_LATE;
    *store_thread_flags(store, thread) &= (uint8_t)~THREAD_IS_LATE;
    for (uint32_t number = 0; number < store_total(store); number++)
        store_nth(store, number)->flags &= (uint8_t)~MESSAGE_NEWEST;
}

// One that lands behind the last may be folded at once, so then nobody is late.
void early_reads_note_write(const Store *store, Message *message, bool is_last) {
    if (is_last) message->flags |= MESSAGE_NEWEST;
    for (uint32_t thread = 0; !is_last && thread < store->layout->thread_count; thread++)
        *store_thread_flags(store, thread) &= (uint8_t)~THREAD_IS_LATE;
}

bool early_reads_admit(const Store *store, uint32_t thread, const Message *message, bool is_last) {
    uint8_t *flags = store_thread_flags(store, thread);
    if ((message->flags & MESSAGE_NEWEST) != 0) *flags &= (uint8_t)~THREAD_IS_LATE;
    return is_last || (*flags & THREAD_IS_LATE) == 0;
}
