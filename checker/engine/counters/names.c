#include "engine/counters/names.h"

#include "engine/counters/old_values.h"

#include <string.h>

enum { OWNER_BITS = 16 };

Valuation names_valuation(const Names *names, uint32_t name) {
    return (Valuation){(Variable *)interner_key(&names->valuations, name),
                       interner_key_size(&names->valuations, name) / sizeof(Variable)};
}

static void meet_obstacle(const Names *names, DoubtKind kind, uint64_t code_address) {
    doubt_note(&names->counters->obstacle,
               (Doubt){kind, counters_position(names->counters, code_address), NULL});
}

static void take_name(void *context, Valuation valuation, uint32_t wrapped) {
    Names *names = context;
    const uint32_t name =
        interner_add(&names->valuations, valuation.variables, valuation.count * sizeof(Variable));
    for (size_t index = names->first_consequence; index < names->consequences.count; index++)
        if (names->consequences.items[index].name == name) return;
    ARRAY_PUSH(&names->consequences, (Consequence){names->drift, 0, name, wrapped});
}

static void give_names(Names *names) {
    Placed *items = names->after.items;
    for (size_t index = 1; index < names->after.count; index++) {
        const Placed placed = items[index];
        size_t place = index;
        for (; place > 0 && items[place - 1].variable.key > placed.variable.key; place--)
            items[place] = items[place - 1];
        items[place] = placed;
    }
    if (!counters_have_changed(names->counters) &&
        !renaming_list(&names->renaming, &names->after, take_name, names))
        meet_obstacle(names, DOUBT_TOO_MANY, 0);
}

// All but the variables whose keys have `key` under `mask`.
static void keep_all_but(Names *names, uint32_t key, uint32_t mask) {
    names->after.count = 0;
    for (size_t index = 0; index < names->gaps.placed.count; index++)
        if ((names->gaps.placed.items[index].variable.key & mask) != key)
            ARRAY_PUSH(&names->after, names->gaps.placed.items[index]);
}

static void keep_all(Names *names) { keep_all_but(names, UINT32_MAX, UINT32_MAX); }

static OpenLocation location_of(const Names *names, Change change) {
    return names->counters->machine->open_locations.items[change.location];
}

static Terms *terms_of(const Names *names) { return symbolic_terms(names->counters->machine); }

static Term term_of_location(const Names *names, Change change) {
    return term_input(terms_of(names), INPUT_OF_LOCATION, location_of(names, change).size);
}

static bool is_buffered_by(const Variable *variable, uint32_t thread) {
    return variable->key >> OWNER_BITS == key_of(HOME_BUFFER, thread, 0, 0) >> OWNER_BITS;
}

static Term with_buffered_write(const Names *names, Term whole, const Variable *write) {
    const Term value =
        term_input(terms_of(names), INPUT_OF_BUFFER + key_index(write->key), write->bytes % 16U);
    return term_replace(terms_of(names), whole, write->bytes / 16U, value);
}

static void make_read(Names *names, Change change) {
    Term seen = term_of_location(names, change);
    for (size_t index = 0; index < names->gaps.placed.count; index++) {
        const Variable *variable = &names->gaps.placed.items[index].variable;
        if (is_buffered_by(variable, change.thread) &&
            key_location(variable->key) == change.location)
            seen = with_buffered_write(names, seen, variable);
    }
    const uint32_t key = key_of(HOME_ANSWER, change.thread, 0, 0);
    keep_all_but(names, key, UINT32_MAX);
    ARRAY_PUSH(&names->after,
               placing_of_term(&names->placing,
                               term_bytes(terms_of(names), seen, change.offset, change.size), key));
    give_names(names);
}

static void make_stale_read(Names *names, Change change) {
    const uint32_t key = key_of(HOME_ANSWER, change.thread, 0, 0);
    names->choices.count = 0;
    old_values_list(&names->gaps, change.history, change.detail, &names->choices);
    for (size_t index = 0; index < names->choices.count; index++) {
        keep_all_but(names, key, UINT32_MAX);
        names->choices.items[index].variable.key = key;
        ARRAY_PUSH(&names->after, names->choices.items[index]);
        give_names(names);
    }
}

// The rest of the variables are there already.
static void put_in_memory(Names *names, Change change, Term whole) {
    const uint32_t key = key_of(HOME_LOCATION, 0, 0, change.location);
    Placed placed = placing_of_term(&names->placing, whole, key);
    placing_complete(&names->placing, &placed,
                     counters_of_location(names->counters, location_of(names, change)),
                     &names->after);
    ARRAY_PUSH(&names->after, placed);
    names->drift = drifting_of_step(&names->ranks, &names->gaps, &names->after, key, UINT32_MAX);
}

static void make_write(Names *names, Change change) {
    const Term before = term_of_location(names, change);
    keep_all_but(names, key_of(HOME_LOCATION, 0, 0, change.location), UINT32_MAX);
    // The history comes first, since a constant takes its lap from the values that are still held.
    if (change.history != NO_HISTORY)
        ARRAY_PUSH(&names->after,
                   placing_of_term(&names->placing,
                                   term_bytes(terms_of(names), before, change.offset, change.size),
                                   key_of(HOME_LAST, change.history, 0, 0)));
    put_in_memory(names, change, term_replace(terms_of(names), before, change.offset, change.term));
    give_names(names);
}

static void make_stale_write(Names *names, Change change) {
    keep_all(names);
    Placed placed =
        placing_of_term(&names->placing, change.term, key_of(HOME_NEW, change.history, 0, 0));
    if (change.size == location_of(names, change).size)
        placing_complete(&names->placing, &placed,
                         counters_of_location(names->counters, location_of(names, change)),
                         &names->after);
    ARRAY_PUSH(&names->after, placed);
    give_names(names);
}

static void make_buffered_write(Names *names, Change change) {
    keep_all(names);
    uint32_t waiting = 0;
    for (size_t index = 0; index < names->after.count; index++)
        waiting += is_buffered_by(&names->after.items[index].variable, change.thread);
    Placed placed = placing_of_term(&names->placing, change.term,
                                    key_of(HOME_BUFFER, change.thread, waiting, change.location));
    placed.variable.bytes = (uint8_t)(16 * change.offset + change.size);
    ARRAY_PUSH(&names->after, placed);
    give_names(names);
}

static void make_flush(Names *names, Change change) {
    const uint32_t oldest = key_of(HOME_BUFFER, change.thread, 0, change.location);
    const Placed *write = placed_find(&names->gaps.placed, oldest);
    if (write == NULL) {
        meet_obstacle(names, DOUBT_SHADOW, 0);
        return;
    }
    names->after.count = 0;
    for (size_t index = 0; index < names->gaps.placed.count; index++) {
        Placed placed = names->gaps.placed.items[index];
        const uint32_t key = placed.variable.key;
        if (is_buffered_by(&placed.variable, change.thread))
            placed.variable.key -= key_of(0, 0, 1, 0);
        if (key != oldest && key != key_of(HOME_LOCATION, 0, 0, change.location))
            ARRAY_PUSH(&names->after, placed);
    }
    put_in_memory(names, change,
                  with_buffered_write(names, term_of_location(names, change), &write->variable));
    give_names(names);
}

static void move_histories(Names *names, Change change) {
    names->after.count = 0;
    for (size_t index = 0; index < names->gaps.placed.count; index++)
        if (key_home(names->gaps.placed.items[index].variable.key) < HOME_LEAST)
            ARRAY_PUSH(&names->after, names->gaps.placed.items[index]);
    old_values_move(&names->gaps, interner_key(names->history_moves, change.detail),
                    interner_key_size(names->history_moves, change.detail) / sizeof(uint16_t),
                    &names->after);
    give_names(names);
}

static bool is_input_of(const Variable *variable, uint32_t thread) {
    const Home home = key_home(variable->key);
    return (home == HOME_SLOT || home == HOME_ANSWER) && key_owner(variable->key) == thread;
}

static void confirm(const Names *names, Change change) {
    uint64_t inputs[MOST_SLOTS + 1] = {0};
    for (size_t index = 0; index < names->gaps.placed.count; index++) {
        const Variable *variable = &names->gaps.placed.items[index].variable;
        if (is_input_of(variable, change.thread))
            inputs[key_home(variable->key) == HOME_SLOT ? key_index(variable->key) + 1
                                                        : INPUT_OF_ANSWER] = variable->bits;
    }
    Machine *machine = names->counters->machine;
    if (!symbolic_confirm(machine, change.detail, inputs))
        meet_obstacle(names, DOUBT_SHADOW, symbolic_formula(machine, change.detail)->code_address);
}

static void make_assignment(Names *names, Change change) {
    const Counters *counters = names->counters;
    if (!symbolic_formula(counters->machine, change.detail)->is_confirmed) confirm(names, change);
    const Formula *formula = symbolic_formula(counters->machine, change.detail);
    const Formula *target = symbolic_formula(counters->machine, formula->target);
    names->after.count = 0;
    for (size_t index = 0; index < names->gaps.placed.count; index++)
        if (!is_input_of(&names->gaps.placed.items[index].variable, change.thread))
            ARRAY_PUSH(&names->after, names->gaps.placed.items[index]);
    for (uint32_t slot = 0; slot < formula->slots.count; slot++)
        if (heeding_has(&counters->heeding, target->places.items[slot]))
            ARRAY_PUSH(&names->after, placing_of_term(&names->placing, formula->slots.items[slot],
                                                      key_of(HOME_SLOT, change.thread, slot, 0)));
    names->drift =
        drifting_of_step(&names->ranks, &names->gaps, &names->after,
                         key_of(HOME_SLOT, change.thread, 0, 0), UINT32_MAX << OWNER_BITS);
    give_names(names);
}

// A truth that is not known is taken both ways. Any other value has to be known.
static void make_test(Names *names, uint32_t name, Change change) {
    Counters *counters = names->counters;
    const bool is_truth = term_is_truth(terms_of(names), change.term);
    Consequence consequence = {.name = name, .wrapped = NO_FAMILY};
    Doubt doubt = {0};
    if (!placing_test(&names->placing, change.term,
                      symbolic_formula(counters->machine, change.detail)->code_address,
                      &consequence.value, is_truth ? &counters->doubt : &doubt))
        consequence.name = NOT_INTERNED;
    ARRAY_PUSH(&names->consequences, consequence);
    if (doubt.kind == DOUBT_NONE || counters_have_changed(counters)) return;
    doubt.kind = DOUBT_EXACT_USE;
    placing_insist(&names->placing);
    if (counters_have_changed(counters))
        counters->pinning = doubt;
    else
        doubt_note(&counters->obstacle,
                   counters->doubt.kind != DOUBT_NONE ? counters->doubt : doubt);
}

static void make_change(Names *names, uint32_t name, Change change) {
    switch ((ChangeKind)change.kind) {
    case CHANGE_READ: make_read(names, change); break;
    case CHANGE_STALE_READ: make_stale_read(names, change); break;
    case CHANGE_WRITE: make_write(names, change); break;
    case CHANGE_STALE_WRITE: make_stale_write(names, change); break;
    case CHANGE_BUFFER: make_buffered_write(names, change); break;
    case CHANGE_FLUSH: make_flush(names, change); break;
    case CHANGE_HISTORIES: move_histories(names, change); break;
    case CHANGE_ASSIGN: make_assignment(names, change); break;
    case CHANGE_TEST: make_test(names, name, change); break;
    }
}

static Consequences work_out(Names *names, uint32_t name, Change change) {
    names->drift = (Drift){0};
    names->first_consequence = (uint32_t)names->consequences.count;
    placing_begin(&names->placing, change.thread, change.location);
    // Names that were given before a change may not even be of the families that there now are.
    if (counters_have_changed(names->counters)) return (Consequences){0};
    if (gaps_open(&names->gaps, names_valuation(names, name))) make_change(names, name, change);
    drifting_note_partings(&names->ranks, &names->counters->families);
    if (!names->gaps.has_region || names->counters->families.are_too_many)
        meet_obstacle(names, DOUBT_TOO_MANY, 0);
    return (Consequences){names->first_consequence,
                          (uint32_t)names->consequences.count - names->first_consequence};
}

Consequences names_apply(Names *names, uint32_t name, uint32_t number) {
    while (names->memos.count <= name) ARRAY_PUSH(&names->memos, (Memos){0});
    Memos *memos = &names->memos.items[name];
    for (size_t index = 0; index < memos->count; index++)
        if (memos->items[index].change == number) return memos->items[index].consequences;
    const Consequences consequences =
        work_out(names, name, *(const Change *)interner_key(names->changes, number));
    ARRAY_PUSH(memos, (Memo){number, consequences});
    return consequences;
}

static void name_the_start(Names *names) {
    Counters *counters = names->counters;
    const Machine *compiled = symbolic_compiled(counters->machine);
    gaps_open(&names->gaps, (Valuation){0});
    for (uint32_t number = 0; number < counters->machine->open_locations.count; number++) {
        const OpenLocation location = counters->machine->open_locations.items[number];
        if (!heeding_has(&counters->heeding, location.address)) continue;
        const Content word = {
            .bits = compiled->methods->initial_word(compiled, word_address(location.address))};
        Placed placed = {.variable = {content_get(word, location.address, location.size),
                                      .key = key_of(HOME_LOCATION, 0, 0, number)}};
        placing_complete(&names->placing, &placed, counters_of_location(counters, location),
                         &names->after);
        ARRAY_PUSH(&names->after, placed);
    }
    give_names(names);
    names->consequences.count = 0;
}

static Names *create(Counters *counters, const Interner *history_moves, bool is_exact) {
    Names *names = allocate(1, sizeof *names);
    names->counters = counters;
    names->changes = &names->own_changes;
    names->history_moves = history_moves;
    names->gaps.families = names->renaming.after.families = &counters->families;
    names->gaps.is_exact = is_exact;
    names->renaming.gaps = &names->gaps;
    placing_start(&names->placing, counters, &names->gaps);
    name_the_start(names);
    if (!counters_have_changed(counters) && interner_count(&names->valuations) == 0)
        meet_obstacle(names, DOUBT_TOO_MANY, 0);
    return names;
}

Names *names_create(Counters *counters, const Interner *history_moves) {
    return create(counters, history_moves, false);
}

Names *names_create_exact(Names *names) {
    Names *exact = create(names->counters, names->history_moves, true);
    exact->changes = names->changes;
    return exact;
}

void names_destroy(Names *names) {
    interner_release(&names->valuations);
    interner_release(&names->own_changes);
    for (size_t name = 0; name < names->memos.count; name++)
        ARRAY_RELEASE(&names->memos.items[name]);
    ARRAY_RELEASE(&names->memos);
    ARRAY_RELEASE(&names->consequences);
    interner_release(&names->ranks.holders);
    gaps_release(&names->gaps);
    placing_release(&names->placing);
    renaming_release(&names->renaming);
    ARRAY_RELEASE(&names->after);
    ARRAY_RELEASE(&names->choices);
    release(names);
}
