#include "engine/views/marks.h"

static void clear_flag(const Store *store, uint32_t thread, ThreadFlag flag) {
    *store_thread_flags(store, thread) &= (uint8_t)~flag;
}

// Whether the thread's writes can take effect before the read does.
static bool may_be_early(const Store *store, uint32_t thread) {
    return marks_thread_has(store, thread, THREAD_HAS_OPEN_READ) ||
           !marks_thread_knows(store, thread, BIT_OF_THE_READ);
}

void marks_open_read(const Store *store, uint32_t thread) {
    store_set_lack_everywhere(store, BIT_OF_THE_READ, true);
    store_set_lack_everywhere(store, BIT_OF_A_SWAP, true);
    store_set_lack(store, store_current(store, thread), BIT_OF_THE_READ, false);
    *store_thread_flags(store, thread) |= THREAD_HAS_OPEN_READ;
}

void marks_unmark(const Store *store, uint32_t thread) { clear_flag(store, thread, THREAD_MARKED); }

void marks_close_read(const Store *store, uint32_t thread) {
    clear_flag(store, thread, THREAD_HAS_OPEN_READ);
    marks_unmark(store, thread);
}

void marks_mark_next_write(const Store *store, uint32_t thread) {
    *store_thread_flags(store, thread) |= THREAD_MARKS_NEXT_WRITE;
}

void marks_note_swap(const Store *store, uint32_t thread) {
    for (uint32_t each = 0; each < store->layout->thread_count; each++)
        marks_close_read(store, each);
    for (uint32_t number = 0; number < store_total(store); number++)
        store_nth(store, number)->flags &= (uint8_t)~MESSAGE_MARKED;
    store_set_lack(store, store_current(store, thread), BIT_OF_A_SWAP, false);
}

void marks_note_read(const Store *store, uint32_t thread, const Message *message) {
    if ((message->flags & MESSAGE_MARKED) != 0) *store_thread_flags(store, thread) |= THREAD_MARKED;
}

void marks_note_write(const Store *store, uint32_t thread, MemoryOrder order, Message *message) {
    const bool releases_the_read =
        (order & ORDER_RELEASE) != 0 && marks_thread_knows(store, thread, BIT_OF_THE_READ);
    const bool has_mark = marks_thread_has(store, thread, THREAD_MARKED) ||
                          marks_thread_has(store, thread, THREAD_MARKS_NEXT_WRITE);
    if (has_mark && may_be_early(store, thread) && !releases_the_read)
        message->flags |= MESSAGE_MARKED;
}

void marks_end_step(const Store *store, uint32_t thread, bool is_fence) {
    clear_flag(store, thread, THREAD_MARKS_NEXT_WRITE);
    if (is_fence) clear_flag(store, thread, THREAD_HAS_OPEN_READ);
    if (!may_be_early(store, thread)) clear_flag(store, thread, THREAD_MARKED);
}

bool marks_remain(const Store *store) {
    for (uint32_t thread = 0; thread < store->layout->thread_count; thread++)
        if (marks_thread_has(store, thread, THREAD_MARKED)) return true;
    for (uint32_t number = 0; number < store_total(store); number++)
        if ((store_nth(store, number)->flags & MESSAGE_MARKED) != 0) return true;
    return false;
}
