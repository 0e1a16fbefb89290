#include "engine/counters/counters.h"

#include "frontend/symbolic/symbolic.h"
#include "guest/address_map.h"

Counters *counters_create(Machine *compiled, bool never_wrap) {
    Counters *counters = allocate(1, sizeof *counters);
    counters->machine = symbolic_open(compiled);
    counters->families = (Families){.least_threshold = FIRST_THRESHOLD, .never_wrap = never_wrap};
    return counters;
}

void counters_destroy(Counters *counters) {
    if (counters == NULL) return;
    symbolic_close(counters->machine);
    families_release(&counters->families);
    heeding_release(&counters->heeding);
    interner_release(&counters->samples);
    interner_release(&counters->signatures);
    ARRAY_RELEASE(&counters->state_signatures);
    release(counters);
}

static void take_samples(Counters *counters, const Knowledge *knowledge, uint64_t address) {
    const uint64_t word = word_address(address);
    const uint32_t number = interner_find(&knowledge->word_numbers, &word, sizeof word);
    if (number == NOT_INTERNED) return;
    const WordFacts *facts = &knowledge->words.items[number];
    for (size_t index = 0; index < facts->contents.count; index++) {
        const uint64_t sample[] = {word, facts->contents.items[index].bits};
        interner_add(&counters->samples, sample, sizeof sample);
    }
}

// What the library counts in, it also blocks on; and a pointer is always needed as it is.
void counters_open_growing(Counters *counters, const Knowledge *knowledge) {
    ARRAY(Operation) stores = {0};
    for (LocalState state = 0; state < knowledge->states.count; state++) {
        if (!knowledge->states.items[state].is_reached) continue;
        const Operation *operation = machine_operation(knowledge->machine, state);
        if (operation_may_write(operation) && (operation->flags & (FLAG_HIDDEN | FLAG_CALL)) == 0 &&
            !is_in_map(operation->operand) &&
            knowledge_value_count(knowledge, operation) > VALUES_OF_A_COUNTER)
            ARRAY_PUSH(&stores, *operation);
    }
    for (const Operation *store = stores.items; store < ARRAY_END(&stores); store++) {
        if (machine_open_location(counters->machine, store->address, store->size) != NULL ||
            counters->machine->open_locations.count >= MOST_OPEN_LOCATIONS)
            continue;
        take_samples(counters, knowledge, store->address);
        symbolic_open_location(counters->machine, store->address, store->size);
    }
    ARRAY_RELEASE(&stores);
}

bool counters_have_changed(const Counters *counters) {
    return counters->families.have_changed || counters->heeding.has_changed;
}

void counters_begin_search(Counters *counters) {
    counters->families.have_changed = counters->heeding.has_changed = false;
    counters->doubt = (Doubt){0};
    counters->state_signatures.count = 0;
    for (uint32_t number = 0; number < counters->families.list.count; number++) {
        Family *family = family_at(&counters->families, number);
        family->has_met_wall = family->has_met_lap = family->has_used_no_lap = false;
    }
}

void counters_list_assumptions(const Counters *counters, Assumptions *assumptions) {
    for (uint32_t number = 0; number < counters->families.list.count; number++) {
        const Family *family = family_at(&counters->families, number);
        if (family->has_met_wall)
            assumptions_add(assumptions,
                            (Assumption){ASSUMPTION_NO_OVERFLOW, family->position, family->name});
        if (family->has_met_lap || family->has_used_no_lap)
            assumptions_add(assumptions,
                            (Assumption){ASSUMPTION_NO_LAP, family->position, family->name});
    }
}

// Only the debug information knows whether it has a sign.
static Family family_for(const Counters *counters, OpenLocation location) {
    Machine *compiled = symbolic_compiled(counters->machine);
    const Operation read = {
        .address = location.address, .size = (uint16_t)location.size, .kind = OPERATION_READ};
    const Value all_ones =
        compiled->methods->describe_value(compiled, NULL, &read, size_mask(location.size));
    return (Family){.width = 8 * location.size,
                    .signedness = all_ones.text[0] == '-' ? SIGNEDNESS_SIGNED : SIGNEDNESS_UNSIGNED,
                    .name = machine_describe(compiled, NULL, &read).location};
}

Fields counters_of_location(Counters *counters, OpenLocation location) {
    Families *families = &counters->families;
    const uint64_t key[] = {location.address, location.size};
    uint32_t root = families_find_root(families, key);
    if (root != NO_FAMILY) return families_fields(families, root);
    root = families_add_root(families, key, family_for(counters, location));
    for (uint32_t number = 0; root != NO_FAMILY && number < interner_count(&counters->samples);
         number++) {
        const uint64_t *sample = interner_key(&counters->samples, number);
        if (sample[0] == word_address(location.address))
            families_note_value(
                families, root,
                content_get((Content){.bits = sample[1]}, location.address, location.size));
    }
    return families_fields(families, root);
}

Position counters_position(const Counters *counters, uint64_t code_address) {
    const Machine *compiled = symbolic_compiled(counters->machine);
    return compiled->methods->code_position(compiled, code_address);
}

Fields counters_of_seed(Counters *counters, uint32_t thread, TermNode seed) {
    Families *families = &counters->families;
    const uint64_t key[] = {seed.number, (uint64_t)(thread + 1) << 8 | seed.size};
    uint32_t root = families_find_root(families, key);
    if (root == NO_FAMILY)
        root = families_add_root(families, key,
                                 (Family){FAMILY_AWAKE, .width = 8 * seed.size,
                                          .position = counters_position(counters, seed.number)});
    return families_fields(families, root);
}

void counters_doubt_laps(Counters *counters) {
    for (uint32_t number = 0; number < counters->families.list.count; number++) {
        const Family *family = family_at(&counters->families, number);
        if (family->has_met_lap)
            doubt_note(&counters->obstacle, (Doubt){DOUBT_LAP, family->position, family->name});
    }
}
