#include "frontend/compiled/clocks.h"

enum { TICKS_BETWEEN_READINGS = 1000000 };

// The thread's past, latest first: each state, and the answer that it was given.
typedef ARRAY(Origin) History;

static const Operation *operation_at(const Runner *runner, Origin origin) {
    return &runner_snapshot(runner, origin.parent)->operation;
}

// Leaves the thread running, wherever it got to.
static bool passes_with_moving_clock(Runner *runner, const History *history, uint64_t fuel) {
    runner_discard();
    runner_begin(runner, runner_thread(runner, history->items[0].parent), fuel);
    uint64_t now = 0;
    for (size_t index = history->count; index-- > 0;) {
        const Operation *before = operation_at(runner, history->items[index]);
        if (guest.operation.kind != before->kind || guest.operation.site != before->site ||
            guest.operation.address != before->address)
            return false;
        Answer answer = history->items[index].answer;
        if (before->kind == OPERATION_CLOCK) answer.value = now += TICKS_BETWEEN_READINGS;
        runner_continue(answer, fuel);
    }
    return guest.operation.kind != OPERATION_FAIL;
}

void clocks_excuse_failure(Runner *runner, LocalState state, uint64_t fuel) {
    Operation ending = guest.operation;
    History history = {0};
    uint32_t clock_site = 0;
    bool has_gap = runner_is_detached(state);
    for (Origin origin = {.answer = guest.answer, .parent = state}; origin.parent != NO_STATE;
         origin = runner_origin(runner, origin.parent)) {
        ARRAY_PUSH(&history, origin);
        has_gap |= origin.has_gap;
        const Operation *operation = operation_at(runner, origin);
        if (clock_site == 0)
            clock_site = operation->kind == OPERATION_CLOCK ? operation->site : origin.clock_site;
    }
    if (clock_site != 0 && (has_gap || passes_with_moving_clock(runner, &history, fuel)))
        ending = (Operation){.kind = OPERATION_CUT,
                             .detail = SHORTAGE_CLOCK,
                             .site = clock_site,
                             .phase = ending.phase,
                             .flags = FLAG_CALL};
    guest.operation = ending;
    ARRAY_RELEASE(&history);
}
