#include "engine/counters/heeding.h"

void heeding_release(Heeding *heeding) {
    interner_release(&heeding->places);
    interner_release(&heeding->flows);
}

void heeding_heed(Heeding *heeding, uint64_t place) {
    if (!interner_is_new(&heeding->places, &place, sizeof place)) return;
    heeding->has_changed = true;
    for (uint32_t number = 0; number < interner_count(&heeding->flows); number++) {
        const uint64_t *flow = interner_key(&heeding->flows, number);
        if (flow[0] == place) heeding_heed(heeding, flow[1]);
    }
}

void heeding_note_flow(Heeding *heeding, uint64_t to, uint64_t from) {
    const uint64_t flow[] = {to, from};
    if (interner_is_new(&heeding->flows, flow, sizeof flow) && heeding_has(heeding, to))
        heeding_heed(heeding, from);
}
