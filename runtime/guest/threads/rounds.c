// The endless loops of a program.
#include "guest/threads/rounds.h"

#include "guest/memory/access.h"
#include "guest/memory/frames.h"
#include "guest/threads/cancellation.h"
#include "guest/threads/threads.h"

// A lock gets further only by returning, and set-up only by ending.
static bool is_thread_of_program(void) {
    return guest.main != 0 && guest.block->thread != INIT_THREAD;
}

static void enter_loop(void) {
    if (!is_thread_of_program()) return;
    guest.block->phase = PHASE_LOOPING;
    if (guest.block->endless_site == 0) guest.block->endless_site = guest.block->site;
}

// A lap that touches no shared memory gets nobody further, so its thread is idle. A thread that has
// been cancelled is meant to end, and gets no further by going round.
static void come_round(void) {
    if (!is_thread_of_program()) return;
    if (cancellation_is_pending()) {
        guest.block->phase = PHASE_TRYING;
        guest.block->is_lap_empty = false;
        return;
    }
    guest.block->phase = guest.block->is_lap_empty ? PHASE_IDLE : PHASE_LOOPING;
    guest_step(OPERATION_ROUND, 0, 0, 0, 0);
    guest.block->phase = PHASE_LOOPING;
    guest.block->is_lap_empty = true;
}

static _Noreturn void await_signal(void) {
    for (;;) {
        if (!cancellation_is_possible())
            record_update(PROCESS_FIELD(signals), UPDATE_AWAIT_OTHER, 0, 0, FLAG_SLEEPS);
        else if (cancellation_await_change(PROCESS_FIELD(signals), 0, FLAG_SLEEPS))
            thread_end_cancelled();
    }
}

_Noreturn void rounds_sleep_for_ever(void) {
    if (guest.block->thread == INIT_THREAD) guest_stop(OPERATION_CUT, SHORTAGE_FUEL, 0, 0, 0);
    while (!is_thread_of_program()) hidden_fence(ORDER_RELAXED);
    if (frames_have_sequel()) await_signal();
    for (guest.block->is_lap_empty = true;; come_round()) thread_test_cancellation();
}

const Import guest_round_imports[] = {
    IMPORT("picklock_enter_loop", enter_loop, 0),
    IMPORT("picklock_come_round", come_round, 0),
    IMPORT("pause", rounds_sleep_for_ever, 0),
    {0},
};
