#include "frontend/compiled/increments.h"

#include "frontend/machine/semantics.h"

enum {
    MOST_PROBES = 100,     // of one site; for some values the thread goes elsewhere
    MOST_LONG_LOOKS = 100, // likewise, that find no read; a site then gets only short ones
    STEPS_OF_A_SHORT_LOOK = 12,
};

// The steps from the read to the write, latest first.
typedef struct Approach {
    ARRAY(Origin) steps;
    uint32_t count; // zero if there was no such read
    bool has_gap;   // so there may have been one
} Approach;

// A relaxed atomic store is a call.
static bool is_volatile_write(const Program *program, const Operation *operation) {
    return program->machine.is_program && operation->kind == OPERATION_WRITE &&
           operation->order == ORDER_RELAXED &&
           (operation->flags &
            (FLAG_PLAIN | FLAG_HIDDEN | FLAG_CALL | FLAG_ALONE | FLAG_ASSEMBLY)) == 0 &&
           sites_at(&program->instrumented.sites, operation->site)->text == NULL;
}

static Approach approach_of(const Runner *runner, Origin step, const Operation *write,
                            uint32_t most) {
    Approach approach = {0};
    for (uint32_t count = 0; count < most && step.parent != NO_STATE; count++) {
        approach.has_gap = step.has_gap || runner_is_detached(step.parent);
        if (approach.has_gap) break;
        ARRAY_PUSH(&approach.steps, step);
        const Operation *done = &runner_snapshot(runner, step.parent)->operation;
        if (operation_touches_memory(done) && operations_overlap(done, write)) {
            if (done->kind == OPERATION_READ) approach.count = count + 1;
            break;
        }
        step = runner_origin(runner, step.parent);
    }
    return approach;
}

// What the write stores if the read gives this value. False if the thread does not get there.
static bool probe(Runner *runner, const Approach *approach, const Operation *write, uint64_t value,
                  uint64_t *stored) {
    uint32_t left = approach->count - 1;
    const Origin read = approach->steps.items[left];
    guest.trial.last_use = UINT64_MAX;
    const Answer other = {value, read.answer.variant};
    runner_make(runner,
                &(Stride){runner_thread(runner, read.parent), read.parent, other, FULL_FUEL}, NULL);
    for (; left > 0; left--) {
        const Origin step = approach->steps.items[left - 1];
        const Operation *done = &runner_snapshot(runner, step.parent)->operation;
        if (guest.operation.kind != done->kind || guest.operation.site != done->site ||
            guest.operation.address != done->address)
            break;
        runner_continue(step.answer, FULL_FUEL);
    }
    const bool does = left == 0 && guest.operation.kind == OPERATION_WRITE &&
                      guest.operation.site == write->site &&
                      guest.operation.address == write->address;
    *stored = guest.operation.operand;
    runner_discard();
    return does;
}

// For a write that a test keeps from being made twice, as in `if (seen >= sum) balance = seen -
// sum`. The thread is given values nearby. One that only sets or clears bits keeps those that it
// has changed as they are, and lets no bit of the value affect another.
static bool computes_nearby(Runner *runner, const Approach *approach, const Operation *write,
                            uint64_t seen) {
    const uint64_t change = write->operand - seen;
    const uint64_t nearby[] = {seen - change, seen + 1, seen - 1};
    for (size_t index = 0; index < sizeof nearby / sizeof *nearby; index++) {
        const uint64_t value = nearby[index] & size_mask(write->size);
        const uint64_t free_bits = (value ^ seen) & ~(write->operand ^ seen);
        uint64_t stored = 0;
        if (probe(runner, approach, write, value, &stored) &&
            ((stored ^ write->operand) & ~free_bits) != 0)
            return true;
    }
    return false;
}

// The thread is given what it wrote. A store to a bit-field reads its word too, but writes the same
// again. Where it has changed nothing, it has added zero if it passes every bit through.
static bool moves_on(Runner *runner, const Approach *approach, const Operation *write) {
    const Origin read = approach->steps.items[approach->count - 1];
    const Operation *done = &runner_snapshot(runner, read.parent)->operation;
    const Content seen = content_put((Content){0}, done->address, done->size, read.answer.value);
    const Content after = content_put(seen, write->address, write->size, write->operand);
    const uint64_t value = content_get(after, done->address, done->size);
    const uint64_t opposite = ~value & size_mask(done->size);
    uint64_t stored = 0;
    if (value == read.answer.value)
        return probe(runner, approach, write, opposite, &stored) && stored == opposite;
    if (probe(runner, approach, write, value, &stored)) return stored != write->operand;
    return done->address == write->address && done->size == write->size &&
           computes_nearby(runner, approach, write, read.answer.value);
}

// The thread is given other values of the bits that it has left as they were: all of them, and then
// only the lowest or the highest, in case it tests the rest.
static bool keeps_other_bits(Runner *runner, const Approach *approach, const Operation *write) {
    const Origin read = approach->steps.items[approach->count - 1];
    const Operation *done = &runner_snapshot(runner, read.parent)->operation;
    if (done->address != write->address || done->size != write->size) return false;
    const uint64_t kept = ~(read.answer.value ^ write->operand) & size_mask(write->size);
    if (kept == 0) return false;
    const uint64_t changes[] = {kept, kept & -kept, UINT64_C(1) << (63 - __builtin_clzll(kept))};
    for (size_t index = 0; index < COUNT_OF(changes); index++) {
        uint64_t stored = 0;
        if (probe(runner, approach, write, read.answer.value ^ changes[index], &stored) &&
            stored != write->operand)
            return true;
    }
    return false;
}

static WriteKind kind_of(Runner *runner, const Approach *approach, const Operation *write) {
    if (moves_on(runner, approach, write)) return WRITE_INCREMENT;
    return keeps_other_bits(runner, approach, write) ? WRITE_MERGE : WRITE_ORDINARY;
}

LocalState increments_capture(Program *program, LocalState parent, uint32_t unheeded) {
    Runner *runner = &program->runner;
    if (!is_volatile_write(program, &guest.operation))
        return runner_capture(runner, parent, unheeded);
    const Operation write = guest.operation;
    while (program->write_sites.count <= write.site)
        ARRAY_PUSH(&program->write_sites, (WriteSite){0});
    WriteSite *site = &program->write_sites.items[write.site];
    const bool looks_far = site->kind != WRITE_ORDINARY ||
                           (site->long_looks < MOST_LONG_LOOKS && site->probes < MOST_PROBES);
    Approach approach = approach_of(runner, (Origin){.answer = guest.answer, .parent = parent},
                                    &write, looks_far ? UINT32_MAX : STEPS_OF_A_SHORT_LOOK);
    site->long_looks += approach.count == 0 && approach.steps.count > STEPS_OF_A_SHORT_LOOK;
    if (approach.count > 0 || approach.has_gap) guest.operation.detail = (uint16_t)site->kind;
    LocalState state = runner_capture(runner, parent, unheeded);
    if (approach.count > 0 && site->kind != WRITE_INCREMENT && site->probes < MOST_PROBES) {
        site->probes++;
        const WriteKind kind = kind_of(runner, &approach, &write);
        if (kind != WRITE_ORDINARY) {
            site->kind = kind;
            state = runner_with_detail(runner, state, (uint16_t)kind);
        }
    }
    ARRAY_RELEASE(&approach.steps);
    return state;
}
