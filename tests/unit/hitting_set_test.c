// Holds the branch and bound against trying every subset, on seeded random families.
#include "base/random.h"
#include "commands/editing/hitting_set.h"

#include <stdio.h>

enum { MEMBERS = 9, ROUNDS = 2000 };

// FORBIDDEN if the subset will not do.
static uint64_t score(const Family *family, const uint64_t *costs, uint32_t subset) {
    for (size_t index = 0; index < family->count; index++) {
        uint32_t set = 0;
        for (size_t at = 0; at < family->items[index].count; at++)
            set |= 1U << family->items[index].items[at];
        if ((set & subset) == 0) return FORBIDDEN;
    }
    uint64_t total = 0;
    for (uint32_t member = 0; member < MEMBERS; member++) {
        if ((subset >> member & 1) == 0) continue;
        if (costs[member] == FORBIDDEN) return FORBIDDEN;
        total += costs[member];
    }
    return total;
}

static bool agrees(const Family *family, const uint64_t *costs) {
    uint64_t best = FORBIDDEN;
    for (uint32_t subset = 0; subset < 1U << MEMBERS; subset++)
        if (score(family, costs, subset) < best) best = score(family, costs, subset);
    bool chosen[MEMBERS] = {0};
    if (!hitting_set_extend(family, costs, MEMBERS, chosen)) return best == FORBIDDEN;
    uint32_t subset = 0;
    for (uint32_t member = 0; member < MEMBERS; member++)
        subset |= (uint32_t)chosen[member] << member;
    return best != FORBIDDEN && score(family, costs, subset) == best;
}

static bool try_one(Random *random) {
    uint64_t costs[MEMBERS];
    for (uint32_t member = 0; member < MEMBERS; member++)
        costs[member] = random_below(random, 10) == 0 ? FORBIDDEN : random_below(random, 50);
    Family family = {0};
    for (uint64_t count = random_below(random, 10); count > 0; count--) {
        Members set = {0};
        for (uint32_t member = 0; member < MEMBERS; member++)
            if (random_below(random, 3) == 0) ARRAY_PUSH(&set, member);
        ARRAY_PUSH(&family, set);
    }
    const bool ok = agrees(&family, costs);
    for (size_t index = 0; index < family.count; index++) ARRAY_RELEASE(&family.items[index]);
    ARRAY_RELEASE(&family);
    return ok;
}

int main(void) {
    Random random = {1};
    for (int round = 0; round < ROUNDS; round++) {
        if (try_one(&random)) continue;
        fprintf(stderr, "round %d: the hitting set is not the best\n", round);
        return 1;
    }
    return 0;
}
