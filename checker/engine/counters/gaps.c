#include "engine/counters/gaps.h"

void gaps_release(Gaps *gaps) {
    ARRAY_RELEASE(&gaps->placed);
    ARRAY_RELEASE(&gaps->clusters);
    ARRAY_RELEASE(&gaps->points);
}

static bool comes_before(Point one, Point other) {
    return one.family != other.family ? one.family < other.family : one.value < other.value;
}

static void sort_points(Gaps *gaps, Valuation valuation) {
    gaps->points.count = 0;
    ARRAY_RESERVE(&gaps->points, valuation.count * MOST_FIELDS);
    Point *points = gaps->points.items;
    for (uint32_t number = 0; number < valuation.count; number++) {
        const Variable *variable = &valuation.variables[number];
        for (uint8_t index = 0; index < variable->fields.count; index++) {
            const CounterField field = variable->fields.items[index];
            const Point point = {field_value(gaps->families, field, variable->bits),
                                 number,
                                 index,
                                 field.family,
                                 (int8_t)(variable->laps >> index & 1),
                                 0};
            size_t place = gaps->points.count++;
            for (; place > 0 && comes_before(point, points[place - 1]); place--)
                points[place] = points[place - 1];
            points[place] = point;
        }
    }
}

// Puts a value in the last cluster, or begins another with it.
static ValueCluster *add_to_clusters(Gaps *gaps, Integer value, bool is_wall) {
    ValueCluster *last = &gaps->clusters.items[gaps->clusters.count - 1];
    const uint32_t family = last->family;
    // Nothing is near a wall, since nothing happens there.
    if (is_wall) last->threshold = 1;
    if (value - last->high >= last->threshold) {
        ARRAY_PUSH(&gaps->clusters, (ValueCluster){.low = value, .family = family});
        last = &gaps->clusters.items[gaps->clusters.count - 1];
    }
    last->high = value;
    last->threshold = is_wall ? 0 : family_at(gaps->families, family)->threshold;
    return last;
}

// Gives where the family's points end.
static size_t find_clusters_of_family(Gaps *gaps, size_t first) {
    const uint32_t number = gaps->points.items[first].family;
    const Family *family = family_at(gaps->families, number);
    ARRAY_PUSH(&gaps->clusters,
               (ValueCluster){.family = number, .is_fixed = true, .threshold = family->threshold});
    size_t index = first;
    for (size_t anchor = 1; anchor <= family->anchors.count; anchor++) {
        const Anchor next = family->anchors.items[anchor < family->anchors.count ? anchor : 0];
        const Integer end = next.value != 0 ? next.value : power_of_two(family->width);
        for (; index < gaps->points.count && gaps->points.items[index].family == number &&
               gaps->points.items[index].value < end;
             index++) {
            Point *point = &gaps->points.items[index];
            add_to_clusters(gaps, point->value, false)->lap = (uint8_t)point->lap;
            point->cluster = (uint32_t)gaps->clusters.count - 1;
        }
        add_to_clusters(gaps, end, next.is_wall)->is_fixed = true;
    }
    return index;
}

static void find_clusters(Gaps *gaps, Valuation valuation) {
    sort_points(gaps, valuation);
    gaps->clusters.count = 0;
    for (size_t first = 0; first < gaps->points.count;)
        first = find_clusters_of_family(gaps, first);
}

// By how many periods the gap above the cluster could shrink, and still be far.
static uint64_t slack_above(const Gaps *gaps, const ValueCluster *cluster) {
    return (uint64_t)(cluster[1].low - cluster->high - cluster->threshold) /
           family_at(gaps->families, cluster->family)->period;
}

// False if there are too many.
static bool give_shifts(Gaps *gaps) {
    Region *region = &gaps->region;
    for (; region->count < MOST_FAMILIES; region->count++)
        region->shifts[region->count] = (Shift){0, region->count};
    region->count = MOST_FAMILIES;
    uint32_t chain = region->count;
    for (uint32_t number = 0; number < gaps->clusters.count; number++) {
        ValueCluster *cluster = &gaps->clusters.items[number];
        cluster->shift = cluster->family;
        if (gaps->is_exact) continue;
        if (cluster->is_fixed) {
            for (uint32_t shift = chain; shift < region->count; shift++)
                region->shifts[shift] = (Shift){slack_above(gaps, cluster - 1), chain};
            chain = region->count;
            continue;
        }
        if (region->count == MOST_SHIFTS) return false;
        gaps->cluster_of_shift[region->count] = number;
        cluster->shift = region->count++;
    }
    return true;
}

void gaps_name(Gaps *gaps, Valuation valuation) {
    find_clusters(gaps, valuation);
    size_t index = 0;
    for (uint32_t number = 0; number < gaps->clusters.count; number++) {
        ValueCluster *cluster = &gaps->clusters.items[number];
        const uint64_t distance = cluster->is_fixed
                                      ? 0
                                      : slack_above(gaps, cluster - 1) *
                                            family_at(gaps->families, cluster->family)->period;
        cluster->low -= distance;
        cluster->high -= distance;
        for (; index < gaps->points.count && gaps->points.items[index].cluster == number; index++) {
            Point *point = &gaps->points.items[index];
            Variable *variable = &valuation.variables[point->variable];
            variable->bits -= distance << variable->fields.items[point->field].offset;
            point->value -= distance;
        }
    }
    gaps->has_region = give_shifts(gaps);
}

bool gaps_open(Gaps *gaps, Valuation name) {
    find_clusters(gaps, name);
    gaps->region.has_used_tie = false;
    ARRAY_RESERVE(&gaps->placed, name.count);
    gaps->placed.count = name.count;
    for (size_t index = 0; index < name.count; index++)
        gaps->placed.items[index] = (Placed){.variable = name.variables[index]};
    gaps->has_region = give_shifts(gaps);
    if (!gaps->has_region) return false;
    for (size_t index = 0; index < gaps->points.count; index++) {
        const Point point = gaps->points.items[index];
        gaps->placed.items[point.variable].shifts[point.field] =
            (uint8_t)gaps->clusters.items[point.cluster].shift;
    }
    return true;
}

// How far the counter had come when it had this value.
static Affine count_at(const Gaps *gaps, Point point) {
    const Family *family = family_at(gaps->families, point.family);
    return affine_shifted(point.value + point.lap * power_of_two(family->width),
                          gaps->clusters.items[point.cluster].shift, family->period);
}

uint32_t gaps_find_lap(const Gaps *gaps) {
    const Point *points = gaps->points.items;
    for (size_t first = 0, end = 0; gaps->has_region && first < gaps->points.count; first = end) {
        Point oldest = points[first];
        Point newest = oldest;
        for (; end < gaps->points.count && points[end].family == oldest.family; end++) {
            if (points[end].lap < oldest.lap) oldest = points[end];
            if (points[end].lap >= newest.lap) newest = points[end];
        }
        const Family *family = family_at(gaps->families, oldest.family);
        if (oldest.cluster == newest.cluster && oldest.lap == newest.lap) continue;
        const Affine span = affine_add(count_at(gaps, newest), -1, count_at(gaps, oldest));
        if (family_never_laps(family) &&
            affine_interval(&gaps->region, &span).least >= power_of_two(family->width - 1))
            return oldest.family;
    }
    return NO_FAMILY;
}

bool gaps_tie(Region *region, Tie *tie) {
    const Gaps *gaps = (const Gaps *)region;
    if (tie->lower < MOST_FAMILIES) return false;
    const ValueCluster *lower = &gaps->clusters.items[gaps->cluster_of_shift[tie->lower]];
    const ValueCluster *upper = &gaps->clusters.items[gaps->cluster_of_shift[tie->upper]];
    const Family *family = family_at(gaps->families, lower->family);
    if (lower->family != upper->family || !family_never_laps(family)) return false;
    const Integer lap = power_of_two(family->width);
    const Integer laps = ((Integer)upper->lap - lower->lap) * lap;
    tie->least = -integer_floor(lap / 2 - 1 + upper->low - lower->high + laps, family->period);
    tie->most = integer_floor(lap / 2 - 1 - (upper->high - lower->low + laps), family->period);
    return true;
}
