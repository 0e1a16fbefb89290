// A program may compute the very value of the filling, above all in a single byte. So the thread is
// run again from its start, with every bit of the filling flipped. If the value at the same use is
// then flipped too, it was never written. A byte that the thread has read from shared memory is
// flipped if each store of the filling to that byte would be, or if it is on the heap and has none.
//
// Flipping only the memory up to some birthplace, and halving, then tells which it was.
#include "frontend/compiled/origins.h"

#include "frontend/machine/semantics.h"

enum { MOST_DEPTH = 64, FILLING_BYTE = FILLING & UINT8_MAX };

typedef ARRAY(Origin) History; // latest first

typedef struct Trial {
    Origins *origins;
    uint64_t fuel;
    Birthplace flipped; // and all before it
    Interner bytes;     // that have been asked about
    ARRAY(uint8_t) answers;
    uint32_t depth;
} Trial;

void origins_open(Origins *origins, Runner *runner, const Sites *sites) {
    const size_t count = sites->sites.count;
    *origins = (Origins){.runner = runner,
                         .variable_count = (uint32_t)sites->variables.count,
                         .is_excused = allocate(count, sizeof(bool)),
                         .is_excused_without_past = allocate(count, sizeof(bool)),
                         .birthplaces = allocate(count, sizeof(Birthplace))};
    origins_forget_past(origins);
    for (size_t site = 0; site < count; site++)
        origins->is_excused_without_past[site] = sites->sites.items[site].layout.use_is_masked;
}

void origins_close(Origins *origins) {
    release(origins->is_excused);
    release(origins->is_excused_without_past);
    release(origins->birthplaces);
    interner_release(&origins->stored_without_past);
}

void origins_forget_past(const Origins *origins) {
    guest.trusted_sites = origins->is_excused_without_past;
    guest.trusts_narrow_values = true;
}

static bool stores_at(const Operation *operation, uint64_t address, uint8_t byte) {
    const uint64_t offset = address - operation->address;
    return operation_may_write(operation) && offset < operation->size &&
           (uint8_t)(operation->operand >> 8 * offset) == byte;
}

// A wider one is mostly padding, and one that has just been read is a copy.
void origins_note_without_past(Origins *origins) {
    const Operation *operation = &guest.operation;
    if (operation->kind != OPERATION_WRITE || operation->size > sizeof(uint16_t) ||
        operation->operand != (FILLING & size_mask(operation->size)) ||
        operation->operand == guest.answer.value)
        return;
    for (uint64_t address = operation->address; address < operation->address + operation->size;
         address++)
        interner_add(&origins->stored_without_past, &address, sizeof address);
}

static bool is_hidden_on_heap(const Operation *operation) {
    HeapPlace place;
    return (operation->flags & FLAG_HIDDEN) != 0 && heap_place_of(operation->address, &place);
}

static Birthplace birthplace_of_slot(const Origins *origins, HeapPlace place) {
    return origins->variable_count + place.thread * HEAP_SLOTS + place.slot;
}

bool origins_slot_of(const Origins *origins, Birthplace birthplace, HeapPlace *place) {
    const uint32_t number = birthplace - origins->variable_count;
    *place = (HeapPlace){.thread = number / HEAP_SLOTS, .slot = number % HEAP_SLOTS};
    return birthplace >= origins->variable_count;
}

static void recall(const Runner *runner, Origin last, History *history) {
    for (Origin origin = last; origin.parent != NO_STATE;
         origin = runner_origin(runner, origin.parent))
        ARRAY_PUSH(history, origin);
}

static uint8_t flips_of(Trial *trial, uint64_t address, uint8_t value);

// What the library reads from the heap it acts on at once, or else only compares with the filling.
static void flip_answers(Trial *trial, History *history) {
    for (Origin *origin = history->items; origin != ARRAY_END(history); origin++) {
        const Operation read = runner_snapshot(trial->origins->runner, origin->parent)->operation;
        if (is_hidden_on_heap(&read) && origin != history->items) continue;
        for (uint32_t byte = 0; operation_touches_memory(&read) && byte < read.size; byte++) {
            const uint8_t value = (uint8_t)(origin->answer.value >> 8 * byte);
            if ((value & FILLING_TRACE) == FILLING_TRACE && value != UINT8_MAX)
                origin->answer.value ^= (uint64_t)flips_of(trial, read.address + byte, value)
                                        << 8 * byte;
        }
    }
}

// Leaves the thread's last operation in `guest`. False if it has gone another way.
static bool run_again(Trial *trial, uint32_t thread, History *history, uint64_t last_use) {
    Runner *runner = trial->origins->runner;
    flip_answers(trial, history);
    guest.trial = (FillingTrial){trial->flipped, history->count == 0 ? last_use : UINT64_MAX};
    runner_make(runner, &(Stride){thread, NO_STATE, .fuel = trial->fuel}, NULL);
    bool is_on_course = true;
    for (size_t index = history->count; is_on_course && index-- > 0;) {
        const Operation *before = &runner_snapshot(runner, history->items[index].parent)->operation;
        is_on_course = guest.operation.kind == before->kind && guest.operation.site == before->site;
        if (index == 0) guest.trial.last_use = last_use;
        if (is_on_course) runner_continue(history->items[index].answer, trial->fuel);
    }
    guest.trial = (FillingTrial){0};
    runner_discard();
    return is_on_course;
}

static uint8_t flips_of_store(Trial *trial, LocalState state, uint64_t address, uint8_t value) {
    const Runner *runner = trial->origins->runner;
    History history = {0};
    recall(runner, runner_origin(runner, state), &history);
    const bool arrives = run_again(trial, runner_thread(runner, state), &history, UINT64_MAX) &&
                         address - guest.operation.address < guest.operation.size;
    ARRAY_RELEASE(&history);
    return arrives ? value ^ (uint8_t)(guest.operation.operand >>
                                       8 * (address - guest.operation.address))
                   : 0;
}

// Whether the step to the state was an update that may have left the filling in the byte. A state
// tells only of the first value that led to it, which will do for all but narrow ones.
static bool computes_at(const Runner *runner, LocalState state, uint64_t address) {
    const LocalState parent = runner_origin(runner, state).parent;
    if (parent == NO_STATE || runner_snapshot(runner, state)->operation.kind == OPERATION_FAIL)
        return false;
    const Operation *done = &runner_snapshot(runner, parent)->operation;
    const uint64_t offset = address - done->address;
    if (done->kind != OPERATION_UPDATE || done->detail < UPDATE_ADD ||
        done->detail > UPDATE_NEGATE || offset >= done->size)
        return false;
    const Content found = content_put((Content){0}, done->address, done->size,
                                      runner_origin(runner, state).answer.value);
    return done->size < sizeof(int) ||
           operation_apply(done, 0, 0, found).stored == (FILLING & size_mask(done->size));
}

// One store from each site will do. `fresh` is the answer for a byte that no store has reached.
static uint8_t flips_of_stores(Trial *trial, uint64_t address, uint8_t value, uint8_t fresh) {
    const Runner *runner = trial->origins->runner;
    Interner sites = {0};
    uint8_t flips = UINT8_MAX;
    for (LocalState state = 0; flips != 0 && state < runner->origins.count; state++) {
        const Operation operation = runner_snapshot(runner, state)->operation;
        if (computes_at(runner, state, address))
            flips = 0;
        else if (stores_at(&operation, address, value) && runner_knows_past(runner, state) &&
                 interner_is_new(&sites, &operation.site, sizeof operation.site))
            flips &= is_hidden_on_heap(&operation) ? fresh
                                                   : flips_of_store(trial, state, address, value);
    }
    if (interner_count(&sites) == 0) flips &= fresh;
    interner_release(&sites);
    return flips;
}

// The bits of a byte of shared memory that would be flipped, where it has this value.
static uint8_t flips_of(Trial *trial, uint64_t address, uint8_t value) {
    const Origins *origins = trial->origins;
    const uint64_t key[] = {address, value};
    const uint32_t number = interner_add(&trial->bytes, key, sizeof key);
    if (number < trial->answers.count) return trial->answers.items[number];
    HeapPlace place;
    const bool is_honest =
        interner_find(&origins->stored_without_past, &address, sizeof address) != NOT_INTERNED;
    const bool is_fresh = !is_honest && value == FILLING_BYTE && heap_place_of(address, &place) &&
                          birthplace_of_slot(origins, place) <= trial->flipped;
    const uint8_t fresh = is_fresh ? UINT8_MAX : 0;
    // A store that depends on the byte itself adds no flip of its own.
    ARRAY_PUSH(&trial->answers, fresh);
    if (is_honest || trial->depth == MOST_DEPTH) return fresh;
    trial->depth++;
    const uint8_t flips = flips_of_stores(trial, address, value, fresh);
    trial->depth--;
    return trial->answers.items[number] = flips;
}

static bool use_is_flipped(Origins *origins, const Stride *stride, uint64_t use,
                           Birthplace flipped) {
    Trial trial = {.origins = origins, .fuel = UINT32_MAX, .flipped = flipped};
    History history = {0};
    recall(origins->runner, (Origin){.answer = stride->answer, .parent = stride->from}, &history);
    const bool is = !run_again(&trial, stride->thread, &history, use) || guest.use.count != use ||
                    guest.use.is_flipped;
    ARRAY_RELEASE(&history);
    interner_release(&trial.bytes);
    ARRAY_RELEASE(&trial.answers);
    return is;
}

// Zero if the value was written after all.
static Birthplace find_birthplace(Origins *origins, const Stride *stride, uint64_t use) {
    Birthplace low = 0;
    Birthplace high = origins->variable_count + (INIT_THREAD + 1) * HEAP_SLOTS - 1;
    if (!use_is_flipped(origins, stride, use, high)) return 0;
    while (high - low > 1) {
        const Birthplace middle = (low + high) / 2;
        *(use_is_flipped(origins, stride, use, middle) ? &high : &low) = middle;
    }
    return high;
}

static bool has_stopped_at_use(void) {
    return guest.operation.kind == OPERATION_FAIL && guest.operation.detail == FAILURE_UNWRITTEN;
}

// Tables remember what a stride has led to, so a site keeps the first judgement that it gets.
bool origins_make(Origins *origins, const Stride *stride, bool is_speculative) {
    guest.trusted_sites = origins->is_excused;
    guest.trusts_narrow_values = false;
    if (runner_is_detached(stride->from)) origins_forget_past(origins);
    runner_make(origins->runner, stride, NULL);
    while (has_stopped_at_use() && !guest.trusts_narrow_values) {
        const uint32_t site = guest.operation.site;
        const uint64_t use = guest.use.count;
        if (is_speculative || origins->birthplaces[site] != 0) return !is_speculative;
        runner_discard();
        if (runner_knows_past(origins->runner, stride->from)) {
            origins->birthplaces[site] = find_birthplace(origins, stride, use);
            origins->is_excused[site] = origins->is_excused_without_past[site] =
                origins->birthplaces[site] == 0;
        } else {
            origins_forget_past(origins);
        }
        runner_make(origins->runner, stride, NULL);
    }
    return true;
}
