// glibc gives a new thread the pthread_t of one that is gone: joined, or detached and finished. A
// stale owner can then match the wrong thread. But a handle that is never given out again shows
// other faults, such as joining twice. So where a program can tell, each creator is tried both
// ways.
#include "guest/threads/identities.h"

#include "guest/memory/shared.h"

enum { POLICY_OPEN, POLICY_FRESH, POLICY_REUSE };

static bool is_gone(uint32_t thread) {
    const uint64_t ending = record_load(RECORD_FIELD(thread, ending), WORD_SIZE);
    return (ending == ENDING_JOINED ||
            (ending == ENDING_FINISHED &&
             record_load(RECORD_FIELD(thread, is_detached), WORD_SIZE) != 0)) &&
           record_load(RECORD_FIELD(thread, heir), WORD_SIZE) == 0;
}

// Zero for none.
static uint32_t choose_ancestor(uint32_t child) {
    uint64_t gone = 0;
    for (uint32_t thread = 1; thread < guest.thread_count; thread++) {
        if (thread == child || thread == guest.block->thread || !is_gone(thread)) continue;
        gone |= UINT64_C(1) << thread;
    }
    if (gone != 0 && guest.block->handle_policy == POLICY_OPEN)
        guest.block->handle_policy =
            guest_choose(2, FLAG_HIDDEN) == 0 ? POLICY_FRESH : POLICY_REUSE;
    return gone == 0 || guest.block->handle_policy == POLICY_FRESH ? 0 : guest_choose_member(gone);
}

uint64_t identities_give_handle(uint32_t child) {
    const uint32_t ancestor = guest.reuses_handles && guest.block->handle_policy != POLICY_FRESH
                                  ? choose_ancestor(child)
                                  : 0;
    if (ancestor == 0 ||
        record_update(RECORD_FIELD(ancestor, heir), UPDATE_COMPARE, child, 0, FLAG_HIDDEN) != 0)
        return thread_handle(child);
    const uint64_t handle = identities_handle_of(ancestor);
    record_store(RECORD_FIELD(child, handle), WORD_SIZE, map_offset(handle));
    return handle;
}

uint64_t identities_handle_of(uint32_t thread) {
    const uint64_t given =
        guest.reuses_handles ? record_load(RECORD_FIELD(thread, handle), WORD_SIZE) : 0;
    return given != 0 ? MAP_BASE + given : thread_handle(thread);
}

bool identities_find_thread(uint64_t handle, uint32_t *thread) {
    if (!thread_of_handle(handle, thread) || *thread >= guest.thread_count) return false;
    for (uint32_t hops = 0; guest.reuses_handles && hops < guest.thread_count; hops++) {
        const uint64_t heir = record_load(RECORD_FIELD(*thread, heir), WORD_SIZE);
        if (heir == 0) break;
        *thread = (uint32_t)heir;
    }
    return true;
}

uint32_t identities_require_thread(uint64_t handle) {
    uint32_t thread = 0;
    if (!identities_find_thread(guest_glance_as(GLANCE_TO_TAKE_BACK, handle), &thread))
        guest_fail(FAILURE_NO_THREAD, 0);
    if (thread != guest.block->thread && is_gone(thread)) guest_fail(FAILURE_NO_THREAD, 0);
    return thread;
}
