#include "frontend/compiled/watch.h"

#include "frontend/compiled/arrival.h"
#include "frontend/machine/semantics.h"
#include "frontend/machine/term_bounds.h"

#include <string.h>

// The shadow is a hundred times slower than the processor, so of a detached run it sees only the
// first few steps from each site, and the first few that have to do with a clock or a scan.
enum { DETACHED_FOLLOWS_OF_A_SITE = 3, DETACHED_FOLLOWS_OF_A_DRAW = 64 };

// The assertion that uses a counter may lie beyond a long loop, which is then not worth following.
enum { MOST_WATCHED_STEPS = 4096 };

// A stride with more ways than this uses the clock for more than to tidy up a time.
enum { MOST_WAYS = 16, MOST_OPEN_TESTS = 8 };

typedef struct UnheededList {
    const UnheededBytes *items;
    size_t count;
} UnheededList;

// One way of a stride under the shadow.
typedef struct Look {
    Watcher *watcher;
    const Stride *stride;
    Terms terms;
    Following following;
    uint32_t outcomes;   // a bit for each test that could go either way
    uint32_t open_tests; // how many of those there have been
    Premises premises;
    ValueSource tested;   // by the first of those, or else by the one that stopped the run
    ValueSource *sources; // of each term
} Look;

static UnheededList list_of(const Watcher *watcher, LocalState state) {
    const uint32_t number =
        state != NO_STATE ? runner_snapshot(watcher->runner, state)->unheeded : 0;
    if (number == 0) return (UnheededList){0};
    return (UnheededList){interner_key(&watcher->lists, number - 1),
                          interner_key_size(&watcher->lists, number - 1) / sizeof(UnheededBytes)};
}

// The one that matters more: a draw of a later kind, or else the first.
static ValueSource graver(const Watcher *watcher, ValueSource one, ValueSource other) {
    const Heeding *heeding = watcher->heeding;
    return one == NO_SOURCE || heeding_kind_of(heeding, other) > heeding_kind_of(heeding, one)
               ? other
               : one;
}

// The unheeded global that the stride begins by reading, or NO_SOURCE. The set-up forgets nothing.
static ValueSource source_read(const Watcher *watcher, const Stride *stride) {
    if (stride->from == NO_STATE) return NO_SOURCE;
    const Operation *done = &runner_snapshot(watcher->runner, stride->from)->operation;
    const ValueSource source =
        done->kind != OPERATION_WRITE ? heeding_source_under(watcher->heeding, done) : NO_SOURCE;
    const GlobalHeeding *global = heeding_global(watcher->heeding, source);
    if (global == NULL || global->standing != STANDING_UNHEEDED) return NO_SOURCE;
    return stride->thread == INIT_THREAD ? global->setup_draw : source;
}

// The gravest of all that the stride has to do with, once it has been made natively.
static ValueSource source_involved(const Watcher *watcher, const Stride *stride) {
    ValueSource source = graver(watcher, source_read(watcher, stride), guest.draw_site);
    const UnheededList list = list_of(watcher, stride->from);
    for (size_t index = 0; index < list.count; index++)
        source = graver(watcher, source, list.items[index].source);
    return source;
}

static void open_bytes(const Watcher *watcher, const Stride *stride, Following *following) {
    const UnheededList list = list_of(watcher, stride->from);
    for (const UnheededBytes *bytes = list.items; bytes != ARRAY_END(&list); bytes++) {
        Draw draw = {
            .source = bytes->source, .is_valid = bytes->is_valid != 0, .bound = bytes->bound};
        memcpy(&draw.value,
               (const uint8_t *)runner_snapshot(watcher->runner, stride->from) + bytes->offset,
               bytes->size);
        ARRAY_PUSH(&following->holes,
                   (Hole){bytes->offset, following_add_draw(following, draw, bytes->size)});
    }
    following->opens_draws = true;
}

static void open_answer(const Watcher *watcher, const Stride *stride, ValueSource source,
                        Following *following) {
    const Operation *read = &runner_snapshot(watcher->runner, stride->from)->operation;
    const Draw draw = {
        .source = source,
        .bound = heeding_bound_of_read(watcher->heeding, source, read, stride->answer.value)};
    following->answer = following_add_draw(following, draw, read->size);
}

void watch_open_draws(const Watcher *watcher, const Stride *stride, Following *following) {
    open_bytes(watcher, stride, following);
    const GlobalHeeding *global = heeding_global(watcher->heeding, source_read(watcher, stride));
    if (global != NULL && global->setup_draw != NO_SOURCE)
        open_answer(watcher, stride, global->setup_draw, following);
}

// A term is made after its operands.
static void trace_sources(Look *look) {
    const uint32_t count = (uint32_t)interner_count(&look->terms.nodes);
    release(look->sources);
    look->sources = allocate(count + 1, sizeof *look->sources);
    for (size_t index = 0; index < look->following.draws.count; index++)
        look->sources[look->following.draws.items[index].term] =
            look->following.draws.items[index].source;
    for (Term term = 1; term <= count; term++) {
        const TermNode node = term_node(&look->terms, term);
        if (node.left != NO_TERM || node.right != NO_TERM)
            look->sources[term] =
                graver(look->watcher, look->sources[node.left], look->sources[node.right]);
    }
}

// A test of the clock is taken each way that it can go. Any other ends the run.
static bool answer_test(void *context, Term term, uint64_t *value) {
    Look *look = context;
    *value = 0;
    trace_sources(look);
    const ValueSource source = look->sources[term];
    if (heeding_kind_of(look->watcher->heeding, source) != DRAW_CLOCK ||
        !term_is_truth(&look->terms, term) || look->open_tests == MOST_OPEN_TESTS) {
        if (look->tested == NO_SOURCE) look->tested = source;
        return false;
    }
    if (!term_can_lie_in(&look->following, &look->premises, term, 1, 1)) return true;
    *value = 1;
    if (!term_can_lie_in(&look->following, &look->premises, term, 0, 0)) return true;
    *value = look->outcomes >> look->open_tests++ & 1;
    ARRAY_PUSH(&look->premises, (Premise){term, *value != 0});
    if (look->tested == NO_SOURCE) look->tested = source;
    return true;
}

static UnheededBytes describe_hole(const Look *look, Hole hole) {
    const Following *following = &look->following;
    UnheededBytes bytes = {hole.offset, look->sources[hole.term], 0,
                           (uint16_t)term_size(&look->terms, hole.term),
                           following_valid_draw(following, hole.term) != NULL};
    if (bytes.size != WORD_SIZE ||
        heeding_kind_of(look->watcher->heeding, bytes.source) != DRAW_CLOCK)
        return bytes;
    const uint64_t most = term_most(following, hole.term);
    bytes.bound = most < UINT32_MAX ? (uint32_t)most + 1 : 0;
    bytes.is_valid = !term_can_lie_in(following, &look->premises, hole.term,
                                      NANOSECONDS_IN_A_SECOND, UINT64_MAX);
    if (bytes.is_valid && most >= NANOSECONDS_IN_A_SECOND) bytes.bound = NANOSECONDS_IN_A_SECOND;
    return bytes;
}

// The bytes are needed only to compare one way with another.
static Arrival arrival_of(const Look *look) {
    Arrival arrival = {0};
    for (size_t index = 0; index < look->following.holes.count; index++)
        ARRAY_PUSH(&arrival.unheeded, describe_hole(look, look->following.holes.items[index]));
    if (look->open_tests == 0) return arrival;
    text_append_bytes(&arrival.bytes, &(Snapshot){.operation = guest.operation}, sizeof(Snapshot));
    if (!operation_is_final(&guest.operation))
        text_append_bytes(&arrival.bytes, pointer_at(guest.stack_pointer),
                          stack_top(look->stride->thread) - guest.stack_pointer);
    return arrival;
}

// What must be moved on before the operation can store these bytes, or NO_SOURCE.
static ValueSource note_store(const Watcher *watcher, const Stride *stride, UnheededBytes bytes) {
    Heeding *heeding = watcher->heeding;
    const ValueSource source = bytes.source;
    const Operation *write = &guest.operation;
    if (write->kind != OPERATION_WRITE || heeding_kind_of(heeding, source) == DRAW_SCAN_COUNT)
        return source;
    ValueSource target = heeding_variable_under(heeding, write);
    if (target == NO_SOURCE && stride->thread != INIT_THREAD) {
        const Range place = {write->address + bytes.offset - offsetof(Operation, operand),
                             bytes.size};
        target = heeding_place_for(heeding, place, source, bytes.is_valid && bytes.bound != 0);
    }
    GlobalHeeding *global = heeding_global(heeding, target);
    if (global == NULL || global->standing == STANDING_HEEDED) return source;
    if (stride->thread == INIT_THREAD) {
        global->standing = STANDING_UNHEEDED;
        global->setup_draw = source;
    }
    if (global->standing == STANDING_PLAIN) return target;
    if (global->has_nanoseconds && !(bytes.is_valid && bytes.bound != 0)) return target;
    global->is_relied_on = true;
    global->draw = graver(watcher, global->draw, heeding_draw_of(heeding, source));
    return NO_SOURCE;
}

// The thread-locals of the set-up go on to main(), and no state tells of them.
static bool outlives_setup(const Stride *stride, uint32_t offset) {
    return stride->thread == INIT_THREAD && guest.operation.kind == OPERATION_FENCE &&
           offset >= sizeof(Snapshot) &&
           guest.stack_pointer + offset - sizeof(Snapshot) >= thread_locals_address(INIT_THREAD);
}

// `scan` is a failed one that the stride had to do with.
static Sighting sight_arrival(Watcher *watcher, const Stride *stride, const Arrival *arrival,
                              ValueSource scan) {
    Sighting sighting = {.ignored = scan};
    ARRAY(UnheededBytes) list = {0};
    for (size_t index = 0; index < arrival->unheeded.count && sighting.request == NO_SOURCE;
         index++) {
        const UnheededBytes bytes = arrival->unheeded.items[index];
        if (bytes.source == scan) sighting.ignored = NO_SOURCE;
        if (outlives_setup(stride, bytes.offset))
            sighting.request = bytes.source;
        else if (bytes.offset < sizeof(Operation))
            sighting.request = note_store(watcher, stride, bytes);
        else
            ARRAY_PUSH(&list, bytes);
    }
    if (list.count > 0)
        sighting.unheeded =
            1 + interner_add(&watcher->lists, list.items, list.count * sizeof *list.items);
    ARRAY_RELEASE(&list);
    return sighting;
}

// Whether the shadow has stopped where the processor did. It has zeros for open values.
static bool agrees_with(Operation native, uint64_t stack_pointer) {
    native.operand = guest.operation.operand;
    native.expected = guest.operation.expected;
    return memcmp(&native, &guest.operation, sizeof native) == 0 &&
           stack_pointer == guest.stack_pointer;
}

// A draw that is heeded costs the proof, so it is followed through some long stretches too.
static uint64_t extra_instructions(Watcher *watcher, ValueSource involved) {
    enum { FUEL_OF_A_LONG_STRIDE = 10000, MOST_LONG_FUEL = 1100000, INSTRUCTIONS_FOR_FUEL = 1000 };
    if (guest.fuel_used < FUEL_OF_A_LONG_STRIDE ||
        watcher->long_fuel + guest.fuel_used > MOST_LONG_FUEL ||
        heeding_kind_of(watcher->heeding, involved) == DRAW_NONE)
        return 0;
    watcher->long_fuel += guest.fuel_used;
    return guest.fuel_used * INSTRUCTIONS_FOR_FUEL;
}

static void follow_way(Look *look, uint64_t extra_instructions) {
    Watcher *watcher = look->watcher;
    look->following = (Following){&look->terms, .oracle = answer_test, .context = look,
                                  .blurs_choices = true, .extra_instructions = extra_instructions};
    open_bytes(watcher, look->stride, &look->following);
    const ValueSource read = source_read(watcher, look->stride);
    if (read != NO_SOURCE) open_answer(watcher, look->stride, read, &look->following);
    runner_discard();
    runner_make(watcher->runner, look->stride, &look->following);
    trace_sources(look);
}

static void release_look(Look *look) {
    release(look->sources);
    ARRAY_RELEASE(&look->premises);
    following_release(&look->following);
    terms_release(&look->terms);
}

// Turns the last test that came out false. False if there is none.
static bool find_next_way(const Look *look, uint32_t *outcomes) {
    const uint32_t unturned = ~look->outcomes & ((1U << look->open_tests) - 1);
    if (unturned == 0) return false;
    const uint32_t last = 1U << (31 - __builtin_clz(unturned));
    *outcomes = (look->outcomes & (last - 1)) | last;
    return true;
}

// Where the shadow is lost or wrong, whatever it was following is heeded.
static Sighting look_at(Watcher *watcher, const Stride *stride, ValueSource involved) {
    const Operation native = guest.operation;
    const uint64_t stack_pointer = guest.stack_pointer;
    const uint64_t extra = extra_instructions(watcher, involved);
    Arrival arrival = {0};
    ValueSource request = NO_SOURCE;
    bool has_way = true;
    for (uint32_t way = 0, outcomes = 0; has_way && request == NO_SOURCE; way++) {
        Look look = {watcher, stride, .outcomes = outcomes};
        follow_way(&look, extra);
        if (look.following.end != FOLLOWING_ARRIVED || !agrees_with(native, stack_pointer) ||
            way == MOST_WAYS) {
            request = look.tested != NO_SOURCE ? look.tested : involved;
        } else if (way == 0) {
            arrival = arrival_of(&look);
        } else {
            Arrival other = arrival_of(&look);
            arrival_merge(&arrival, &other, look.tested);
            arrival_release(&other);
        }
        has_way = find_next_way(&look, &outcomes);
        release_look(&look);
    }
    runner_discard();
    runner_make(watcher->runner, stride, NULL);
    const bool is_of_scan = heeding_kind_of(watcher->heeding, involved) == DRAW_SCAN_COUNT;
    const Sighting sighting =
        request != NO_SOURCE
            ? (Sighting){.request = request}
            : sight_arrival(watcher, stride, &arrival, is_of_scan ? involved : NO_SOURCE);
    arrival_release(&arrival);
    return sighting;
}

// A global that is used as soon as it is first read needs no request.
static Sighting sight(Watcher *watcher, const Stride *stride, ValueSource involved) {
    Heeding *heeding = watcher->heeding;
    const Sighting sighting = look_at(watcher, stride, involved);
    if (heeding_advance_quietly(heeding, sighting.request)) {
        involved = source_involved(watcher, stride);
        return involved != NO_SOURCE ? sight(watcher, stride, involved) : (Sighting){0};
    }
    GlobalHeeding *read = heeding_global(heeding, source_read(watcher, stride));
    if (read != NULL) read->is_relied_on = true;
    return sighting;
}

static Sighting sight_once(Watcher *watcher, const Stride *stride, ValueSource involved) {
    if (watcher->machine->has_assertion &&
        heeding_draw_of(watcher->heeding, involved) == NO_SOURCE &&
        runner_origin(watcher->runner, stride->from).watched_steps > MOST_WATCHED_STEPS)
        return (Sighting){.request = involved};
    const uint64_t key[] = {stride->from,           stride->thread, stride->answer.value,
                            stride->answer.variant, stride->fuel,   guest.heeds_orders};
    const uint32_t number = interner_add(&watcher->strides, key, sizeof key);
    if (number == watcher->sightings.count) {
        const Sighting sighting = sight(watcher, stride, involved);
        ARRAY_PUSH(&watcher->sightings, sighting);
    }
    return watcher->sightings.items[number];
}

static bool can_afford(Watcher *watcher, const Stride *stride, DrawKind kind) {
    const uint32_t site = guest.draw_site != 0
                              ? guest.draw_site
                              : runner_snapshot(watcher->runner, stride->from)->operation.site;
    while (watcher->detached_follows.count <= site) ARRAY_PUSH(&watcher->detached_follows, 0);
    uint32_t *of_site = &watcher->detached_follows.items[site];
    uint32_t *of_run = &watcher->runner->detached[stride->thread].follows;
    uint32_t *count = *of_site < DETACHED_FOLLOWS_OF_A_SITE                        ? of_site
                      : kind >= DRAW_CLOCK && *of_run < DETACHED_FOLLOWS_OF_A_DRAW ? of_run
                                                                                   : NULL;
    if (count != NULL) ++*count;
    return count != NULL;
}

// A detached run forgets no write, so its globals have their true values. What it draws unseen
// is treated as if it were heeded: a failure may be due to the clock, or to the sample.
static void lose_sight(Watcher *watcher, ValueSource involved) {
    const Heeding *heeding = watcher->heeding;
    if (heeding_kind_of(heeding, involved) == DRAW_CLOCK)
        watcher->lost_clock = heeding_draw_of(heeding, involved);
    watcher->machine->unwatched_samples += heeding->draws[guest.draw_site] == DRAW_RANDOM;
}

uint32_t watch_stride(Watcher *watcher, const Stride *stride) {
    const ValueSource involved = source_involved(watcher, stride);
    if (involved == NO_SOURCE || watcher->machine->watch == WATCH_NOTHING) return 0;
    const DrawKind kind = heeding_kind_of(watcher->heeding, involved);
    if (kind == DRAW_NONE && watcher->machine->watch == WATCH_DRAWS) return 0;
    const bool is_detached = runner_is_detached(stride->from);
    if (is_detached && !can_afford(watcher, stride, kind)) {
        lose_sight(watcher, involved);
        return 0;
    }
    const Sighting sighting = is_detached || stride->thread == INIT_THREAD
                                  ? sight(watcher, stride, involved)
                                  : sight_once(watcher, stride, involved);
    Operation *operation = &guest.operation;
    if (sighting.request != NO_SOURCE) {
        heeding_request(operation, sighting.request);
        if (stride->thread == INIT_THREAD) operation->site = sighting.request;
    } else if (sighting.ignored != NO_SOURCE && operation->kind != OPERATION_EXTEND) {
        *operation = (Operation){.kind = OPERATION_REFUSE,
                                 .detail = (uint16_t)guest.scan_refusal,
                                 .site = sighting.ignored,
                                 .phase = operation->phase};
    }
    return operation_is_final(operation) ? 0 : sighting.unheeded;
}

void watch_doubt_failure(const Watcher *watcher) {
    if (guest.operation.kind == OPERATION_FAIL && watcher->lost_clock != NO_SOURCE &&
        watcher->machine->watch != WATCH_NOTHING)
        heeding_request(&guest.operation, watcher->lost_clock);
}

void watch_forget(Watcher *watcher) {
    interner_release(&watcher->lists);
    interner_release(&watcher->strides);
    ARRAY_RELEASE(&watcher->sightings);
    ARRAY_RELEASE(&watcher->detached_follows);
    watcher->long_fuel = 0;
    watcher->lost_clock = NO_SOURCE;
}
