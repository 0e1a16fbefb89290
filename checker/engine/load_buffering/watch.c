#include "engine/load_buffering/watch.h"

#include "engine/load_buffering/early_writes.h"
#include "engine/views/marks.h"

bool watch_can_swap(Watcher watcher, const Act *act) {
    const Operation *update = &act->operation;
    return update_family(update) != UPDATE_EXCHANGE &&
           layout_find_compound(watcher.layout, update->address, update->size) == NO_LOCATION &&
           dropped_by_move(watcher.dropped, act->move);
}

Watch watch_begin(Watcher watcher, const Act *read, uint32_t early_writes) {
    const Operation *operation = &read->operation;
    Watch watch = {.read = pairs_go_past(pairs_open(watcher.layout, read->thread, operation),
                                         operation, read->effect.stores),
                   .early_writes = early_writes,
                   .kind = UPDATE_EXCHANGE,
                   .has_written = read->effect.stores};
    if (watch.has_written && pairs_sharers(watcher.layout, watch.read).has_comparison)
        watch.old_value = read->effect.answer.value;
    if (!watch_can_swap(watcher, read)) return watch;
    watch.kind = (uint8_t)operation->detail;
    watch.operand = operation->operand;
    watch.may_release = (operation->order & ORDER_RELEASE) != 0 ||
                        (watcher.layout->release_fencers >> read->thread & 1) != 0;
    return watch;
}

// An access that comes ahead of a release does not synchronise with it.
static bool needs_release(Watcher watcher, const Watch *watch, const Act *act) {
    return watch->may_release && ((act->operation.order & ORDER_ACQUIRE) != 0 ||
                                  (watcher.layout->acquire_fencers >> act->thread & 1) != 0);
}

static bool swaps_with(Watcher watcher, const Watch *watch, const Act *act) {
    const Operation watched = {.kind = OPERATION_UPDATE, .detail = watch->kind};
    return open_read_has_bytes_of(watch->read, &act->operation) &&
           update_family(&act->operation) == update_family(&watched) &&
           watch_can_swap(watcher, act) && !needs_release(watcher, watch, act);
}

static bool is_blind_to_swaps(Watcher watcher, const Watch *watch, const Act *act,
                              bool sees_the_same_values) {
    return act->operation.kind == OPERATION_READ && !needs_release(watcher, watch, act) &&
           (sees_the_same_values || dropped_by_move(watcher.dropped, act->move));
}

Meaning watch_judge(Watcher watcher, Watch *watch, const Store *store, const Act *act) {
    const Operation *operation = &act->operation;
    if (!open_read_is_touched_by(watch->read, operation) || operation_only_peeks(operation) ||
        operation_only_carries(operation) ||
        marks_thread_knows(store, act->thread, BIT_OF_THE_READ) ||
        (watch->swaps == SWAPS_NONE && !marks_thread_has(store, act->thread, THREAD_MARKED)))
        return MEANING_NONE;
    if (swaps_with(watcher, watch, act)) {
        const bool is_same =
            operation->detail == watch->kind && operation->operand == watch->operand;
        watch->swaps =
            is_same && watch->swaps != SWAPS_OF_OTHERS ? SWAPS_OF_THE_SAME : SWAPS_OF_OTHERS;
        return MEANING_SWAP;
    }
    if (watch->swaps != SWAPS_NONE) {
        const bool sees_the_same_values = watch->swaps == SWAPS_OF_THE_SAME &&
                                          !marks_thread_knows(store, act->thread, BIT_OF_A_SWAP);
        return is_blind_to_swaps(watcher, watch, act, sees_the_same_values) ? MEANING_NONE
                                                                            : MEANING_ANSWER;
    }
    // Ahead of an update, it finds what that found. If it fails on that, it is only a stale read,
    // and the machine makes those. If not, it succeeds, though here it may have failed. In a
    // compound there is no telling which.
    if (watch->has_written && operation_compares(operation) &&
        open_read_has_bytes_of(watch->read, operation)) {
        if (watch->read.is_of_compound || operation->expected == watch->old_value)
            return MEANING_ANSWER;
        return act->effect.stores ? MEANING_TOO_LATE : MEANING_NONE;
    }
    return act->effect.stores ? MEANING_ANSWER : MEANING_NONE;
}

bool watch_is_at_risk_from(Watcher watcher, const Watch *watch, const Act *act) {
    const Operation *operation = &act->operation;
    if (!open_read_is_touched_by(watch->read, operation) || operation_only_peeks(operation))
        return false;
    if (watch->kind == UPDATE_EXCHANGE) return operation_may_write(operation);
    return !swaps_with(watcher, watch, act) && !is_blind_to_swaps(watcher, watch, act, false);
}

bool watch_is_alive(const Watch *watch, const Store *store) {
    if (watch->early_writes != NO_EARLY_WRITE)
        return marks_thread_has(store, watch->read.thread, THREAD_HAS_OPEN_READ);
    const Sharers sharers = pairs_sharers(store->layout, watch->read);
    const bool has_swapped = watch->swaps != SWAPS_NONE;
    for (uint64_t rest = has_swapped ? sharers.users : sharers.writers; rest != 0; rest &= rest - 1)
        if (!marks_thread_knows(store, (uint32_t)__builtin_ctzll(rest), BIT_OF_THE_READ))
            return has_swapped || marks_remain(store);
    return false;
}
