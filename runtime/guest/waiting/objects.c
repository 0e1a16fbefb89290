#include "guest/waiting/objects.h"

#include "guest/memory/stacks.h"
#include "guest/threads/threads.h"

uint64_t object_read(uint64_t object) {
    access_share(object, STATE_SIZE);
    return shared_load(object, STATE_SIZE, FLAG_CALL);
}

uint64_t object_observe(uint64_t object) {
    access_share(object, STATE_SIZE);
    return shared_load(object, STATE_SIZE, FLAG_CALL | FLAG_OBSERVES);
}

// A store that leaves the buffer at once is the same as an update, and that is the only case if no
// other thread could tell. It is tried first, since it makes one step of a trace rather than three.
uint64_t object_replace(uint64_t object, uint64_t expected, uint64_t value, MemoryOrder order) {
    access_share(object, STATE_SIZE);
    stack_share_before(with_order(order));
    if (thread_is_alone() || guest_choose(2, FLAG_HIDDEN) == 0)
        return shared_update(object, STATE_SIZE, UPDATE_COMPARE, value, expected,
                             FLAG_CALL | with_order(order));
    const uint64_t state = shared_load(object, STATE_SIZE, FLAG_CALL);
    if (state == expected) shared_store(object, STATE_SIZE, value, FLAG_HIDDEN | with_order(order));
    return state;
}

// Where orders are heeded, object_write_plainly() stands for these accesses.
static uint32_t racing_unseen(void) { return FLAG_HIDDEN | (guest.heeds_orders ? 0 : FLAG_PLAIN); }

void object_initialise_word(uint64_t address, uint64_t value) {
    access_store(address, STATE_SIZE, value, racing_unseen());
}

void object_write_plainly(uint64_t object) {
    if (guest.heeds_orders && !thread_is_alone() && !access_is_private(object, STATE_SIZE, true))
        shared_store(object, STATE_SIZE, peek(object), FLAG_CALL | FLAG_PLAIN);
}

uint64_t object_setting(uint64_t object) {
    const uint64_t setting = access_use(object + SECOND_WORD, STATE_SIZE, racing_unseen());
    if (setting == OBJECT_DESTROYED) guest_fail(FAILURE_DESTROYED, object);
    return setting;
}

uint64_t object_required_setting(uint64_t object) {
    const uint64_t setting = object_setting(object);
    if (setting == 0) guest_fail(FAILURE_NOT_INITIALISED, object);
    return setting;
}
