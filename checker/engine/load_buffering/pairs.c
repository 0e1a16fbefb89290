#include "engine/load_buffering/pairs.h"

OpenRead pairs_open(const Layout *layout, uint32_t thread, const Operation *operation) {
    const uint32_t compound = layout_find_compound(layout, operation->address, operation->size);
    const Compound bytes = compound != NO_LOCATION
                               ? location_bytes(&layout->locations.items[compound])
                               : (Compound){operation->address, operation->size};
    return (OpenRead){bytes.address, bytes.size, (uint8_t)thread, compound != NO_LOCATION,
                      OWN_WRITE_NONE};
}

OpenRead pairs_go_past(OpenRead read, const Operation *operation, bool stores) {
    if (stores && open_read_is_touched_by(read, operation))
        read.own_write = operation_is_store(operation) ? OWN_WRITE_STORE : OWN_WRITE_UPDATE;
    return read;
}

Sharers pairs_sharers(const Layout *layout, OpenRead read) {
    const uint64_t others = ~(UINT64_C(1) << read.thread);
    Sharers sharers = {0};
    for (size_t number = 0; number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        if (location->is_unheeded ||
            !bytes_overlap(read.address, read.size, location->address, location->size))
            continue;
        sharers.users |= location->users & others;
        sharers.writers |= location->writers & others;
        sharers.has_comparison |= location->has_comparison;
    }
    return sharers;
}

bool pairs_acquires(const Operation *operation, bool stores) {
    const uint8_t order =
        operation_compares(operation) && !stores ? operation->failure_order : operation->order;
    return (order & ORDER_ACQUIRE) != 0 && !operation_is_store(operation);
}

static bool merges(const Layout *layout, const Usage *usage) {
    const uint32_t compound = layout_find_compound(layout, usage->address, usage->size);
    return compound != NO_LOCATION && usage_merges(usage, &layout->locations.items[compound]);
}

// The library's updates wait for their turn, and a futex call is a fence. Until there is a race, a
// plain read is ordered with every write of its bytes.
bool pairs_stays_open(const Layout *layout, uint32_t thread, const Operation *operation) {
    Usage usage;
    if (!usage_of(thread, operation, &usage) || !operation_reads_or_writes(operation) ||
        (operation_is_store(operation) && !merges(layout, &usage)) || usage_is_of_library(&usage) ||
        usage_only_carries(&usage) ||
        (pairs_acquires(operation, true) && pairs_acquires(operation, false)) ||
        ((usage.flags & FLAG_PLAIN) != 0 && !layout->plain_has_history))
        return false;
    return pairs_sharers(layout, pairs_open(layout, thread, operation)).writers != 0;
}

// Reads of one location keep their order, so a later one that acquires does so for both, unless
// it may read the thread's own store. Processors hold it back for an update.
bool pairs_closes(OpenRead read, const Operation *operation, bool stores) {
    if (operation->kind == OPERATION_FENCE)
        return (operation->flags & FLAG_HIDDEN) == 0 && operation->order != ORDER_RELAXED;
    return open_read_has_bytes_of(read, operation) && read.own_write != OWN_WRITE_STORE &&
           pairs_acquires(operation, stores);
}

// Where a location has no history, a plain write or the library's is only ever seen through a later
// release, and that is after the read.
bool pairs_may_pass(const Layout *layout, OpenRead read, const Operation *operation) {
    Usage usage;
    if (!usage_of(read.thread, operation, &usage) || !operation_may_write(operation) ||
        usage_only_carries(&usage) || (operation->order & ORDER_RELEASE) != 0 ||
        open_read_has_bytes_of(read, operation))
        return false;
    const bool is_atomic = (usage.flags & FLAG_PLAIN) == 0 && !usage_is_of_library(&usage);
    const uint32_t count = is_atomic ? layout->message_count : layout->history_count;
    for (uint32_t number = 0; number < count; number++) {
        const Location *location = &layout->locations.items[number];
        if (usage_touches(&usage, location) && !location->is_unheeded &&
            (location->readers & ~(UINT64_C(1) << read.thread)) != 0)
            return true;
    }
    return false;
}

static uint32_t thread_of(const Knowledge *knowledge, uint32_t number) {
    return ((const Usage *)interner_key(&knowledge->usages, number))->thread;
}

uint64_t pairs_find_threads(const Layout *layout, const Knowledge *knowledge) {
    const Operation *examples = knowledge->examples.items;
    uint64_t threads = 0;
    for (uint32_t first = 0; first < layout->usage_count; first++) {
        const OpenRead read = pairs_open(layout, thread_of(knowledge, first), &examples[first]);
        const uint64_t me = UINT64_C(1) << read.thread;
        if ((threads & me) != 0 || !pairs_stays_open(layout, read.thread, &examples[first]))
            continue;
        for (uint32_t second = 0; second < layout->usage_count; second++)
            if (thread_of(knowledge, second) == read.thread &&
                pairs_may_pass(layout, read, &examples[second]))
                threads |= me;
    }
    return threads;
}
