#include "guest/stepping/callers.h"

uint32_t callers_site_returned_to(uint64_t code_address) {
    size_t low = 0;
    size_t high = guest.return_site_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (guest.return_sites[middle].address == code_address)
            return guest.return_sites[middle].site;
        if (guest.return_sites[middle].address < code_address)
            low = middle + 1;
        else
            high = middle;
    }
    return 0;
}

// A frame record is the caller's frame pointer, and the address at which the caller goes on. A
// function that has returned has none.
uint32_t callers_own_site(void) {
    const ThreadBlock *block = guest.block;
    const Layout *layout = &guest.layouts[block->site];
    if (!layout->is_of_library) return block->site;
    const uint64_t top = thread_locals_address(block->thread);
    uint64_t floor = block->call_stack;
    for (uint64_t frame = block->call_frame;
         !layout->has_returned && frame >= floor && frame < top;) {
        const uint64_t *record = pointer_at(frame);
        const uint32_t site = callers_site_returned_to(record[1]);
        if (site != 0 && !guest.layouts[site].is_of_library) return site;
        floor = frame + 2 * sizeof *record;
        frame = record[0];
    }
    return block->site;
}
