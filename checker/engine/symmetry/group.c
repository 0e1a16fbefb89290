#include "engine/symmetry/group.h"

// Swaps of neighbours make up every rearrangement.
uint32_t *group_number_roles(const Swap *swaps, uint32_t threads, uint32_t value_count) {
    const size_t count = (size_t)value_count * threads;
    uint32_t *roles = allocate(count, sizeof *roles);
    ARRAY(size_t) pending = {0};
    for (size_t least = 0; least < count; least++) {
        if (roles[least] != 0) continue;
        roles[least] = (uint32_t)least + 1;
        ARRAY_PUSH(&pending, least);
        while (pending.count > 0) {
            const size_t pair = pending.items[--pending.count];
            const uint32_t thread = (uint32_t)(pair % threads);
            for (uint32_t lower = 0; lower + 1 < threads; lower++) {
                const uint32_t value = swaps[lower * threads + lower + 1].values[pair / threads];
                const size_t other =
                    (size_t)value * threads + thread + (thread == lower) - (thread == lower + 1);
                if (value == NOT_RENAMED || roles[other] != 0) continue;
                roles[other] = roles[least];
                ARRAY_PUSH(&pending, other);
            }
        }
    }
    ARRAY_RELEASE(&pending);
    return roles;
}

static uint32_t commonest(const uint32_t *roles, uint32_t threads) {
    uint64_t best = 0;
    for (uint32_t thread = 0; thread < threads; thread++) {
        uint64_t count = 0;
        for (uint32_t other = 0; other < threads; other++) count += roles[other] == roles[thread];
        if ((count << 32 | roles[thread]) > best) best = count << 32 | roles[thread];
    }
    return (uint32_t)best;
}

static void describe_values(Group *group) {
    const uint32_t threads = group->thread_count;
    const uint32_t *bases = group->slots.bases;
    uint32_t *all_roles = group_number_roles(group->swaps, threads, bases[group->slots.count]);
    group->values = allocate(bases[group->slots.count], sizeof *group->values);
    for (uint32_t slot = 0; slot < group->slots.count; slot++) {
        const Field field = group->fields[slot];
        for (uint32_t value = bases[slot]; value < bases[slot + 1]; value++) {
            const uint32_t *roles = &all_roles[(size_t)value * threads];
            const uint32_t usual = commonest(roles, threads);
            const uint32_t first = (uint32_t)group->mentions.count;
            for (uint32_t thread = 0; thread < threads; thread++)
                if (roles[thread] != usual)
                    ARRAY_PUSH(&group->mentions, (Mention){group_mix(roles[thread]) | 1, thread});
            group->values[value] = (SlotValue){(uint64_t)(value - bases[slot]) << field.shift,
                                               (uint64_t)field.mask << field.shift, field.word,
                                               first, (uint32_t)group->mentions.count - first};
            while (group->mentions.count < first + 2) ARRAY_PUSH(&group->mentions, (Mention){0});
        }
    }
    release(all_roles);
}

bool group_find(Group *group, const Tables *tables) {
    const uint32_t threads = tables->thread_count;
    const Slots slots = slots_of(tables);
    *group = (Group){.thread_count = threads,
                     .slots = slots,
                     .fields = allocate(slots.count, sizeof(Field)),
                     .swaps = allocate((size_t)threads * threads, sizeof(Swap))};
    for (uint32_t first = 0; first < threads; first++)
        for (uint32_t second = first + 1; second < threads; second++)
            if (!swap_find(&group->swaps[first * threads + second], tables, &slots, first, second))
                return false;
    for (uint32_t slot = 0; slot < slots.count; slot++)
        group->fields[slot] = slot < threads ? tables->thread_fields[slot]
                                             : tables->cell_fields.items[slot - threads];
    describe_values(group);
    return true;
}

void group_release(Group *group) {
    for (uint32_t swap = 0; swap < group->thread_count * group->thread_count; swap++)
        swap_release(&group->swaps[swap]);
    release(group->slots.bases);
    release(group->fields);
    release(group->swaps);
    release(group->values);
    ARRAY_RELEASE(&group->mentions);
}
