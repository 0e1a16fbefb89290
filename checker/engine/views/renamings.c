#include "engine/views/renamings.h"

#include <string.h>

enum { MOST_WORK = 4000000 }; // in entries, or items, times the square of the threads

typedef struct Matcher {
    Views *views;
    const Group *group;
    const Renamings *renamings;
    uint32_t first;
    uint32_t second;
    const Swap *of_tables;
    uint32_t *items;
} Matcher;

static uint32_t swap_thread(const Matcher *matcher, uint32_t thread) {
    return thread == matcher->first    ? matcher->second
           : thread == matcher->second ? matcher->first
                                       : thread;
}

static bool threads_match(const Matcher *matcher, uint64_t one, uint64_t other) {
    const uint64_t differs = (one >> matcher->first ^ one >> matcher->second) & 1;
    return (one ^ differs << matcher->first ^ differs << matcher->second) == other;
}

static bool pair(const Matcher *matcher, uint32_t one, uint32_t other) {
    uint32_t *items = matcher->items;
    if (items[one] != NOT_RENAMED || items[other] != NOT_RENAMED) return items[one] == other;
    items[one] = other;
    items[other] = one;
    return true;
}

static bool pair_locations(const Matcher *matcher, uint32_t one, uint32_t other) {
    const uint32_t first = matcher->renamings->first_location;
    return one == NO_LOCATION || other == NO_LOCATION ? one == other
                                                      : pair(matcher, first + one, first + other);
}

static uint32_t twin_of(const Matcher *matcher, uint32_t location) {
    const uint32_t first = matcher->renamings->first_location;
    return matcher->items[first + location] - first;
}

static bool pair_values(const Matcher *matcher, uint32_t location, uint32_t one, uint32_t other) {
    const Renamings *renamings = matcher->renamings;
    return one < renamings->value_count && other < renamings->value_count &&
           pair(matcher, renamings_value(renamings, location, one),
                renamings_value(renamings, twin_of(matcher, location), other));
}

static bool match_accesses(const Matcher *matcher, const Access *one, const Access *other) {
    const uint32_t histories = matcher->views->layout.history_count;
    if (!pair_locations(matcher, one->location, other->location)) return false;
    return one->location >= histories || other->location >= histories ||
           (pair_values(matcher, one->location, one->old_value, other->old_value) &&
            pair_values(matcher, one->location, one->new_value, other->new_value));
}

// Once all that can be renamed has been, they must be equal.
static bool match_actions(const Matcher *matcher, Action one, Action other) {
    if (!pair_locations(matcher, one.object, other.object) ||
        !pair_locations(matcher, one.section, other.section))
        return false;
    for (uint32_t index = 0; index < one.access_count && index < other.access_count; index++) {
        Access *access = &one.accesses[index];
        const Access *twin = &other.accesses[index];
        if (!match_accesses(matcher, access, twin)) return false;
        access->location = twin->location;
        access->old_value = twin->old_value;
        access->new_value = twin->new_value;
    }
    one.object = other.object;
    one.thread = (uint8_t)swap_thread(matcher, one.thread);
    return memcmp(&one, &other, sizeof one) == 0;
}

static uint32_t base_of(const Matcher *matcher, uint32_t cell) {
    return matcher->group->slots.bases[matcher->group->thread_count + cell];
}

// What a content of the cell becomes in the other. NOT_RENAMED if no run can reach it.
static uint32_t rename_content(const Matcher *matcher, uint32_t cell, uint32_t other,
                               uint32_t content) {
    const uint32_t value = matcher->of_tables->values[base_of(matcher, cell) + content];
    return value == NOT_RENAMED ? value : value - base_of(matcher, other);
}

static bool match_moves(const Matcher *matcher, uint32_t one, uint32_t other) {
    Views *views = matcher->views;
    const Tables *tables = views->tables;
    const MoveFacts facts = views_study(views, one);
    const MoveFacts twin = views_study(views, other);
    if (!facts.is_known || !twin.is_known) return facts.is_known == twin.is_known;
    bool matches = facts.is_private == twin.is_private && facts.is_store == twin.is_store &&
                   pair_locations(matcher, facts.location, twin.location);
    const TableMove *move = &tables->moves.items[one];
    for (uint32_t content = 0; matches && content < tables_entry_count(tables, move); content++) {
        const uint32_t renamed =
            rename_content(matcher, move->cell, tables->moves.items[other].cell, content);
        if (renamed != NOT_RENAMED &&
            tables->entries.items[move->first_entry + content].outcome == OUTCOME_MOVES)
            matches = match_actions(matcher, views_action(views, one, content),
                                    views_action(views, other, renamed));
    }
    return matches;
}

static bool match_states(const Matcher *matcher) {
    const Tables *tables = matcher->views->tables;
    for (uint32_t state = 0; state < tables->states.count; state++) {
        if (matcher->of_tables->values[state] == NOT_RENAMED) continue;
        const TableState *one = &tables->states.items[state];
        const TableState *other = &tables->states.items[matcher->of_tables->values[state]];
        for (uint32_t move = 0; move < one->move_count; move++)
            if (!match_moves(matcher, one->first_move + move, other->first_move + move))
                return false;
    }
    return true;
}

static bool locations_match(const Matcher *matcher, const Location *one, const Location *other) {
    bool matches = threads_match(matcher, one->users, other->users) &&
                   threads_match(matcher, one->readers, other->readers) &&
                   threads_match(matcher, one->writers, other->writers) &&
                   threads_match(matcher, one->acquirers, other->acquirers) &&
                   threads_match(matcher, one->stale_readers, other->stale_readers) &&
                   threads_match(matcher, one->stale_writers, other->stale_writers);
    for (Contact contact = 0; contact < CONTACT_COUNT; contact++)
        matches &= threads_match(matcher, one->contacts[contact], other->contacts[contact]);
    return matches && one->size == other->size && one->has_store == other->has_store &&
           one->has_comparison == other->has_comparison &&
           one->has_acquiring_read == other->has_acquiring_read &&
           one->is_atomic == other->is_atomic && one->is_unheeded == other->is_unheeded &&
           one->has_sequential_read == other->has_sequential_read &&
           one->has_sequential_write == other->has_sequential_write &&
           one->bit_count == other->bit_count;
}

static void pair_bits(const Matcher *matcher, const Location *one, const Location *other) {
    const uint32_t first = matcher->renamings->first_bit;
    for (Contact contact = 0; one->first_bit != NO_BIT && contact < CONTACT_COUNT; contact++)
        for (uint32_t thread = 0; thread < matcher->renamings->thread_count; thread++)
            if (contact == CONTACT_PLAIN_WRITE || (one->contacts[contact] >> thread & 1) != 0)
                pair(matcher, first + layout_bit(one, contact, thread),
                     first + layout_bit(other, contact, swap_thread(matcher, thread)));
}

// A location with a history, and the cell that has its last value.
typedef struct Place {
    uint32_t number;
    const Location *location;
    uint32_t cell_number;
    const Cell *cell;
} Place;

static Place place_of(const Views *views, uint32_t number) {
    const Location *location = &views->layout.locations.items[number];
    const Cells *cells = &views->tables->cells;
    uint32_t cell = (uint32_t)cells->list.count - 1;
    while (cell != NO_CELL &&
           (cells->list.items[cell].word != word_address(location->address) ||
            (cells->list.items[cell].bytes >> location->address % WORD_SIZE & 1) == 0))
        cell--;
    return (Place){number, location, cell, &cells->list.items[cell]};
}

static uint32_t value_in(Views *views, Place place, uint32_t content) {
    return views_number_value(views, cell_content(place.cell, content),
                              location_bytes(place.location));
}

// The content with this value in the location, or NOT_INTERNED.
static uint32_t put_value(const Views *views, Place place, uint32_t content, uint32_t value) {
    const Content wanted = content_put(cell_content(place.cell, content), place.location->address,
                                       place.location->size, views_value(views, (uint16_t)value));
    return interner_find(&place.cell->contents, &wanted, sizeof wanted);
}

// A stale access finds an old value beside whatever else the cell holds now.
static bool match_stale_contents(const Matcher *matcher, Place one, Place other, uint32_t value,
                                 uint32_t twin) {
    for (uint32_t content = 0; content < cell_content_count(one.cell); content++) {
        const uint32_t renamed =
            rename_content(matcher, one.cell_number, other.cell_number, content);
        if (renamed == NOT_RENAMED) continue;
        const uint32_t found = put_value(matcher->views, one, content, value);
        const uint32_t expected = put_value(matcher->views, other, renamed, twin);
        if (found == NOT_INTERNED || expected == NOT_INTERNED
                ? found != expected
                : rename_content(matcher, one.cell_number, other.cell_number, found) != expected)
            return false;
    }
    return true;
}

// A summary of a byte with many values stands for all 256, whether a swap renames them or not.
static bool match_values(const Matcher *matcher, Place one, Place other) {
    const uint32_t threads = matcher->group->thread_count;
    const uint32_t first = renamings_value(matcher->renamings, one.number, 0);
    const uint32_t other_first = renamings_value(matcher->renamings, other.number, 0);
    bool matches =
        one.cell_number != NO_CELL &&
        matcher->of_tables->slots[threads + one.cell_number] == threads + other.cell_number &&
        pair_values(matcher, one.number, NO_VALUE, NO_VALUE);
    for (uint32_t content = 0; matches && content < cell_content_count(one.cell); content++) {
        const uint32_t renamed =
            rename_content(matcher, one.cell_number, other.cell_number, content);
        matches = renamed == NOT_RENAMED ||
                  pair_values(matcher, one.number, value_in(matcher->views, one, content),
                              value_in(matcher->views, other, renamed));
    }
    for (uint32_t value = NO_VALUE + 1, count = 0;
         matches && value < matcher->renamings->value_count; value++)
        if (matcher->items[first + value] != NOT_RENAMED)
            matches = (one.location->size > 1 || ++count < MOST_VALUES_OF_A_BYTE) &&
                      match_stale_contents(matcher, one, other, value,
                                           matcher->items[first + value] - other_first);
    return matches;
}

static bool match_layout(const Matcher *matcher) {
    const Views *views = matcher->views;
    const Layout *layout = &views->layout;
    const uint64_t fencers[] = {layout->acquire_fencers, layout->release_fencers,
                                layout->sequential_fencers, layout->fenced_object_writers};
    for (size_t index = 0; index < COUNT_OF(fencers); index++)
        if (!threads_match(matcher, fencers[index], fencers[index])) return false;
    for (uint32_t number = 0; number < layout->locations.count; number++) {
        // One that no move touches keeps its place.
        pair_locations(matcher, number, number);
        const uint32_t twin = twin_of(matcher, number);
        const Location *one = &layout->locations.items[number];
        const Location *other = &layout->locations.items[twin];
        if (!locations_match(matcher, one, other) ||
            (number < layout->message_count) != (twin < layout->message_count) ||
            (number < layout->history_count) != (twin < layout->history_count) ||
            (number < layout->history_count &&
             !match_values(matcher, place_of(views, number), place_of(views, twin))))
            return false;
        pair_bits(matcher, one, other);
    }
    return true;
}

static bool find_swap(Views *views, const Group *group, const Renamings *renamings, uint32_t first,
                      uint32_t second) {
    const uint32_t number = first * renamings->thread_count + second;
    uint32_t *items = renamings->swaps[number].values = swap_unnamed(renamings->item_count);
    const Matcher matcher = {views, group, renamings, first, second, &group->swaps[number], items};
    for (uint32_t thread = 0; thread < renamings->thread_count; thread++)
        items[thread] = swap_thread(&matcher, thread);
    if (!match_states(&matcher) || !match_layout(&matcher)) return false;
    for (uint32_t bit = renamings->first_bit; bit < renamings->first_value; bit++)
        pair(&matcher, bit, bit);
    return true;
}

static Renamings number_items(Views *views) {
    const Layout *layout = &views->layout;
    for (uint32_t number = 0; number < layout->history_count; number++) {
        const Place place = place_of(views, number);
        for (uint32_t content = 0; content < cell_content_count(place.cell); content++)
            value_in(views, place, content);
    }
    Renamings renamings = {.thread_count = layout->thread_count,
                           .first_location = layout->thread_count,
                           .value_count = interner_count(&views->catalogue->values)};
    renamings.first_bit = renamings.first_location + (uint32_t)layout->locations.count;
    renamings.first_value =
        renamings.first_bit + 8 * (views->store.knowledge_size - views->store.view_bytes);
    renamings.item_count = renamings_value(&renamings, layout->history_count, 0);
    return renamings;
}

static uint32_t *mix_roles(const Renamings *renamings) {
    const size_t count = (size_t)renamings->item_count * renamings->thread_count;
    uint32_t *plain =
        group_number_roles(renamings->swaps, renamings->thread_count, renamings->item_count);
    uint32_t *mixed = allocate(count + SPARE_ROLES, sizeof *mixed);
    for (size_t pair = 0; pair < count; pair++) mixed[pair] = group_mix(plain[pair]) | 1;
    release(plain);
    return mixed;
}

// The threads' states come first among the values of a group, and a swap keeps them among those.
static uint32_t *rank_states(const Tables *tables, const Group *group) {
    const uint32_t threads = group->thread_count;
    uint32_t *roles = group_number_roles(group->swaps, threads, (uint32_t)tables->states.count);
    uint32_t *ranks = allocate(tables->states.count, sizeof *ranks);
    for (size_t pair = 0; pair < tables->states.count * threads; pair += threads)
        ranks[pair / threads] = (roles[pair] - 1) / threads;
    release(roles);
    return ranks;
}

Renamings *renamings_find(Views *views, const Group *group) {
    const uint32_t threads = group->thread_count;
    if ((uint64_t)threads * threads * views->tables->entries.count > MOST_WORK) return NULL;
    Renamings *renamings = allocate(1, sizeof *renamings);
    *renamings = number_items(views);
    renamings->swaps = allocate((size_t)threads * threads, sizeof(Swap));
    bool matches = (uint64_t)threads * threads * renamings->item_count <= MOST_WORK;
    for (uint32_t first = 0; first < threads; first++)
        for (uint32_t second = first + 1; matches && second < threads; second++)
            matches = find_swap(views, group, renamings, first, second);
    if (!matches) {
        renamings_destroy(renamings);
        return NULL;
    }
    renamings->roles = mix_roles(renamings);
    renamings->ranks = rank_states(views->tables, group);
    return renamings;
}

void renamings_destroy(Renamings *renamings) {
    if (renamings == NULL) return;
    for (uint32_t swap = 0; swap < renamings->thread_count * renamings->thread_count; swap++)
        swap_release(&renamings->swaps[swap]);
    release(renamings->swaps);
    release(renamings->roles);
    release(renamings->ranks);
    release(renamings);
}
