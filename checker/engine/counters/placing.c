// A value is a counter if it moves just as one cluster does, and lies close to something that was
// read from that cluster. A word may have several, side by side. What moves in any other way is not
// known, and a test of it goes both ways.
#include "engine/counters/placing.h"

#include "engine/counters/refinement.h"

enum { SMALLEST_FIELD_BELOW_A_STEP = 3 }; // in bits

static Families *families_of(const Placing *placing) { return placing->gaps->families; }

const Placed *placed_find(const PlacedList *placed, uint32_t key) {
    for (size_t index = 0; index < placed->count; index++)
        if (placed->items[index].variable.key == key) return &placed->items[index];
    return NULL;
}

static Affine read_field(Placing *placing, Affine value, CounterField field, Reading reading) {
    ARRAY_PUSH(&placing->readings, reading);
    placing->gaps->last_read[reading.shift] = reading.value;
    const uint64_t period = family_at(families_of(placing), field.family)->period;
    return affine_add(value, power_of_two(field.offset), affine_shifted(0, reading.shift, period));
}

static const Placed *find_input(const Placing *placing, uint32_t input) {
    const uint32_t thread = placing->thread;
    const uint32_t key =
        input == INPUT_OF_ANSWER    ? key_of(HOME_ANSWER, thread, 0, 0)
        : input < INPUT_OF_LOCATION ? key_of(HOME_SLOT, thread, input - 1, 0)
        : input == INPUT_OF_LOCATION
            ? key_of(HOME_LOCATION, 0, 0, placing->location)
            : key_of(HOME_BUFFER, thread, input - INPUT_OF_BUFFER, placing->location);
    return placed_find(&placing->gaps->placed, key);
}

static Affine value_of_input(void *context, uint32_t input) {
    Placing *placing = context;
    const Placed *placed = find_input(placing, input);
    if (placed == NULL || placed->variable.is_unknown) return affine_unknown();
    const Variable *variable = &placed->variable;
    Affine value = affine_constant(variable->bits);
    for (uint32_t index = 0; index < variable->fields.count; index++) {
        const CounterField field = variable->fields.items[index];
        value = read_field(placing, value, field,
                           (Reading){field_value(families_of(placing), field, variable->bits),
                                     placed->shifts[index], variable->laps >> index & 1U});
    }
    return value;
}

// The shorter way round.
static Integer step_between(const Family *family, uint64_t from, uint64_t to) {
    const uint64_t forward = (to - from) & family_mask(family);
    return forward > family_mask(family) / 2 ? (Integer)forward - power_of_two(family->width)
                                             : forward;
}

static Integer magnitude(Integer number) { return number < 0 ? -number : number; }

// A constant is as old as its family's other values if it is close to them all. It then takes their
// lap, by a step from one of them.
static void join_family(Families *families, Placed *placed, uint32_t index,
                        const PlacedList *others) {
    const uint32_t number = placed->variable.fields.items[index].family;
    const uint64_t value =
        field_value(families, placed->variable.fields.items[index], placed->variable.bits);
    const Family *family = family_at(families, number);
    families_note_origin(families, number, value);
    for (const Placed *other = others->items;
         family_never_laps(family) && other < ARRAY_END(others); other++) {
        for (uint32_t each = 0; each < other->variable.fields.count; each++) {
            const CounterField field = other->variable.fields.items[each];
            if (field.family != number) continue;
            const Integer step =
                step_between(family, field_value(families, field, other->variable.bits), value);
            if (other->shifts[each] != number || magnitude(step) > MOST_THRESHOLD) {
                families_note_reset(families, number);
                return;
            }
            placed->steps[index] = (int32_t)step + other->steps[each];
            placed->variable.laps = (uint8_t)((placed->variable.laps & ~(1U << index)) |
                                              (other->variable.laps >> each & 1U) << index);
        }
    }
}

static void count_value(Placing *placing, uint32_t family, uint64_t value) {
    Counters *counters = placing->counters;
    if (placing->gaps->is_exact || families_note_value(families_of(placing), family, value)) return;
    const Family *pinned = family_at(families_of(placing), family);
    doubt_note(&counters->pinning, (Doubt){DOUBT_EXACT_USE, pinned->position, pinned->name});
    doubt_note(&counters->obstacle, counters->pinning);
}

// A seed is set afresh with no regard for what is held, so its family never relies on which is
// older.
static Affine value_of_seed(void *context, TermNode seed, Affine value) {
    Placing *placing = context;
    Families *families = families_of(placing);
    const Fields fields = counters_of_seed(placing->counters, placing->thread, seed);
    if (value.count > 0) {
        const uint32_t family = gaps_family_of(placing->gaps, value.shifts[0]);
        if (value.count == 1 && fields.count == 1 &&
            value.slopes[0] == family_at(families, family)->period)
            families_merge(families, family, fields.items[0].family);
        return value;
    }
    for (uint32_t index = 0; index < fields.count; index++) {
        const CounterField field = fields.items[index];
        const uint64_t origin = field_value(families, field, (uint64_t)value.constant);
        if (family_at(families, field.family)->state != FAMILY_AWAKE) {
            count_value(placing, field.family, origin);
            continue;
        }
        families_note_origin(families, field.family, origin);
        families_note_reset(families, field.family);
        value = read_field(placing, value, field, (Reading){origin, field.family, 0});
    }
    return value;
}

void placing_start(Placing *placing, Counters *counters, Gaps *gaps) {
    *placing = (Placing){
        counters, gaps,
        .evaluation = {symbolic_terms(counters->machine), value_of_input, .seed = value_of_seed}};
    gaps->region.observer = gaps->is_exact ? NULL : &refinement_observer;
}

void placing_release(Placing *placing) {
    evaluation_release(&placing->evaluation);
    ARRAY_RELEASE(&placing->readings);
}

void placing_begin(Placing *placing, uint32_t thread, uint32_t location) {
    placing->thread = thread;
    placing->location = location;
    placing->readings.count = 0;
    evaluation_begin(&placing->evaluation, &placing->gaps->region, placing);
}

static Family *family_of_reading(const Placing *placing, size_t index) {
    return family_at(families_of(placing),
                     gaps_family_of(placing->gaps, placing->readings.items[index].shift));
}

static Affine evaluate(Placing *placing, Term term) {
    const Affine value = evaluation_of(&placing->evaluation, term);
    for (size_t index = 0; placing->gaps->region.has_used_tie && index < placing->readings.count;
         index++)
        family_of_reading(placing, index)->has_used_no_lap |=
            family_never_laps(family_of_reading(placing, index));
    return value;
}

// It names the instruction at which the value was lost, or else the one at this address.
static Doubt doubt_at(const Placing *placing, uint64_t code_address) {
    const Term lost = placing->evaluation.first_unknown;
    if (lost != NO_TERM) code_address = term_code_address(placing->evaluation.terms, lost);
    Doubt doubt = {DOUBT_USE, counters_position(placing->counters, code_address), NULL};
    for (size_t index = 0; doubt.variable == NULL && index < placing->readings.count; index++)
        doubt.variable = family_of_reading(placing, index)->name;
    return doubt;
}

// A comparison or a remainder that the gaps do not settle may come out any way. But where the
// arithmetic itself is not understood, there is no proof.
static void note_doubt(const Placing *placing, uint64_t code_address, Doubt *doubt) {
    Counters *counters = placing->counters;
    if (doubt->kind == DOUBT_NONE) *doubt = doubt_at(placing, code_address);
    if (placing->evaluation.is_not_linear && !counters_have_changed(counters))
        doubt_note(&counters->obstacle, doubt_at(placing, code_address));
}

bool placing_test(Placing *placing, Term term, uint64_t code_address, uint64_t *value,
                  Doubt *doubt) {
    const Affine result = evaluate(placing, term);
    *value = (uint64_t)result.constant;
    if (affine_is_fixed(&placing->gaps->region, &result)) return true;
    note_doubt(placing, code_address, doubt);
    return false;
}

void placing_insist(Placing *placing) {
    Families *families = families_of(placing);
    for (size_t index = 0; !families->have_changed && index < placing->readings.count; index++)
        if (placing->readings.items[index].shift >= MOST_FAMILIES)
            families_insist(families,
                            gaps_family_of(placing->gaps, placing->readings.items[index].shift));
}

static uint64_t bits_of(const Families *families, CounterField field) {
    return family_mask(family_at(families, field.family)) << field.offset;
}

static uint64_t bits_of_all(const Families *families, Fields fields) {
    uint64_t bits = 0;
    for (uint32_t index = 0; index < fields.count; index++)
        bits |= bits_of(families, fields.items[index]);
    return bits;
}

// Keeps the fields in the order of their offsets, and gives the index of the new one.
static uint32_t add_field(Placed *placed, CounterField field, Reading from, int32_t step) {
    Variable *variable = &placed->variable;
    uint32_t index = variable->fields.count++;
    for (; index > 0 && variable->fields.items[index - 1].offset > field.offset; index--) {
        variable->fields.items[index] = variable->fields.items[index - 1];
        placed->shifts[index] = placed->shifts[index - 1];
        placed->steps[index] = placed->steps[index - 1];
    }
    const uint32_t below = variable->laps & ((1U << index) - 1);
    variable->laps = (uint8_t)(below | from.lap << index | (variable->laps - below) << 1);
    variable->fields.items[index] = field;
    placed->shifts[index] = (uint8_t)from.shift;
    placed->steps[index] = step;
    return index;
}

// A counter that goes up in steps of a power of two has other things below it.
static void allow_for_step(Families *families, uint32_t number, Integer length) {
    const uint32_t zeros = (uint32_t)__builtin_ctzll((uint64_t)length);
    if (zeros < SMALLEST_FIELD_BELOW_A_STEP || length >> zeros != 1 ||
        !families_cut(families, number, zeros))
        families_raise_threshold(families, number, length + 1);
}

static bool place_field(Placing *placing, Placed *placed, uint32_t size, CounterField field,
                        uint32_t shift) {
    Families *families = families_of(placing);
    const Family *family = family_at(families, field.family);
    if (placed->variable.fields.count == MOST_FIELDS || field.offset + family->width > 8 * size ||
        (bits_of(families, field) & bits_of_all(families, placed->variable.fields)) != 0)
        return false;
    const uint64_t value = field_value(families, field, placed->variable.bits);
    Reading nearest = {0};
    Integer step = power_of_two(64);
    for (size_t index = 0; index < placing->readings.count; index++) {
        const Reading reading = placing->readings.items[index];
        const Integer own = step_between(family, reading.value, value);
        if (reading.shift != shift || magnitude(own) >= magnitude(step)) continue;
        nearest = reading;
        step = own;
    }
    if (magnitude(step) < family->threshold) {
        add_field(placed, field, nearest, (int32_t)step);
        return true;
    }
    if (!placing->gaps->is_exact && step != power_of_two(64))
        allow_for_step(families, field.family, magnitude(step));
    return false;
}

// A field for each bit of the slope, in periods. False if there are no such fields.
static bool place_slope(Placing *placing, Placed *placed, uint32_t size, uint32_t shift,
                        Integer slope) {
    const uint32_t family = gaps_family_of(placing->gaps, shift);
    const uint64_t period = family_at(families_of(placing), family)->period;
    if (slope <= 0 || slope > UINT64_MAX || (uint64_t)slope % period != 0) return false;
    Placed with_fields = *placed;
    for (uint64_t rest = (uint64_t)slope / period; rest != 0; rest &= rest - 1)
        if (!place_field(placing, &with_fields, size,
                         (CounterField){(uint8_t)__builtin_ctzll(rest), (uint8_t)family}, shift))
            return false;
    *placed = with_fields;
    return true;
}

Placed placing_of_term(Placing *placing, Term term, uint32_t key) {
    const Affine value = evaluate(placing, term);
    const uint32_t size = term_size(placing->evaluation.terms, term);
    Placed placed = {.variable = {(uint64_t)value.constant & size_mask(size), .key = key}};
    bool is_known = !value.is_unknown;
    // The free clusters come last among the shifts, and cannot do without their fields.
    for (uint32_t index = value.count; is_known && index-- > 0;) {
        if (place_slope(placing, &placed, size, value.shifts[index], value.slopes[index])) continue;
        is_known = placing->gaps->region.shifts[value.shifts[index]].most == 0;
        // A small multiple of a counter is kept as a plain number, and there is no end of those.
        const Integer period =
            family_at(families_of(placing), gaps_family_of(placing->gaps, value.shifts[index]))
                ->period;
        if (value.slopes[index] > period && value.slopes[index] < period * UINT8_MAX)
            note_doubt(placing, term_code_address(placing->evaluation.terms, term),
                       &placing->counters->doubt);
    }
    for (uint32_t index = 1; is_known && index < placed.variable.fields.count; index++)
        if (placed.steps[index] != 0 && placed.steps[index - 1] == 0)
            families_note_own_counter(families_of(placing),
                                      placed.variable.fields.items[index - 1].family);
    if (is_known) return placed;
    note_doubt(placing, term_code_address(placing->evaluation.terms, term),
               &placing->counters->doubt);
    return (Placed){.variable = {.key = key, .is_unknown = true}};
}

void placing_complete(Placing *placing, Placed *placed, Fields fields, const PlacedList *others) {
    Families *families = families_of(placing);
    const Fields tags = placed->variable.fields;
    for (uint32_t index = 0; !placed->variable.is_unknown && index < fields.count; index++) {
        const CounterField field = fields.items[index];
        for (uint32_t tag = 0; tag < tags.count; tag++)
            if (tags.items[tag].offset == field.offset)
                families_merge(families, tags.items[tag].family, field.family);
        if ((bits_of(families, field) & bits_of_all(families, tags)) != 0) continue;
        if (family_at(families, field.family)->state != FAMILY_AWAKE)
            count_value(placing, field.family, field_value(families, field, placed->variable.bits));
        else if (placed->variable.fields.count < MOST_FIELDS)
            join_family(families, placed,
                        add_field(placed, field, (Reading){0, field.family, 0}, 0), others);
    }
}
