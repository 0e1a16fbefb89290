#include "commands/replay/covering.h"

#include "commands/cover/argument.h"
#include "commands/explore/visible_step.h"
#include "engine/check/one_state.h"

static bool is_covered(const World *world, ThreadMask coverers, const Register *target) {
    for (; coverers != 0; coverers &= coverers - 1) {
        const Operation *store = world_operation(world, (uint32_t)__builtin_ctzll(coverers));
        if (register_is_within(target, store->address, store->size)) return true;
    }
    return false;
}

// The threads that cover every register, if all the others are idle; else none.
static ThreadMask find_coverers(const World *world, const Registers *registers) {
    ThreadMask coverers = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const Operation *next = world_operation(world, thread);
        if (argument_is_pending_store(next))
            coverers |= thread_mask_of(thread);
        else if (next->phase != PHASE_IDLE)
            return 0;
    }
    for (size_t index = 0; index < registers->count; index++)
        if (!is_covered(world, coverers, &registers->items[index])) return 0;
    return coverers;
}

char *covering_confirm(const World *world, const Registers *registers) {
    const ThreadMask coverers = find_coverers(world, registers);
    for (uint32_t spare = 0; coverers != 0 && spare < world->thread_count; spare++) {
        if (world_operation(world, spare)->kind != OPERATION_START ||
            !one_state_enters_alone(world, spare))
            continue;
        Text text = {0};
        text_append(&text, "The pending stores of ");
        words_append_threads(&text, coverers);
        text_format(&text, " cover every register, and thread %u can enter alone.", spare);
        return text_take(&text);
    }
    return NULL;
}
