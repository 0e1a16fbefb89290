#include "engine/counters/families.h"

#include <string.h>

enum {
    MOST_ANCHORS = 24,
    MOST_PINNED_VALUES = 300,
    FIRST_MOST_PERIOD = 16, // a longer one costs more than taking a branch both ways
    MOST_PERIOD = 256,
    WIDEST_THAT_LAPS = 16,
    NARROWEST_THAT_NEVER_WRAPS = 56, // a 64-bit counter, which may have flags in its lowest byte
    ROOM_ROUND_ORIGINS = 1024,       // so that the walls need not move for each new one
};

void families_release(Families *families) {
    for (size_t index = 0; index < families->list.count; index++) {
        interner_release(&families->list.items[index].values);
        ARRAY_RELEASE(&families->list.items[index].anchors);
    }
    ARRAY_RELEASE(&families->list);
    interner_release(&families->roots);
    ARRAY_RELEASE(&families->root_families);
}

// False if there is one there already, which then stays as it is unless this is a wall.
static bool insert_anchor(Family *family, Anchor anchor) {
    size_t place = 0;
    while (place < family->anchors.count && family->anchors.items[place].value < anchor.value)
        place++;
    if (place < family->anchors.count && family->anchors.items[place].value == anchor.value) {
        family->anchors.items[place].is_wall |= anchor.is_wall;
        return false;
    }
    ARRAY_PUSH(&family->anchors, anchor);
    Anchor *anchors = family->anchors.items;
    memmove(anchors + place + 1, anchors + place,
            (family->anchors.count - 1 - place) * sizeof anchor);
    anchors[place] = anchor;
    return true;
}

// The contract speaks of a whole counter, and the lower bits of one may well overflow.
static bool never_overflows(const Family *family) {
    return family->width >= NARROWEST_THAT_NEVER_WRAPS && !family->is_lower_part;
}

static void add_walls(const Families *families, Family *family) {
    const Integer quarter = power_of_two(family->width - 2);
    const Interval origins = family->origins;
    if (never_overflows(family)) {
        if (!family->has_origin || origins.most - origins.least > quarter) return;
        const Integer walls[] = {origins.most + quarter + 1, origins.least - quarter};
        for (size_t index = 0; index < COUNT_OF(walls); index++)
            insert_anchor(family, (Anchor){(family->first_origin + (uint64_t)walls[index]) &
                                               family_mask(family),
                                           true});
    } else if (family->is_walled ||
               (families->never_wrap && family->signedness != SIGNEDNESS_UNKNOWN)) {
        insert_anchor(
            family,
            (Anchor){family->signedness == SIGNEDNESS_SIGNED ? 2 * (uint64_t)quarter : 0, true});
    }
}

static void start_anchors(Families *families, Family *family) {
    family->anchors.count = 0;
    insert_anchor(family, (Anchor){0, false});
    if (family->width > 2) add_walls(families, family);
    families->have_changed = true;
}

// What was learnt of its parts may have been for want of the rest.
static void start_afresh(Families *families, Family *family) {
    family->threshold = families->least_threshold;
    family->period = 1;
    family->is_reset = family->has_origin = family->is_own_counter = false;
    start_anchors(families, family);
}

void families_raise_thresholds(Families *families, uint32_t least) {
    for (size_t index = 0; index < families->list.count; index++) {
        Family *family = &families->list.items[index];
        family->threshold += least - families->least_threshold;
    }
    families->least_threshold = least;
    families->have_changed = true;
}

static uint32_t add_family(Families *families, Family family) {
    families->are_too_many |= families->list.count == MOST_FAMILIES;
    if (families->are_too_many) return NO_FAMILY;
    const bool have_changed = families->have_changed;
    start_afresh(families, &family);
    families->have_changed = have_changed;
    ARRAY_PUSH(&families->list, family);
    return (uint32_t)families->list.count - 1;
}

uint32_t families_find_root(const Families *families, const uint64_t key[static 2]) {
    const uint32_t number = interner_find(&families->roots, key, 2 * sizeof *key);
    return number != NOT_INTERNED ? families->root_families.items[number] : NO_FAMILY;
}

uint32_t families_add_root(Families *families, const uint64_t key[static 2], Family family) {
    const uint32_t number = add_family(families, family);
    if (number == NO_FAMILY) return number;
    interner_add(&families->roots, key, 2 * sizeof *key);
    ARRAY_PUSH(&families->root_families, number);
    return number;
}

static void append_fields(const Families *families, uint32_t number, uint32_t offset,
                          Fields *fields) {
    const Family *family = family_at(families, number);
    if (family->state >= FAMILY_MERGED) append_fields(families, family->heirs[0], offset, fields);
    if (family->state == FAMILY_CUT)
        append_fields(families, family->heirs[1],
                      offset + family_at(families, family->heirs[0])->width, fields);
    if (family->state < FAMILY_MERGED && fields->count < MOST_FIELDS)
        fields->items[fields->count++] = (CounterField){(uint8_t)offset, (uint8_t)number};
}

Fields families_fields(const Families *families, uint32_t root) {
    Fields fields = {0};
    if (root != NO_FAMILY) append_fields(families, root, 0, &fields);
    return fields;
}

bool family_has_walls(const Family *family) {
    for (size_t index = 0; index < family->anchors.count; index++)
        if (family->anchors.items[index].is_wall) return true;
    return false;
}

bool family_never_laps(const Family *family) {
    return family->width > WIDEST_THAT_LAPS && !family->is_reset &&
           (!family->is_lower_part || family->is_own_counter) && !family_has_walls(family);
}

bool families_note_value(Families *families, uint32_t number, uint64_t value) {
    Family *family = family_at(families, number);
    if (interner_count(&family->values) <= MOST_PINNED_VALUES)
        interner_add(&family->values, &value, sizeof value);
    if (family->state == FAMILY_DORMANT && interner_count(&family->values) > VALUES_OF_A_COUNTER) {
        family->state = FAMILY_AWAKE;
        families->have_changed = true;
    }
    return family->state != FAMILY_PINNED || interner_count(&family->values) <= MOST_PINNED_VALUES;
}

static void pin(Families *families, Family *family) {
    family->state = FAMILY_PINNED;
    interner_release(&family->values);
    families->have_changed = true;
}

bool families_add_anchor(Families *families, uint32_t number, uint64_t value) {
    Family *family = family_at(families, number);
    if (family->anchors.count >= MOST_ANCHORS || !insert_anchor(family, (Anchor){value, false}))
        return false;
    return families->have_changed = true;
}

static bool is_near_an_anchor(const Family *family, uint64_t value) {
    for (size_t index = 0; index < family->anchors.count; index++) {
        const Anchor anchor = family->anchors.items[index];
        const uint64_t above = (value - anchor.value) & family_mask(family);
        const uint64_t below = (anchor.value - value) & family_mask(family);
        if (above < family->threshold || (below < family->threshold && !anchor.is_wall))
            return true;
    }
    return false;
}

void families_note_origin(Families *families, uint32_t number, uint64_t value) {
    Family *family = family_at(families, number);
    if (!family->has_origin) family->first_origin = value;
    const Integer lap = power_of_two(family->width);
    const Integer distance =
        integer_remainder((Integer)value - family->first_origin + lap / 2, lap) - lap / 2;
    const Interval old = family->has_origin ? family->origins : (Interval){0, 0};
    if (never_overflows(family) &&
        (!family->has_origin || distance < old.least || distance > old.most)) {
        const Interval room = {distance - ROOM_ROUND_ORIGINS, distance + ROOM_ROUND_ORIGINS};
        family->origins = (Interval){room.least < old.least ? room.least : old.least,
                                     room.most > old.most ? room.most : old.most};
        family->has_origin = true;
        start_anchors(families, family);
    }
    // What is set to ever new values is no counter.
    if (!is_near_an_anchor(family, value) && !families_add_anchor(families, number, value))
        pin(families, family);
}

void families_note_reset(Families *families, uint32_t number) {
    Family *family = family_at(families, number);
    families->have_changed |= family_never_laps(family);
    family->is_reset |= family_never_laps(family);
}

bool families_raise_threshold(Families *families, uint32_t number, Integer threshold) {
    Family *family = family_at(families, number);
    if (threshold <= family->threshold || threshold > MOST_THRESHOLD) return false;
    family->threshold = (uint64_t)threshold;
    return families->have_changed = true;
}

bool families_multiply_period(Families *families, uint32_t number, uint64_t factor) {
    Family *family = family_at(families, number);
    const uint64_t fineness = families->least_threshold / FIRST_THRESHOLD;
    const uint64_t usual = FIRST_MOST_PERIOD * fineness * fineness;
    if (family->period * factor > (family->needs_period ? MOST_PERIOD : usual)) return false;
    family->period *= factor;
    return families->have_changed = true;
}

bool families_merge(Families *families, uint32_t one, uint32_t other) {
    Family *heir = family_at(families, one < other ? one : other);
    Family *merged = family_at(families, one < other ? other : one);
    if (one == other || heir->width != merged->width || heir->state > FAMILY_AWAKE ||
        merged->state > FAMILY_AWAKE)
        return false;
    for (uint32_t index = 0; index < interner_count(&merged->values); index++)
        interner_add(&heir->values, interner_key(&merged->values, index), sizeof(uint64_t));
    if (heir->name == NULL && merged->name != NULL) {
        heir->name = merged->name;
        heir->position = merged->position;
        heir->signedness = merged->signedness;
    } else if (merged->signedness != SIGNEDNESS_UNKNOWN && heir->signedness != merged->signedness) {
        heir->signedness = SIGNEDNESS_UNKNOWN;
    }
    heir->is_lower_part |= merged->is_lower_part;
    heir->state = FAMILY_AWAKE;
    merged->state = FAMILY_MERGED;
    merged->heirs[0] = one < other ? one : other;
    start_afresh(families, heir);
    return true;
}

static uint32_t add_part(Families *families, uint32_t whole, uint32_t first, uint32_t width) {
    const Family old = *family_at(families, whole);
    const uint32_t number =
        add_family(families, (Family){.width = width,
                                      .signedness = first > 0 ? old.signedness : SIGNEDNESS_UNKNOWN,
                                      .is_lower_part = first == 0 || old.is_lower_part,
                                      .name = old.name,
                                      .position = old.position});
    for (uint32_t index = 0; index < interner_count(&old.values); index++)
        families_note_value(families, number,
                            *(const uint64_t *)interner_key(&old.values, index) >> first &
                                family_mask(family_at(families, number)));
    return number;
}

bool families_cut(Families *families, uint32_t number, uint32_t bit) {
    const uint32_t width = family_at(families, number)->width;
    if (bit == 0 || bit + 1 >= width || families->list.count + 2 > MOST_FAMILIES ||
        family_at(families, number)->state != FAMILY_AWAKE)
        return false;
    const uint32_t low = add_part(families, number, 0, bit);
    const uint32_t high = add_part(families, number, bit, width - bit);
    // The upper bits of one number are sure to grow, however slowly.
    family_at(families, high)->state = FAMILY_AWAKE;
    if (interner_count(&family_at(families, number)->values) == 0)
        family_at(families, low)->state = FAMILY_AWAKE;
    Family *family = family_at(families, number);
    family->state = FAMILY_CUT;
    family->heirs[0] = low;
    family->heirs[1] = high;
    return families->have_changed = true;
}

void families_set_wall(Families *families, uint32_t number, bool is_walled) {
    family_at(families, number)->is_walled = is_walled;
    start_anchors(families, family_at(families, number));
}

void families_note_own_counter(Families *families, uint32_t number) {
    Family *family = family_at(families, number);
    const bool never_lapped = family_never_laps(family);
    family->is_own_counter = true;
    families->have_changed |= family_never_laps(family) != never_lapped;
    if (family->signedness != SIGNEDNESS_UNKNOWN || family->goes_below_zero) return;
    family->signedness = SIGNEDNESS_UNSIGNED;
    if (families->never_wrap) start_anchors(families, family);
}

void families_drop_wall(Families *families, uint32_t number) {
    if (never_overflows(family_at(families, number))) return;
    family_at(families, number)->signedness = SIGNEDNESS_UNKNOWN;
    family_at(families, number)->is_walled = false;
    family_at(families, number)->goes_below_zero = true;
    start_anchors(families, family_at(families, number));
}

void families_insist(Families *families, uint32_t number) {
    Family *family = family_at(families, number);
    if (family->needs_period) pin(families, family);
    family->needs_period = families->have_changed = true;
}
