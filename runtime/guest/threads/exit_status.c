#include "guest/threads/exit_status.h"

#include "guest/memory/shared.h"
#include "guest/stepping/traits.h"

// What was seen with samples of rand() says nothing of the runs that follow the seeds.
static uint32_t keeper(void) { return has_trait(0, TRAIT_FOLLOWS_SEEDS) ? INIT_THREAD : 0; }

void exit_status_note(uint8_t status) {
    if (guest.has_open_input && guest.block->thread == 0 && guest.block->children == 0) return;
    if (status == 0) {
        if (has_trait(keeper(), TRAIT_EXITS_BADLY)) require_trait(keeper(), TRAIT_EXITS_WELL);
        return;
    }
    require_trait(keeper(), TRAIT_EXITS_BADLY);
    if (!has_trait(keeper(), TRAIT_EXITS_WELL)) return;
    if (guest.has_open_input) guest_stop(OPERATION_CUT, SHORTAGE_STATUS, 0, 0, status);
    guest_fail(FAILURE_EXIT_STATUS, status);
}

// A child has a higher number than its parent, so none can be created unseen.
void exit_status_note_end_of_thread(void) {
    if (!has_trait(keeper(), TRAIT_EXITS_BADLY) || has_trait(keeper(), TRAIT_EXITS_WELL)) return;
    for (uint32_t thread = 0; thread < guest.thread_count; thread++)
        if (record_load(RECORD_FIELD(thread, ending), WORD_SIZE) == ENDING_NONE &&
            (thread == 0 || record_load(RECORD_FIELD(thread, function), WORD_SIZE) != 0))
            return;
    exit_status_note(0);
}
