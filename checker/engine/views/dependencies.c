#include "engine/views/dependencies.h"

static uint32_t depend_on_key(const Layout *layout, uint64_t key, bool changes,
                              Dependency *dependency) {
    *dependency = (Dependency){layout_find(layout, key), changes};
    return dependency->resource != NO_LOCATION;
}

// After a seq_cst fence, even a relaxed access has a place.
static bool takes_place(const Layout *layout, const Usage *usage, uint32_t location) {
    return (location < layout->message_count && usage->order == ORDER_SEQUENTIAL) ||
           (location < layout->history_count && layout->sequential_fencers != 0);
}

uint32_t dependencies_list(const Space *space, const TableMove *move, Dependency *list) {
    const Layout *layout = &views_of(space)->layout;
    const Operation *operation = machine_operation(space->tables->machine, move->from.local);
    Usage usage;
    if (!usage_of(move->move.thread, operation, &usage)) return 0;
    const bool is_constant = space->tables->cells.list.items[move->cell].room <= 1;
    bool is_in_order = usage.kind == OPERATION_FENCE && usage.order == ORDER_SEQUENTIAL;
    uint32_t count = 0;
    for (uint32_t number = 0; number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        if (!usage_touches(&usage, location)) continue;
        is_in_order |= takes_place(layout, &usage, number);
        if (is_constant || location->stale_writers != 0 || location->is_compound)
            list[count++] = (Dependency){number, operation_may_write(operation)};
    }
    if (usage_is_of_futex(&usage))
        count += depend_on_key(layout, KEY_OF_QUEUE | usage.address, usage.detail == UPDATE_WAKE,
                               &list[count]);
    if (usage.life.event != LIFE_NONE)
        count += depend_on_key(layout, KEY_OF_OBJECT | usage.life.object,
                               usage.life.event != LIFE_USES, &list[count]);
    if (is_in_order && layout->has_order)
        list[count++] = (Dependency){dependencies_count_resources(layout) - 1, true};
    return count;
}
