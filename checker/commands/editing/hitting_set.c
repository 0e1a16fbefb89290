// Branch and bound: some member of the smallest set that is not yet hit must be taken.
#include "commands/editing/hitting_set.h"

#include "base/limits.h"

#include <string.h>

typedef struct Hunt {
    const Family *family;
    size_t count;
    uint64_t *costs; // a member whose branch is finished is FORBIDDEN in the branches beside it
    bool *taken;     // each branch leaves it as it was
    bool *best;
    bool *is_counted;
    uint64_t best_cost;
} Hunt;

static bool is_hit(const Hunt *hunt, const Members *set) {
    for (size_t at = 0; at < set->count; at++)
        if (hunt->taken[set->items[at]]) return true;
    return false;
}

// NULL if all are hit.
static const Members *tightest_open_set(const Hunt *hunt) {
    const Members *tightest = NULL;
    size_t fewest = SIZE_MAX;
    for (size_t index = 0; index < hunt->family->count; index++) {
        const Members *set = &hunt->family->items[index];
        size_t choices = 0;
        for (size_t at = 0; at < set->count; at++)
            choices += hunt->costs[set->items[at]] != FORBIDDEN;
        if (is_hit(hunt, set) || choices >= fewest) continue;
        tightest = set;
        fewest = choices;
    }
    return tightest;
}

// Open sets that share no member each cost at least their cheapest.
static uint64_t least_still_to_pay(const Hunt *hunt) {
    uint64_t total = 0;
    memset(hunt->is_counted, 0, hunt->count * sizeof *hunt->is_counted);
    for (size_t index = 0; index < hunt->family->count; index++) {
        const Members *set = &hunt->family->items[index];
        if (is_hit(hunt, set)) continue;
        uint64_t cheapest = FORBIDDEN;
        for (size_t at = 0; at < set->count; at++) {
            const uint64_t cost = hunt->costs[set->items[at]];
            if (cost != FORBIDDEN && hunt->is_counted[set->items[at]]) cheapest = 0;
            if (cost < cheapest) cheapest = cost;
        }
        if (cheapest == FORBIDDEN) return FORBIDDEN;
        for (size_t at = 0; cheapest > 0 && at < set->count; at++)
            hunt->is_counted[set->items[at]] = true;
        total += cheapest;
    }
    return total;
}

static size_t cheapest_place(const Hunt *hunt, const Members *set) {
    size_t cheapest = 0;
    for (size_t at = 1; at < set->count; at++)
        if (hunt->costs[set->items[at]] < hunt->costs[set->items[cheapest]]) cheapest = at;
    return cheapest;
}

static void branch(Hunt *hunt, uint64_t cost) {
    if (cost >= hunt->best_cost || least_still_to_pay(hunt) >= hunt->best_cost - cost) return;
    const Members *set = tightest_open_set(hunt);
    if (set == NULL) {
        memcpy(hunt->best, hunt->taken, hunt->count * sizeof *hunt->best);

        hunt->best_cost = cost;
        return;
    }
    uint64_t *own_costs = allocate(set->count + 1, sizeof *own_costs);
    for (size_t at = 0; at < set->count; at++) own_costs[at] = hunt->costs[set->items[at]];
    for (size_t at = cheapest_place(hunt, set);
         hunt->costs[set->items[at]] != FORBIDDEN && !limits_reached();
         at = cheapest_place(hunt, set)) {
        const uint32_t member = set->items[at];
        hunt->taken[member] = true;
        branch(hunt, cost + own_costs[at]);
        hunt->taken[member] = false;
        hunt->costs[member] = FORBIDDEN;
    }
    for (size_t at = set->count; at-- > 0;) hunt->costs[set->items[at]] = own_costs[at];
    release(own_costs);
}

bool hitting_set_extend(const Family *family, const uint64_t *costs, size_t count, bool *chosen) {
    Hunt hunt = {.family = family,
                 .count = count,
                 .costs = allocate(count + 1, sizeof *costs),
                 .taken = chosen,
                 .best = allocate(count + 1, sizeof *chosen),
                 .is_counted = allocate(count + 1, sizeof(bool)),
                 .best_cost = FORBIDDEN};
    memcpy(hunt.costs, costs, count * sizeof *costs);
    branch(&hunt, 0);
    const bool is_found = hunt.best_cost != FORBIDDEN && !limits_reached();
    if (is_found) memcpy(chosen, hunt.best, count * sizeof *chosen);
    release(hunt.costs);
    release(hunt.best);
    release(hunt.is_counted);
    return is_found;
}
