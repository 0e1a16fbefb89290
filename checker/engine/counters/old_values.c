#include "engine/counters/old_values.h"

#include "engine/counters/placing.h"
#include "engine/views/store.h"

#include <string.h>

static uint64_t value_of(const Gaps *gaps, const Placed *placed) {
    return field_value(gaps->families, placed->variable.fields.items[0], placed->variable.bits);
}

static const ValueCluster *cluster_of(const Gaps *gaps, const Placed *placed) {
    const ValueCluster *cluster = gaps->clusters.items;
    while (cluster->family != placed->variable.fields.items[0].family ||
           cluster->shift != placed->shifts[0] || cluster->high < value_of(gaps, placed))
        cluster++;
    return cluster;
}

// A value in a far gap is near one of its ends, or has the name of one that is only just far from
// the lower end.
static void list_between(const Gaps *gaps, Placed model, const ValueCluster *first,
                         const ValueCluster *last, Interval ends, PlacedList *values) {
    const CounterField field = model.variable.fields.items[0];
    const Family *family = family_at(gaps->families, field.family);
    model.variable.bits &= ~(family_mask(family) << field.offset);
    for (const ValueCluster *cluster = first; cluster <= last; cluster++) {
        const Integer from = cluster == first ? ends.least : cluster->low - family->threshold + 1;
        const Integer to =
            cluster == last ? ends.most : cluster->high + family->threshold + family->period - 1;
        for (Integer value = from < 0 ? 0 : from; value <= to && value <= family_mask(family);
             value++) {
            Placed placed = model;
            placed.variable.bits |= (uint64_t)value << field.offset;
            placed.shifts[0] = (uint8_t)cluster->shift;
            ARRAY_PUSH(values, placed);
        }
    }
}

void old_values_list(const Gaps *gaps, uint32_t history, uint32_t message, PlacedList *values) {
    const Placed *least = placed_find(&gaps->placed, key_of(HOME_LEAST, history, message, 0));
    const Placed *greatest = placed_find(&gaps->placed, key_of(HOME_GREATEST, history, message, 0));
    if (least != NULL && greatest == NULL) ARRAY_PUSH(values, *least);
    if (least == NULL || greatest == NULL) return;
    const ValueCluster *first = cluster_of(gaps, least);
    const ValueCluster *last = cluster_of(gaps, greatest);
    const Interval ends = {value_of(gaps, least), value_of(gaps, greatest)};
    if (least->variable.laps == greatest->variable.laps) {
        list_between(gaps, *least, first, last, ends, values);
        return;
    }
    const ValueCluster *top = first;
    const ValueCluster *bottom = last;
    const ValueCluster *end = ARRAY_END(&gaps->clusters);
    while (top + 1 < end && top[1].family == top->family) top++;
    while (bottom->low > 0) bottom--;
    list_between(gaps, *least, first, top, (Interval){ends.least, top->high}, values);
    list_between(gaps, *greatest, bottom, last, (Interval){0, ends.most}, values);
}

// The least and the greatest so far.
typedef struct Hull {
    const Placed *least;
    const Placed *greatest;
    bool is_unknown;
} Hull;

static bool is_before(const Gaps *gaps, const Placed *one, const Placed *other) {
    return one->variable.laps != other->variable.laps ? one->variable.laps < other->variable.laps
                                                      : value_of(gaps, one) < value_of(gaps, other);
}

static bool have_one_value(const Variable *one, const Variable *other) {
    return one->bits == other->bits && one->laps == other->laps &&
           memcmp(&one->fields, &other->fields, sizeof one->fields) == 0;
}

// Whether they differ only in one counter.
static bool have_one_form(const Gaps *gaps, const Variable *one, const Variable *other) {
    if (one->fields.count != 1 || memcmp(&one->fields, &other->fields, sizeof one->fields) != 0)
        return false;
    const CounterField field = one->fields.items[0];
    return ((one->bits ^ other->bits) &
            ~(family_mask(family_at(gaps->families, field.family)) << field.offset)) == 0;
}

static void widen(const Gaps *gaps, Hull *hull, uint32_t key) {
    const Placed *placed = placed_find(&gaps->placed, key);
    if (placed == NULL) return;
    if (hull->least == NULL) hull->least = hull->greatest = placed;
    hull->is_unknown |= placed->variable.is_unknown;
    if (have_one_value(&placed->variable, &hull->least->variable)) return;
    hull->is_unknown |= !have_one_form(gaps, &placed->variable, &hull->least->variable);
    if (hull->is_unknown) return;
    if (is_before(gaps, placed, hull->least)) hull->least = placed;
    if (is_before(gaps, hull->greatest, placed)) hull->greatest = placed;
}

static void append_as(PlacedList *after, Placed placed, uint32_t key) {
    placed.variable.key = key;
    ARRAY_PUSH(after, placed);
}

static void append_message(const Gaps *gaps, uint32_t history, uint32_t message, uint32_t sources,
                           PlacedList *after) {
    Hull hull = {0};
    for (uint32_t old = 0; old < MOST_OPEN_MESSAGES; old++) {
        if ((sources >> old & 1) == 0) continue;
        widen(gaps, &hull, key_of(HOME_LEAST, history, old, 0));
        widen(gaps, &hull, key_of(HOME_GREATEST, history, old, 0));
    }
    if ((sources & SOURCE_LAST_MESSAGE) != 0) widen(gaps, &hull, key_of(HOME_LAST, history, 0, 0));
    if ((sources & SOURCE_NEW_MESSAGE) != 0) widen(gaps, &hull, key_of(HOME_NEW, history, 0, 0));
    if (hull.least == NULL) return;
    append_as(after, hull.is_unknown ? (Placed){.variable.is_unknown = true} : *hull.least,
              key_of(HOME_LEAST, history, message, 0));
    if (!hull.is_unknown && !have_one_value(&hull.least->variable, &hull.greatest->variable))
        append_as(after, *hull.greatest, key_of(HOME_GREATEST, history, message, 0));
}

void old_values_move(const Gaps *gaps, const uint16_t *moves, size_t count, PlacedList *after) {
    bool has_moved[UINT8_MAX + 1] = {false};
    for (const uint16_t *history = moves; history < moves + count; history += 2 + history[1]) {
        has_moved[history[0]] = true;
        for (uint32_t message = 0; message < history[1]; message++)
            append_message(gaps, history[0], message, history[2 + message], after);
    }
    for (size_t index = 0; index < gaps->placed.count; index++) {
        const uint32_t key = gaps->placed.items[index].variable.key;
        if ((key_home(key) == HOME_LEAST || key_home(key) == HOME_GREATEST) &&
            !has_moved[key_owner(key)])
            ARRAY_PUSH(after, gaps->placed.items[index]);
    }
}
