#include "guest/memory/sections.h"

#include "guest/memory/access.h"

// Where orders are heeded, holding the other threads back orders nothing. So there the sections
// are those of one lock as well.
void section_begin(void) {
    const bool is_outermost = guest.block->section_depth == 0;
    if (is_outermost && guest.heeds_orders)
        shared_update(SECTIONS_ADDRESS, WORD_SIZE, UPDATE_OR, 0, 0,
                      FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    else if (is_outermost)
        hidden_fence(ORDER_SEQUENTIAL);
    section_open();
    if (is_outermost && guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
}

void section_end(void) {
    if (guest.block->section_depth == 1 && guest.heeds_orders) {
        access_fence(ORDER_SEQUENTIAL);
        shared_update(SECTIONS_ADDRESS, WORD_SIZE, UPDATE_OR, 0, 0,
                      FLAG_HIDDEN | with_order(ORDER_RELEASE));
    } else if (guest.block->section_depth == 1) {
        hidden_fence(ORDER_SEQUENTIAL);
    }
    section_close();
}
