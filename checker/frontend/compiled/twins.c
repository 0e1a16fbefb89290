// A twin is given the same answers as its thread, but for the bits of shared memory that would be
// flipped. Nothing tells which store a read has met. So a bit is flipped only if the twin of each
// store that gives the byte that value flips it, or if the byte is filling on the heap and has
// none.
#include "frontend/compiled/twins.h"

#include "frontend/machine/semantics.h"

enum { MOST_DEPTH = 64, FILLING_BYTE = FILLING & UINT8_MAX };

// In `states`. A lost twin has gone another way.
#define UNMADE NO_STATE
#define LOST (NO_STATE - 1)

void twins_forget(Twins *twins) {
    runner_forget(&twins->runner);
    text_release(&twins->runner.scratch);
    ARRAY_RELEASE(&twins->states);
    interner_release(&twins->bytes);
    ARRAY_RELEASE(&twins->flips);
}

bool twins_slot_of(const Twins *twins, Birthplace birthplace, HeapPlace *place) {
    const uint32_t number = birthplace - twins->variable_count;
    *place = (HeapPlace){.thread = number / HEAP_SLOTS, .slot = number % HEAP_SLOTS};
    return birthplace >= twins->variable_count;
}

static bool is_hidden_on_heap(const Operation *operation) {
    HeapPlace place;
    return (operation->flags & FLAG_HIDDEN) != 0 && heap_place_of(operation->address, &place);
}

static LocalState twin_of(Twins *twins, LocalState state);

// The library's own stores to the heap only make a block fresh again.
static uint8_t flips_of_store(Twins *twins, LocalState state, uint64_t address, uint8_t fresh) {
    if (state == NO_STATE) return 0;
    const Operation store = runner_snapshot(twins->real, state)->operation;
    if (is_hidden_on_heap(&store)) return fresh;
    const LocalState twin = twin_of(twins, state);
    if (twin == LOST) return 0;
    const Operation *other = &runner_snapshot(&twins->runner, twin)->operation;
    return other->address == store.address
               ? (uint8_t)((store.operand ^ other->operand) >> 8 * (address - store.address))
               : 0;
}

// A store that depends on the byte itself meets the answer that the earlier ones give.
static uint8_t flips_of_stores(Twins *twins, uint64_t address, uint8_t value, uint8_t fresh) {
    const uint64_t key[] = {address, value};
    const uint32_t number = interner_add(&twins->bytes, key, sizeof key);
    if (number == twins->flips.count)
        ARRAY_PUSH(&twins->flips, (Flips){NO_STORE, false, UINT8_MAX});
    Flips *flips = &twins->flips.items[number];
    LocalState state = NO_STATE;
    while (flips->bits != 0 && stores_next(twins->stores, address, value, &flips->latest, &state)) {
        if (!runner_knows_past(twins->real, state)) continue;
        twins->depth++;
        const uint8_t bits =
            twins->depth < MOST_DEPTH ? flips_of_store(twins, state, address, fresh) : 0;
        twins->depth--;
        flips = &twins->flips.items[number];
        flips->bits &= bits;
        flips->is_stored = true;
    }
    return flips->is_stored ? flips->bits : fresh;
}

// The bits of a byte of shared memory that would be flipped, where it has this value.
static uint8_t flips_of(Twins *twins, uint64_t address, uint8_t value) {
    HeapPlace place;
    const bool is_on_heap = heap_place_of(address, &place);
    if (is_on_heap && value == FILLING_BYTE) {
        const Birthplace slot = twins->variable_count + place.thread * HEAP_SLOTS + place.slot;
        return flips_of_stores(twins, address, value, slot <= twins->flipped ? UINT8_MAX : 0);
    }
    const bool has_initial_value =
        is_on_heap ? guest.slot_contents[place.thread][place.slot] != CONTENTS_FILLING
                   : address < STACKS_BASE;
    if (has_initial_value && *(const uint8_t *)pointer_at(address) == value) return 0;
    return flips_of_stores(twins, address, value, 0);
}

static uint64_t flip(Twins *twins, const Operation *read, uint64_t value) {
    uint64_t flips = 0;
    for (uint32_t byte = 0;
         operation_reads_or_writes(read) && read->kind != OPERATION_WRITE && byte < read->size;
         byte++) {
        const uint64_t address = read->address + byte;
        if (is_all_filling(value, read->size) || !stores_are_incomplete(twins->stores, address))
            flips |= (uint64_t)flips_of(twins, address, (uint8_t)(value >> 8 * byte)) << 8 * byte;
    }
    return value ^ flips;
}

// What the library reads from the heap it acts on at once, or else only compares with the filling.
static void make(Twins *twins, Stride stride, LocalState from, bool is_judged, uint64_t last_use) {
    if (stride.from != NO_STATE) {
        const Operation read = runner_snapshot(twins->real, stride.from)->operation;
        if (is_judged || !is_hidden_on_heap(&read))
            stride.answer.value = flip(twins, &read, stride.answer.value);
    }
    stride.from = from;
    guest.trial.flipped = twins->flipped;
    guest.trial.last_use = last_use;
    runner_make(&twins->runner, &stride, NULL);
    guest.trial.flipped = 0;
}

// The twin of its parent has been made.
static LocalState make_twin(Twins *twins, LocalState state) {
    const Origin origin = runner_origin(twins->real, state);
    const Snapshot *real = runner_snapshot(twins->real, state);
    const LocalState from =
        origin.parent != NO_STATE ? twins->states.items[origin.parent] : NO_STATE;
    if (from == LOST) return LOST;
    make(twins, (Stride){real->thread, origin.parent, origin.answer, FULL_FUEL}, from, false,
         UINT64_MAX);
    const bool is_on_course = guest.operation.kind == real->operation.kind &&
                              guest.operation.site == real->operation.site;
    const LocalState twin = runner_capture(&twins->runner, from, 0);
    return is_on_course ? twin : LOST;
}

static LocalState twin_of(Twins *twins, LocalState state) {
    ARRAY(LocalState) unmade = {0};
    for (LocalState at = state; at != NO_STATE && twins->states.items[at] == UNMADE;
         at = runner_origin(twins->real, at).parent)
        ARRAY_PUSH(&unmade, at);
    for (size_t index = unmade.count; index-- > 0;) {
        const LocalState at = unmade.items[index];
        if (twins->states.items[at] != UNMADE) continue;
        const LocalState twin = make_twin(twins, at);
        if (twins->states.items[at] == UNMADE) twins->states.items[at] = twin;
    }
    ARRAY_RELEASE(&unmade);
    return state != NO_STATE ? twins->states.items[state] : NO_STATE;
}

bool twins_make(Twins *twins, const Stride *stride, uint64_t last_use) {
    twins->runner.image = twins->real->image;
    twins->runner.setup_block = twins->real->setup_block;
    twins->runner.setup_locals = twins->real->setup_locals;
    stores_catch_up(twins->stores, twins->real);
    while (twins->states.count < twins->real->origins.count) ARRAY_PUSH(&twins->states, UNMADE);
    const LocalState from = twin_of(twins, stride->from);
    if (from == LOST) return false;
    make(twins, *stride, from, true, last_use);
    runner_discard();
    return true;
}
