#include "engine/views/views.h"

#include "base/limits.h"
#include "engine/views/futility.h"

#include <string.h>

enum {
    FIRST_REMEMBERED = 1 << 10,
    MOST_REMEMBERED = 1 << 22,
    MOST_REMEMBERED_BY_A_FORK = 1 << 20,
    REMEMBERED_FOR_EACH_MEMORY = 8
};

#define NO_ACTION UINT32_MAX

// Many states share a memory, so the steps from it are remembered, as far as there is room.
struct Remembered {
    uint64_t key; // plus one
    uint64_t next;
};

static void forget_steps(Views *views, size_t count) {
    release(views->remembered);
    views->remembered = allocate(count, sizeof *views->remembered);
    views->remembered_count = count;
}

Views *views_create(const Tables *tables, Knowledge *knowledge, SpaceOptions options) {
    Views *views = allocate(1, sizeof *views);
    views->tables = tables;
    views->knowledge = knowledge;
    views->options = options;
    layout_make(&views->layout, knowledge, options.plain_has_history);
    store_start(&views->store, &views->layout);
    store_start(&views->source, &views->layout);
    views->store.is_reduced = options.precision.fidelity == FIDELITY_PROVES && options.is_reduced;
    // It costs states, so it waits for an alarm. A lock's properties ask when each step was made,
    // and no read can be moved into another thread's atomic section.
    views->store.has_early_reads = options.precision.fidelity == FIDELITY_PROVES &&
                                   options.precision.level > 1 && options.is_reduced &&
                                   tables->machine->is_program && !views->layout.has_order &&
                                   !tables->machine->has_sections;
    views->catalogue = allocate(1, sizeof *views->catalogue);
    views->store.values = &views->catalogue->values;
    views->catalogue->memories =
        shared_interner_create(views->store.bytes.items, views->store.bytes.count);
    // NO_VALUE reads as zero, but no value has this size.
    interner_add(&views->catalogue->values, (uint64_t[2]){0}, 2 * sizeof(uint64_t));
    interner_add(&views->history_moves, NULL, 0);
    views->most_remembered = MOST_REMEMBERED;
    forget_steps(views, FIRST_REMEMBERED);
    return views;
}

Views *views_fork(const Views *original) {
    Views *fork = allocate(1, sizeof *fork);
    *fork = *original;
    store_start(&fork->store, &original->layout);
    store_start(&fork->source, &original->layout);
    fork->store.has_early_reads = original->store.has_early_reads;
    fork->store.skips_futile_steps = original->store.skips_futile_steps;
    fork->store.is_reduced = original->store.is_reduced;
    fork->store.values = original->store.values;
    fork->copy = (KeyCopy){0};
    memset(&fork->renamed, 0, sizeof fork->renamed);
    fork->history_moves = (Interner){0};
    fork->remembered = NULL;
    fork->most_remembered = MOST_REMEMBERED_BY_A_FORK;
    forget_steps(fork, FIRST_REMEMBERED);
    return fork;
}

void views_destroy_fork(Views *fork) {
    store_release(&fork->store);
    store_release(&fork->source);
    ARRAY_RELEASE(&fork->copy);
    ARRAY_RELEASE(&fork->renamed);
    interner_release(&fork->history_moves);
    release(fork->remembered);
    release(fork);
}

void views_destroy(Views *views) {
    Catalogue *catalogue = views->catalogue;
    shared_interner_destroy(catalogue->memories);
    interner_release(&catalogue->values);
    interner_release(&catalogue->actions);
    ARRAY_RELEASE(&catalogue->moves);
    ARRAY_RELEASE(&catalogue->entry_actions);
    release(catalogue->retired);
    release(catalogue);
    layout_release(&views->layout);
    views_destroy_fork(views);
}

static bool may_add_to_catalogue(Views *views) {
    views->is_lacking |= views->is_frozen;
    return !views->is_frozen;
}

static bool chooses_message(const Layout *layout, const Usage *usage, uint32_t number) {
    const Location *location = &layout->locations.items[number];
    return number < layout->history_count && (usage->part & PART_FOLLOWS) == 0 &&
           usage_may_be_stale(layout, usage, location) &&
           ((location->stale_readers | location->stale_writers) >> usage->thread & 1) != 0;
}

static MoveFacts study(const Views *views, const TableMove *move) {
    const Layout *layout = &views->layout;
    const Operation *operation = machine_operation(views->tables->machine, move->from.local);
    MoveFacts facts = {.is_studied = true,
                       .is_known = true,
                       .is_store = operation_is_store(operation),
                       .location = NO_LOCATION,
                       .followed = NO_LOCATION};
    Usage usage;
    if (!usage_of(move->move.thread, operation, &usage)) return facts;
    facts.is_known =
        interner_find(&views->knowledge->usages, &usage, sizeof usage) < layout->usage_count;
    facts.is_private =
        usage.kind == OPERATION_FENCE
            ? usage.order != ORDER_SEQUENTIAL
            : !operation_may_block(operation) && !usage_is_of_futex(&usage) &&
                  (usage.kind != OPERATION_UPDATE || usage.detail < UPDATE_SLEEP_IF) &&
                  (usage.life.event == LIFE_NONE ||
                   layout_find(layout, KEY_OF_OBJECT | usage.life.object) == NO_LOCATION);
    for (uint32_t number = 0; number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        if (!usage_touches(&usage, location)) continue;
        facts.is_private = false;
        facts.is_store &= !usage_merges(&usage, location);
        if (chooses_message(layout, &usage, number)) facts.location = (uint16_t)number;
        if (number < layout->history_count && (usage.part & PART_FOLLOWS) != 0)
            facts.followed = (uint16_t)number;
    }
    return facts;
}

// With symmetry, a state must be higher under any name. A loop could otherwise climb for ever, by
// changing threads. A step into an atomic section holds the others back.
bool views_may_go_first(const Views *views, const uint64_t *state, uint32_t thread, uint32_t next) {
    const Tables *tables = views->tables;
    const uint32_t *ranks = views->catalogue->ranks;
    const uint32_t from =
        tables->first_state[thread] + field_get(tables->thread_fields[thread], state);
    const uint32_t to = tables->first_state[thread] + next;
    const Phase phase = (Phase)tables->states.items[from].phase;
    if (tables->states.items[to].is_in_section) return false;
    return phase == PHASE_CRITICAL || ((ranks != NULL ? ranks[to] > ranks[from] : to > from) &&
                                       tables->states.items[to].phase == phase);
}

MoveFacts views_study(Views *views, uint32_t move) {
    Catalogue *catalogue = views->catalogue;
    if (move < catalogue->moves.count && catalogue->moves.items[move].is_studied)
        return catalogue->moves.items[move];
    if (!may_add_to_catalogue(views))
        return (MoveFacts){.location = NO_LOCATION, .followed = NO_LOCATION};
    while (catalogue->moves.count <= move) ARRAY_PUSH(&catalogue->moves, (MoveFacts){0});
    return catalogue->moves.items[move] = study(views, &views->tables->moves.items[move]);
}

uint16_t views_number_value(Views *views, Content content, Compound bytes) {
    const uint64_t value = content_get(content, bytes.address, bytes.size);
    const uint32_t number = interner_add(&views->catalogue->values, &value, sizeof value);
    if (number > UINT16_MAX) limits_stop(STOP_MEMORY);
    return (uint16_t)number;
}

static void add_queue(const Layout *layout, Action *action, const Usage *usage, Answer answer) {
    const uint32_t queue = layout_find(layout, KEY_OF_QUEUE | usage->address);
    const bool wakes = usage->detail == UPDATE_WAKE;
    if (queue != NO_LOCATION && (wakes || answer.variant == VARIANT_NORMAL))
        action->accesses[action->access_count++] =
            (Access){.location = (uint16_t)queue,
                     .order = wakes ? ORDER_RELEASE : ORDER_ACQUIRE,
                     .contact = CONTACT_COUNT,
                     .reads = true,
                     .writes = wakes};
}

static void place_in_compound(Access *access, const Usage *usage, const Location *location,
                              bool has_history) {
    const uint64_t end = usage->address + usage->size;
    const uint64_t first = usage->address > location->address ? usage->address : location->address;
    const uint64_t rest = location->address + location->size - first;
    access->offset = (uint8_t)(first - location->address);
    access->size = (uint8_t)(usage->part == 0 && end - first < rest ? end - first : rest);
    access->part = has_history && location_is_wide(location) ? usage->part : 0;
    access->merges = usage_merges(usage, location);
}

static void add_accesses(Views *views, Action *action, const Usage *usage,
                         const Operation *operation, Content content, uint32_t alternative) {
    const Layout *layout = &views->layout;
    const Effect effect = operation_apply(operation, action->thread, alternative, content);
    const bool is_plain = (usage->flags & FLAG_PLAIN) != 0;
    const bool is_of_sleepers = !operation_reads_or_writes(operation);
    const bool fails = operation->kind == OPERATION_UPDATE && !effect.stores && !is_of_sleepers;
    Access access = {
        .only_carries = usage_only_carries(usage),
        .is_increment = operation_increments(operation),
        .order = usage_is_of_futex(usage) ? ORDER_RELAXED
                 : fails                  ? operation->failure_order
                                          : operation->order,
        .contact = (uint8_t)((is_plain ? CONTACT_PLAIN_READ : CONTACT_ATOMIC_READ) + effect.stores),
        .reads = !operation_is_store(operation),
        .writes = effect.stores,
        .is_atomic = !is_plain && !usage_is_of_library(usage)};
    action->writes_atomically = access.writes && access.is_atomic;
    if ((usage->flags & FLAG_HIDDEN) != 0 || !operation_can_race(operation))
        access.contact = CONTACT_COUNT;
    if (usage_is_of_futex(usage)) add_queue(layout, action, usage, effect.answer);
    for (uint32_t number = 0; number < layout->locations.count; number++) {
        const Location *location = &layout->locations.items[number];
        if (!usage_touches(usage, location)) continue;
        const bool keeps_values = number < layout->history_count && effect.stores;
        const Compound bytes = compound_in_word(location_bytes(location), usage->address);
        Access own = access;
        own.location = (uint16_t)number;
        own.is_chosen = chooses_message(layout, usage, number);
        if (location->is_compound)
            place_in_compound(&own, usage, location, number < layout->history_count);
        if (keeps_values) {
            own.old_value =
                location->is_open ? SOURCE_LAST_MESSAGE : views_number_value(views, content, bytes);
            own.new_value = location->is_open ? SOURCE_NEW_MESSAGE
                                              : views_number_value(views, effect.content, bytes);
        }
        action->accesses[action->access_count++] = own;
    }
}

static uint8_t contact_of(Way way) {
    return way == WAY_READ ? CONTACT_PLAIN_READ : CONTACT_PLAIN_WRITE;
}

// A step that is made ahead of all others, or within another's edge, must be so. It could otherwise
// come between a write and the reads that were moved back to it.
static bool is_movable(const Action *action, const Operation *operation, bool is_private) {
    if (is_private || operation->kind == OPERATION_TEST || operation->kind == OPERATION_ASSIGN)
        return true;
    if (action->ends || action->object != NO_LOCATION) return false;
    switch (operation->kind) {
    case OPERATION_READ:
        return action->access_count == 1 && action->accesses[0].is_chosen &&
               action->accesses[0].is_atomic;
    case OPERATION_FENCE: return action->fence != ORDER_SEQUENTIAL;
    case OPERATION_CHOOSE:
    case OPERATION_ROUND: return true;
    default: return false;
    }
}

static uint32_t number_action(Views *views, const TableMove *move, uint32_t content) {
    const Tables *tables = views->tables;
    const Entry entry = tables->entries.items[move->first_entry + content];
    const TableState *next =
        &tables->states.items[tables->first_state[move->move.thread] + entry.next];
    const Operation operation = knowledge_operation(views->knowledge, move->from.local);
    Action action = {.object = NO_LOCATION,
                     .section = (uint16_t)layout_find(&views->layout, KEY_OF_SECTION),
                     .thread = move->move.thread,
                     .leaves = CONTACT_COUNT,
                     .enters = CONTACT_COUNT,
                     .ends = next->phase == PHASE_FINISHED};
    if (action.section != NO_LOCATION && (entry.flags & MOVE_ENTERS) != 0)
        action.enters = contact_of((Way)next->way);
    Usage usage;
    if (usage_of(action.thread, &operation, &usage)) {
        if (usage.kind == OPERATION_FENCE) action.fence = usage.order;
        if (usage.kind == OPERATION_LEAVE && action.section != NO_LOCATION)
            action.leaves = contact_of((Way)usage.detail);
        action.life = (uint8_t)usage.life.event;
        if (action.life != LIFE_NONE)
            action.object =
                (uint16_t)layout_find(&views->layout, KEY_OF_OBJECT | usage.life.object);
        // Bookkeeping that only looks tells its thread nothing.
        if (usage.size > 0 && !operation_only_peeks(&operation))
            add_accesses(views, &action, &usage, &operation,
                         cell_content(&tables->cells.list.items[move->cell], content),
                         move->move.alternative);
    }
    action.is_movable = is_movable(&action, &operation, study(views, move).is_private);
    if (views->catalogue->forgets_futility && futility_of_entry(tables, move, content))
        action.futility |= STEP_IS_FUTILE;
    if (views->catalogue->retired != NULL && views->catalogue->retired[next - tables->states.items])
        action.futility |= STEP_RETIRES;
    return interner_add(&views->catalogue->actions, &action, sizeof action);
}

static void load(Views *views, Store *store, uint64_t word) {
    if (views->copy.count == 0 || views->copied != (uint32_t)word)
        shared_interner_get(views->catalogue->memories, (uint32_t)word, &views->copy);
    views->copied = (uint32_t)word;
    store_load(store, views->copy.items, views->copy.count);
}

void views_open(Views *views, uint64_t word) { load(views, &views->source, word); }

// Gives the messages of open locations their own bits again, and numbers what they had.
static uint64_t number_history_moves(Views *views) {
    const Store *store = &views->store;
    const uint8_t *old_counts = views->copy.items;
    ARRAY(uint16_t) moves = {0};
    for (uint32_t location = 0; location < views->layout.history_count; location++) {
        if (!views->layout.locations.items[location].is_open) continue;
        const uint32_t count = store_count(store, location) - 1;
        views->has_too_many_open_messages |= count > MOST_OPEN_MESSAGES || location >= UINT8_MAX;
        ARRAY_PUSH(&moves, (uint16_t)location);
        ARRAY_PUSH(&moves, (uint16_t)count);
        bool has_moved = count + 1 != old_counts[location];
        for (uint32_t index = 0; index < count; index++) {
            Message *message = store_message(store, location, index);
            const uint16_t own = (uint16_t)(1U << index % MOST_OPEN_MESSAGES);
            ARRAY_PUSH(&moves, message->value);
            has_moved |= message->value != own;
            if (message->value != 0) message->value = own;
        }
        if (!has_moved) moves.count -= 2 + count;
    }
    const uint64_t number = moves.count == 0 ? 0
                                             : interner_add(&views->history_moves, moves.items,
                                                            moves.count * sizeof *moves.items);
    if (number > views_history_moves(VIEWS_HISTORY_MOVES)) limits_stop(STOP_MEMORY);
    ARRAY_RELEASE(&moves);
    return number << 32;
}

// Of the working store, which was the last to be loaded; or VIEWS_IMPOSSIBLE at a limit.
static uint64_t number_memory(Views *views) {
    Store *store = &views->store;
    if (store->bytes.count == views->copy.count &&
        memcmp(store->bytes.items, views->copy.items, store->bytes.count) == 0)
        return views->copied;
    if (!store_holds(store)) trim_store(store, views->options.precision);
    for (uint32_t location = 0; location < views->layout.history_count; location++)
        if (store_count(store, location) >= MOST_MESSAGES) limits_stop(STOP_MEMORY);
    const uint64_t history_moves = number_history_moves(views);
    return limits_reached()
               ? VIEWS_IMPOSSIBLE
               : history_moves | shared_interner_add(views->catalogue->memories, store->bytes.items,
                                                     store->bytes.count);
}

uint64_t views_edit(Views *views, uint64_t word, StoreEdit *edit, uint32_t thread) {
    load(views, &views->store, word);
    edit(&views->store, thread);
    return number_memory(views);
}

static uint64_t compute_step(Views *views, uint64_t word, const Action *action, uint32_t message) {
    load(views, &views->store, word);
    const uint32_t findings = rules_apply(&views->store, action, message);
    if ((findings & FINDING_IMPOSSIBLE) != 0) return VIEWS_IMPOSSIBLE;
    if ((findings & FINDING_RACE) != 0 && !views->catalogue->has_seen_race) {
        if (!may_add_to_catalogue(views)) return VIEWS_IMPOSSIBLE;
        views->catalogue->has_seen_race = true;
    }
    const uint64_t next = number_memory(views);
    if (next == VIEWS_IMPOSSIBLE) return next;
    return next | ((findings & FINDING_RACE) != 0 ? VIEWS_RACE : 0) |
           ((findings & FINDING_UNORDERED) != 0 ? VIEWS_UNORDERED : 0);
}

static uint32_t action_of(Views *views, uint32_t number, uint32_t content) {
    const TableMove *move = &views->tables->moves.items[number];
    const uint32_t entry = move->first_entry + content;
    Catalogue *catalogue = views->catalogue;
    if (entry >= catalogue->entry_actions.count || catalogue->entry_actions.items[entry] == 0) {
        if (!may_add_to_catalogue(views)) return NO_ACTION;
        while (catalogue->entry_actions.count <= entry) ARRAY_PUSH(&catalogue->entry_actions, 0);
        catalogue->entry_actions.items[entry] = number_action(views, move, content) + 1;
    }
    return catalogue->entry_actions.items[entry] - 1;
}

Action views_action(Views *views, uint32_t move, uint32_t content) {
    const uint32_t action = action_of(views, move, content);
    return *(const Action *)interner_key(&views->catalogue->actions, action);
}

const Store *views_preview(Views *views, uint64_t word, uint32_t number, uint32_t content,
                           uint32_t message) {
    const uint32_t action = action_of(views, number, content);
    load(views, &views->store, word);
    rules_apply(&views->store, interner_key(&views->catalogue->actions, action), message);
    return &views->store;
}

uint64_t views_step(Views *views, uint64_t word, uint32_t number, uint32_t content,
                    uint32_t message) {
    const uint32_t action = action_of(views, number, content);
    if (action == NO_ACTION) return VIEWS_IMPOSSIBLE;
    if (views->remembered_count < views->most_remembered &&
        views->remembered_count < (size_t)REMEMBERED_FOR_EACH_MEMORY * (uint32_t)word)
        forget_steps(views, 4 * views->remembered_count);
    const uint64_t key = (word << 32 | action << 8 | message) + 1;
    // The steps from one memory lie together.
    Remembered *remembered =
        &views->remembered[((uint32_t)word * REMEMBERED_FOR_EACH_MEMORY +
                            ((action << 8 | message) * UINT32_C(0x9e3779b1) >> 27)) &
                           (views->remembered_count - 1)];
    if (remembered->key == key) return remembered->next;
    const uint64_t next =
        compute_step(views, word, interner_key(&views->catalogue->actions, action), message);
    if (!limits_reached() && !views->is_lacking && action < 1U << 24)
        *remembered = (Remembered){key, next};
    return next;
}

void views_count_ages(Views *views, bool counts) {
    views->store.counts_ages = counts;
    forget_steps(views, FIRST_REMEMBERED);
}

void views_forget_futility(Views *views) {
    views->catalogue->forgets_futility = views->store.skips_futile_steps = true;
    views->catalogue->retired = futility_find_retired(views->tables, &views->layout);
}

void views_skip_futile_steps(Views *views, bool skips) {
    if (!views->catalogue->forgets_futility) return;
    views->store.skips_futile_steps = skips;
    forget_steps(views, FIRST_REMEMBERED);
}

bool views_set_early_reads(Views *views, bool has_them) {
    const bool had_them = views->store.has_early_reads;
    views->store.has_early_reads = has_them;
    if (had_them != has_them) forget_steps(views, FIRST_REMEMBERED);
    return had_them;
}
