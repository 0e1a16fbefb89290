#include "engine/counters/renaming.h"

enum { MOST_CASES = 20000 };

void renaming_release(Renaming *renaming) {
    gaps_release(&renaming->after);
    ARRAY_RELEASE(&renaming->far_gaps);
    ARRAY_RELEASE(&renaming->variables);
    ARRAY_RELEASE(&renaming->without_old_writes);
}

// How far values now reach into a gap, from below and from above.
typedef struct Reach {
    Integer up;
    Integer down;
} Reach;

static void reach_at_least(Integer *reach, Integer distance) {
    if (distance > *reach) *reach = distance;
}

// A fixed value that lies within a chain belongs to whichever end of it is nearer.
static void reach_from_fixed(const ValueCluster *below, Integer value, Reach *reach) {
    const ValueCluster *lower = below;
    const ValueCluster *upper = below + 1;
    while (!lower->is_fixed) lower--;
    while (!upper->is_fixed) upper++;
    if (value <= lower->high || value >= upper->low) return;
    const bool is_low = value - lower->high <= upper->low - value;
    if (is_low && lower == below) reach_at_least(&reach->up, value - lower->high);
    if (!is_low && upper == below + 1) reach_at_least(&reach->down, upper->low - value);
}

static Integer shrinking_of(const Gaps *gaps, const ValueCluster *below, const PlacedList *placed) {
    Reach reach = {0, 0};
    for (const Placed *each = placed->items; each < ARRAY_END(placed); each++) {
        for (uint32_t index = 0; index < each->variable.fields.count; index++) {
            const CounterField field = each->variable.fields.items[index];
            if (field.family != below->family) continue;
            const Integer value = field_value(gaps->families, field, each->variable.bits);
            if (each->shifts[index] < MOST_FAMILIES)
                reach_from_fixed(below, value, &reach);
            else if (each->shifts[index] == below->shift)
                reach_at_least(&reach.up, value - below->high);
            else if (each->shifts[index] == below[1].shift)
                reach_at_least(&reach.down, below[1].low - value);
        }
    }
    return reach.up + reach.down;
}

// Lists every gap beside a free cluster. False if there are too many cases.
static bool find_far_gaps(Renaming *renaming, const PlacedList *placed) {
    const Gaps *gaps = renaming->gaps;
    Integer all_cases = 1;
    renaming->far_gaps.count = 0;
    for (uint32_t number = 0; !gaps->is_exact && number + 1 < gaps->clusters.count; number++) {
        const ValueCluster *below = &gaps->clusters.items[number];
        if (below->is_fixed && below[1].is_fixed) continue;
        const Integer period = family_at(gaps->families, below->family)->period;
        const Integer spare =
            integer_remainder(below[1].low - below->high - below->threshold, period);
        const Integer lack = shrinking_of(gaps, below, placed) - spare;
        const Integer cases = lack > 0 ? (lack + period - 1) / period : 0;
        if (cases > MOST_CASES || (all_cases *= cases + 1) > MOST_CASES) return false;
        ARRAY_PUSH(&renaming->far_gaps, (FarGap){number, (uint64_t)cases, 0});
    }
    return true;
}

// What the gaps of a chain leave over goes to the last that may have any length. False if they
// cannot have the chosen ones. `*end` is where the chain begins, and moves on to the next.
static bool shift_chain(Renaming *renaming, size_t *end) {
    const Gaps *gaps = renaming->gaps;
    const FarGap *far_gaps = renaming->far_gaps.items;
    const size_t first = *end;
    Integer left =
        gaps->region.shifts[gaps->clusters.items[far_gaps[first].cluster + 1].shift].most;
    size_t taker = SIZE_MAX;
    do {
        left -= far_gaps[*end].choice;
        if (far_gaps[*end].choice == far_gaps[*end].cases) taker = *end;
    } while (!gaps->clusters.items[far_gaps[(*end)++].cluster + 1].is_fixed);
    if (left < 0 || (left > 0 && taker == SIZE_MAX)) return false;
    uint64_t shift = 0;
    for (size_t index = first; index + 1 < *end; index++) {
        shift += far_gaps[index].choice + (index == taker ? (uint64_t)left : 0);
        renaming->shifts[gaps->clusters.items[far_gaps[index].cluster + 1].shift] = shift;
    }
    return true;
}

// Whether a value has come past the place just below `edge`, by this step.
static bool has_crossed(const Family *family, uint64_t value, int32_t step, uint64_t edge) {
    const uint64_t higher = step > 0 ? value : value - (uint64_t)(int64_t)step;
    return ((higher - edge) & family_mask(family)) < (uint64_t)(step > 0 ? step : -step);
}

// False if it has crossed a wall. An unsigned counter that goes below zero is meant to.
static bool passes_walls(Families *families, uint32_t number, uint64_t value, int32_t step) {
    Family *family = family_at(families, number);
    for (size_t index = 0; index < family->anchors.count; index++) {
        const Anchor anchor = family->anchors.items[index];
        if (!anchor.is_wall || !has_crossed(family, value, step, anchor.value)) continue;
        if (anchor.value == 0 && step < 0) families_drop_wall(families, number);
        family->has_met_wall = true;
        return false;
    }
    return true;
}

typedef struct Case {
    int32_t least_laps[MOST_FAMILIES];
    uint32_t wrapped;
} Case;

static int32_t lap_of(const Family *family, const Placed *placed, uint32_t index, uint64_t value) {
    const int32_t step = placed->steps[index];
    const int32_t carry = step == 0 || !has_crossed(family, value, step, 0) ? 0 : step > 0 ? 1 : -1;
    return (placed->variable.laps >> index & 1) + carry;
}

// False if it crosses a wall.
static bool move_variable(Renaming *renaming, const Placed *placed, Variable *variable,
                          Case *facts) {
    Families *families = renaming->gaps->families;
    *variable = placed->variable;
    for (uint32_t index = 0; index < variable->fields.count; index++) {
        const CounterField field = variable->fields.items[index];
        const Family *family = family_at(families, field.family);
        const uint64_t before = field_value(families, field, variable->bits);
        const uint64_t value = (before + renaming->shifts[placed->shifts[index]] * family->period) &
                               family_mask(family);
        variable->bits ^= (before ^ value) << field.offset;
        const int32_t lap = lap_of(family, placed, index, value);
        if (lap < facts->least_laps[field.family]) facts->least_laps[field.family] = lap;
        const int32_t step = placed->steps[index];
        if (step == 0) continue;
        if (!passes_walls(families, field.family, value, step)) return false;
        const bool is_signed = family->signedness == SIGNEDNESS_SIGNED;
        if (has_crossed(family, value, step, is_signed ? family_mask(family) / 2 + 1 : 0))
            facts->wrapped = field.family;
    }
    return true;
}

// Counts laps from each family's oldest value. Gives one that has lapped, or NO_FAMILY.
static uint32_t count_laps(Renaming *renaming, const PlacedList *placed, const Case *facts) {
    const Families *families = renaming->gaps->families;
    for (size_t number = 0; number < placed->count; number++) {
        Variable *variable = &renaming->variables.items[number];
        variable->laps = 0;
        for (uint32_t index = 0; index < variable->fields.count; index++) {
            const CounterField field = variable->fields.items[index];
            const Family *family = family_at(families, field.family);
            const int32_t lap = lap_of(family, &placed->items[number], index,
                                       field_value(families, field, variable->bits)) -
                                facts->least_laps[field.family];
            if (lap == 0 || !family_never_laps(family)) continue;
            if (lap > 1) return field.family;
            variable->laps |= (uint8_t)(1U << index);
        }
    }
    return NO_FAMILY;
}

// With the shifts of one case. Gives a family that has lapped, and so has no name; or NO_FAMILY.
static uint32_t give_name(Renaming *renaming, const PlacedList *placed, NameTaker *take,
                          void *context) {
    Families *families = renaming->gaps->families;
    Case facts;
    facts.wrapped = NO_FAMILY;
    for (size_t family = 0; family < families->list.count; family++)
        facts.least_laps[family] = INT32_MAX;
    const Valuation name = {renaming->variables.items, placed->count};
    for (size_t index = 0; index < placed->count; index++)
        if (!move_variable(renaming, &placed->items[index], &name.variables[index], &facts))
            return NO_FAMILY;
    uint32_t lapped = count_laps(renaming, placed, &facts);
    if (lapped == NO_FAMILY && !renaming->gaps->is_exact) {
        gaps_name(&renaming->after, name);
        lapped = gaps_find_lap(&renaming->after);
    }
    if (lapped == NO_FAMILY)
        take(context, name, facts.wrapped);
    else
        family_at(families, lapped)->has_met_lap = true;
    return lapped;
}

static bool is_old_write_of(const Variable *variable, uint32_t family) {
    bool has_family = false;
    for (uint32_t index = 0; index < variable->fields.count; index++)
        has_family |= variable->fields.items[index].family == family;
    return has_family &&
           (key_home(variable->key) == HOME_LEAST || key_home(variable->key) == HOME_GREATEST);
}

// A thread that could read an old write may never do so, and must not keep the counter from going
// on. So where a family laps, the run is also tried with its old writes out of everybody's reach.
static void try_case(Renaming *renaming, const PlacedList *placed, NameTaker *take, void *context) {
    for (size_t end = 0; end < renaming->far_gaps.count;)
        if (!shift_chain(renaming, &end)) return;
    const uint32_t lapped = give_name(renaming, placed, take, context);
    if (lapped == NO_FAMILY) return;
    PlacedList *rest = &renaming->without_old_writes;
    rest->count = 0;
    for (size_t index = 0; index < placed->count; index++)
        if (!is_old_write_of(&placed->items[index].variable, lapped))
            ARRAY_PUSH(rest, placed->items[index]);
    if (rest->count < placed->count) give_name(renaming, rest, take, context);
}

bool renaming_list(Renaming *renaming, const PlacedList *placed, NameTaker *take, void *context) {
    if (!find_far_gaps(renaming, placed)) return false;
    ARRAY_RESERVE(&renaming->variables, placed->count);
    for (;;) {
        try_case(renaming, placed, take, context);
        FarGap *gap = renaming->far_gaps.items;
        const FarGap *end = ARRAY_END(&renaming->far_gaps);
        for (; gap < end && gap->choice == gap->cases; gap++) gap->choice = 0;
        if (gap == end) return true;
        gap->choice++;
    }
}
