// A program may compute the very value of the filling, and a mask may leave no sign of it. So looks
// only raise a suspicion, and the stride is then made by its twin too. If that acts on the same
// values, they were all written. Once a twin has masked another value than its thread, every stride
// is suspect. Flipping only the memory up to some birthplace, and halving, tells which it was.
//
// A stride with no twin fails only where it acts on at least four bytes that are all filling.
#include "frontend/compiled/origins.h"

void origins_open(Origins *origins, Runner *runner, const Sites *sites) {
    const uint32_t variables = (uint32_t)sites->variables.count;
    *origins = (Origins){.runner = runner,
                         .twins = {.real = runner,
                                   .stores = &origins->stores,
                                   .variable_count = variables,
                                   .flipped = variables + (INIT_THREAD + 1) * HEAP_SLOTS - 1},
                         .is_trusted = allocate(sites->sites.count, sizeof(bool)),
                         .birthplaces = allocate(sites->sites.count, sizeof(Birthplace))};
    guest.trusted_sites = origins->is_trusted;
    guest.trial = (FillingTrial){0};
}

void origins_forget(Origins *origins) {
    twins_forget(&origins->twins);
    stores_release(&origins->stores);
    interner_release(&origins->judged_strides);
    ARRAY_RELEASE(&origins->judgements);
}

void origins_close(Origins *origins) {
    origins_forget(origins);
    release(origins->is_trusted);
    release(origins->birthplaces);
}

static void make_until(const Origins *origins, const Stride *stride, uint64_t last_use) {
    guest.trial.last_use = last_use;
    runner_make(origins->runner, stride, NULL);
}

static Uses uses_until(const Origins *origins, const Stride *stride, uint64_t last_use) {
    make_until(origins, stride, last_use);
    runner_discard();
    return guest.uses;
}

// Whether the twin has acted on another value by that use. One that stops short has gone astray by
// a pointer, which is a failure of its own.
static bool differs_by(const Origins *origins, Twins *twins, const Stride *stride, uint64_t use) {
    if (!twins_make(twins, stride, use) || guest.uses.count == 0) return false;
    const Uses twin = guest.uses;
    const Uses real = uses_until(origins, stride, twin.count);
    return real.count == twin.count && real.digest != twin.digest;
}

// New twins know all the stores that have come to light since the old ones were made.
static bool differs_with(Origins *origins, Birthplace flipped, const Stride *stride, uint64_t use) {
    Twins twins = {.real = origins->runner,
                   .stores = &origins->stores,
                   .variable_count = origins->twins.variable_count,
                   .flipped = flipped};
    const bool does = differs_by(origins, &twins, stride, use);
    twins_forget(&twins);
    return does;
}

// The first of so many uses that is of an unwritten value, or zero.
static uint64_t find_use(Origins *origins, const Stride *stride, uint64_t count) {
    if (count == 0 || !differs_by(origins, &origins->twins, stride, count)) return 0;
    twins_forget(&origins->twins);
    if (!differs_by(origins, &origins->twins, stride, count) ||
        differs_with(origins, 0, stride, count))
        return 0;
    uint64_t low = 0;
    uint64_t high = count;
    while (high - low > 1) {
        const uint64_t middle = (low + high) / 2;
        *(differs_by(origins, &origins->twins, stride, middle) ? &high : &low) = middle;
    }
    return high;
}

static Birthplace find_birthplace(Origins *origins, const Stride *stride, uint64_t use) {
    Birthplace low = 0;
    Birthplace high = origins->twins.flipped;
    while (high - low > 1) {
        const Birthplace middle = (low + high) / 2;
        *(differs_with(origins, middle, stride, use) ? &high : &low) = middle;
    }
    return high;
}

static void note_birthplace(Origins *origins, const Stride *stride, uint64_t use) {
    uses_until(origins, stride, use);
    Birthplace *birthplace = &origins->birthplaces[guest.operation.site];
    if (*birthplace == 0) *birthplace = find_birthplace(origins, stride, use);
}

static bool convicts(Judgement judgement) {
    return judgement.last_use != 0 && judgement.last_use != UINT64_MAX;
}

// The stride has just been made to its end, and discarded. If it is speculative, the very use does
// not matter.
static Judgement judge(Origins *origins, const Stride *stride, bool is_speculative) {
    Uses real = guest.uses;
    const uint64_t operand = guest.operation.operand;
    guest.trial.filled_takes = real.filled_takes;
    if (!twins_make(&origins->twins, stride, UINT64_MAX)) return (Judgement){0};
    origins->is_wary |= guest.uses.masked_digest != real.masked_digest;
    const bool operands_differ = guest.operation.operand != operand;
    const uint64_t use = guest.uses.digest == real.digest ? 0
                         : is_speculative                 ? real.count
                                                          : find_use(origins, stride, real.count);
    if (use != 0) return (Judgement){.last_use = use};
    for (; real.blatant_site != 0; real = uses_until(origins, stride, UINT64_MAX))
        origins->is_trusted[real.blatant_site] = true;
    return (Judgement){UINT64_MAX, operands_differ};
}

// Tables remember what a stride has led to, so it keeps the first judgement that they can have
// seen.
static Judgement judge_once(Origins *origins, const Stride *stride, bool is_speculative) {
    const uint64_t key[] = {stride->thread, stride->from, stride->answer.value,
                            stride->answer.variant};
    const uint32_t number = interner_find(&origins->judged_strides, key, sizeof key);
    if (number != NOT_INTERNED) return origins->judgements.items[number];
    const bool is_whole = guest.fuel_used <= guest.fuel;
    const Judgement judgement = judge(origins, stride, is_speculative);
    if (convicts(judgement) ? is_speculative : !is_whole) return judgement;
    if (convicts(judgement)) note_birthplace(origins, stride, judgement.last_use);
    interner_add(&origins->judged_strides, key, sizeof key);
    ARRAY_PUSH(&origins->judgements, judgement);
    return judgement;
}

void origins_do_without_twin(Origins *origins) {
    origins->operands_differ = false;
    guest.trial = (FillingTrial){0};
}

bool origins_stores_unwritten(const Origins *origins) {
    const Operation *write = &guest.operation;
    return write->kind == OPERATION_WRITE &&
           (origins->operands_differ || write->operand == (FILLING & size_mask(write->size)));
}

bool origins_make(Origins *origins, const Stride *stride, bool is_speculative) {
    origins_do_without_twin(origins);
    if (!runner_knows_past(origins->runner, stride->from)) {
        stores_note_without_past(&origins->stores,
                                 &runner_snapshot(origins->runner, stride->from)->operation,
                                 stride->answer, origins->is_wary);
        runner_make(origins->runner, stride, NULL);
        return true;
    }
    make_until(origins, stride, UINT64_MAX);
    const bool writes = guest.operation.kind == OPERATION_WRITE;
    if (!guest.uses.is_suspect && !(origins->is_wary && (writes || guest.uses.count > 0)))
        return true;
    runner_discard();
    const Judgement judgement = judge_once(origins, stride, is_speculative);
    origins->operands_differ = judgement.operands_differ;
    make_until(origins, stride, judgement.last_use);
    return !is_speculative || !convicts(judgement);
}
