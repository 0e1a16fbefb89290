#include "engine/counters/drifting.h"

enum { MOST_HOLDERS = 32 };

typedef struct Extreme {
    bool exists;
    uint32_t shift;
    uint64_t value;
} Extreme;

typedef struct Holder {
    uint32_t key;
    uint32_t family;
} Holder;

static const Holder *holder_of_lowest(const Ranks *ranks, uint64_t bits) {
    return interner_key(&ranks->holders, (uint32_t)__builtin_ctzll(bits) / 2);
}

static Extreme find_extreme(const Families *families, const PlacedList *placed, Holder holder,
                            uint32_t mask, bool is_least) {
    Extreme extreme = {0};
    for (const Placed *each = placed->items; each < ARRAY_END(placed); each++) {
        for (uint32_t index = 0;
             (each->variable.key & mask) == holder.key && index < each->variable.fields.count;
             index++) {
            const CounterField field = each->variable.fields.items[index];
            const uint64_t value = field_value(families, field, each->variable.bits);
            if (field.family == holder.family &&
                (!extreme.exists || (is_least ? value < extreme.value : value > extreme.value)))
                extreme = (Extreme){true, each->shifts[index], value};
        }
    }
    return extreme;
}

// Whether all of the family's values that the holder has are in one cluster. Only then is the same
// one the least in all of a name, once some have moved.
static bool is_in_one_cluster(const PlacedList *placed, Holder holder, uint32_t mask,
                              uint32_t shift) {
    for (const Placed *each = placed->items; each < ARRAY_END(placed); each++)
        for (uint32_t index = 0;
             (each->variable.key & mask) == holder.key && index < each->variable.fields.count;
             index++)
            if (each->variable.fields.items[index].family == holder.family &&
                each->shifts[index] != shift && each->steps[index] != 0)
                return false;
    return true;
}

// An anchor just short of a wall is only where the code would notice it.
static bool goes_towards_wall(const Gaps *gaps, uint32_t shift, bool is_rising) {
    const ValueCluster *end = &gaps->clusters.items[gaps->cluster_of_shift[shift]];
    while (!end->is_fixed) end += is_rising ? 1 : -1;
    const Family *family = family_at(gaps->families, end->family);
    const uint64_t edge = (uint64_t)(is_rising ? end->high : end->low);
    for (size_t index = 0; index < family->anchors.count; index++) {
        const Anchor anchor = family->anchors.items[index];
        const uint64_t distance = is_rising ? anchor.value - edge : edge - anchor.value;
        if (anchor.is_wall && (is_rising || anchor.value != 0) &&
            (distance & family_mask(family)) <= MOST_THRESHOLD)
            return true;
    }
    return false;
}

static void add_rank(Drift *drift, uint64_t bit, const Gaps *gaps, const PlacedList *after,
                     Holder holder, uint32_t mask) {
    for (uint32_t direction = 0; direction < 2; direction++, bit <<= 1) {
        const bool is_rising = direction == 0;
        const Extreme old = find_extreme(gaps->families, &gaps->placed, holder, mask, is_rising);
        const Extreme new = find_extreme(gaps->families, after, holder, mask, is_rising);
        if (!new.exists || new.shift != old.shift ||
            !is_in_one_cluster(after, holder, mask, new.shift) ||
            (is_rising ? new.value < old.value : new.value > old.value))
            drift->resets |= bit;
        else if (new.value != old.value &&new.shift >= MOST_FAMILIES &&
                 !goes_towards_wall(gaps, new.shift, is_rising))
            drift->advances |= bit;
    }
}

// A rank that comes into being has been set back before, where it ceased to be.
Drift drifting_of_step(Ranks *ranks, const Gaps *gaps, const PlacedList *after, uint32_t key,
                       uint32_t mask) {
    Drift drift = {0};
    const PlacedList *before = &gaps->placed;
    for (const Placed *each = before->items; each < ARRAY_END(before); each++) {
        for (uint32_t index = 0;
             (each->variable.key & mask) == key && index < each->variable.fields.count; index++) {
            const Holder holder = {key, each->variable.fields.items[index].family};
            const uint32_t number = interner_add(&ranks->holders, &holder, sizeof holder);
            if (number < MOST_HOLDERS)
                add_rank(&drift, UINT64_C(1) << 2 * number, gaps, after, holder, mask);
        }
    }
    ranks->advanced |= drift.advances;
    return drift;
}

void drifting_note_partings(const Ranks *ranks, Families *families) {
    const uint64_t rising_ranks = UINT64_MAX / 3;
    const uint64_t rises = ranks->advanced & rising_ranks;
    const uint64_t falls = ranks->advanced >> 1 & rising_ranks;
    for (uint64_t down = falls & ~rises; down != 0; down &= down - 1) {
        const Holder *falling = holder_of_lowest(ranks, down);
        const Family *family = family_at(families, falling->family);
        if (key_home(falling->key) != HOME_LOCATION ||
            !(family->has_met_lap || family->has_used_no_lap))
            continue;
        for (uint64_t up = rises & ~falls; up != 0; up &= up - 1) {
            const Holder *rising = holder_of_lowest(ranks, up);
            if (rising->family == falling->family && key_home(rising->key) == HOME_LOCATION)
                families_note_reset(families, rising->family);
        }
    }
}

Drift drifting_without_assumptions(const Ranks *ranks, const Families *families, Drift drift) {
    for (uint64_t rest = drift.advances; rest != 0; rest &= rest - 1) {
        if (family_at(families, holder_of_lowest(ranks, rest)->family)->has_met_lap)
            drift.advances &= ~(rest & (0 - rest));
    }
    return drift;
}
