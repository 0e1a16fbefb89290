#include "frontend/machine/semantics.h"

#include "guest/address_map.h"

static uint32_t shift_of(uint64_t address) { return 8 * (uint32_t)(address % WORD_SIZE); }

uint64_t content_get(Content content, uint64_t address, uint32_t size) {
    return content.bits >> shift_of(address) & size_mask(size);
}

Content content_put(Content content, uint64_t address, uint32_t size, uint64_t value) {
    const uint64_t mask = size_mask(size) << shift_of(address);
    content.bits = (content.bits & ~mask) | (value << shift_of(address) & mask);
    return content;
}

Content content_flush(Content content, uint64_t address, uint32_t size, uint64_t value) {
    if (IS_ANNEX_FIELD(address, barrier)) value = content_get(content, address, size) - value;
    return content_put(content, address, size, value);
}

static bool is_update(const Operation *operation, UpdateKind first, UpdateKind last) {
    return operation->kind == OPERATION_UPDATE && operation->detail >= first &&
           operation->detail <= last;
}

bool operation_is_final(const Operation *operation) { return operation->kind >= OPERATION_FINISH; }

bool operation_touches_memory(const Operation *operation) {
    return operation->kind >= OPERATION_READ && operation->kind <= OPERATION_UPDATE;
}

bool operation_drains(const Operation *operation) {
    const bool marks =
        operation->detail == UPDATE_TRY_CLEAR && IS_ANNEX_FIELD(operation->address, barrier);
    return (operation->kind == OPERATION_UPDATE && operation->address != CLOCK_ADDRESS && !marks) ||
           (operation->kind == OPERATION_FENCE && operation->order == ORDER_SEQUENTIAL);
}

bool operation_may_block(const Operation *operation) {
    return is_update(operation, UPDATE_AWAIT_CLEAR, UPDATE_AWAIT_CLEAR) ||
           is_update(operation, UPDATE_AWAIT_OTHER, UPDATE_AWAIT_OTHER) ||
           is_update(operation, UPDATE_AWAKE, UPDATE_AWAKE_LATE);
}

bool operation_reads_or_writes(const Operation *operation) {
    return operation_touches_memory(operation) &&
           !is_update(operation, UPDATE_SLEEP, UPDATE_AWAKE_LATE);
}

bool operation_can_race(const Operation *operation) {
    return operation_reads_or_writes(operation) ||
           ((operation->flags & FLAG_MARKS) != 0 && operation->detail != UPDATE_WAKE);
}

bool operation_may_write(const Operation *operation) {
    return operation->kind == OPERATION_WRITE || (operation->flags & FLAG_MARKS) != 0 ||
           is_update(operation, UPDATE_EXCHANGE, UPDATE_AWAIT_OTHER);
}

bool operation_is_store(const Operation *operation) {
    return operation->kind == OPERATION_WRITE || (operation->flags & FLAG_STORE) != 0;
}

bool operation_compares(const Operation *operation) {
    return is_update(operation, UPDATE_COMPARE, UPDATE_COMPARE_WEAK);
}

bool operation_expects(const Operation *operation) {
    return operation_compares(operation) || is_update(operation, UPDATE_SLEEP_IF, UPDATE_SLEEP_IF);
}

bool operation_uses_value(const Operation *operation) {
    return operation_reads_or_writes(operation) || (operation->flags & FLAG_MARKS) != 0;
}

bool operation_can_be_open(const Operation *operation) {
    return operation_reads_or_writes(operation) && (operation->flags & FLAG_MARKS) == 0 &&
           !is_update(operation, UPDATE_TRY_CLEAR, UPDATE_AWAIT_OTHER);
}

Term operation_stored_term(Terms *terms, const Operation *operation, Term old, Term operand) {
    static const TermKind kinds[] = {[UPDATE_ADD] = TERM_ADD,
                                     [UPDATE_SUBTRACT] = TERM_SUBTRACT,
                                     [UPDATE_AND] = TERM_AND,
                                     [UPDATE_OR] = TERM_OR,
                                     [UPDATE_XOR] = TERM_XOR};
    if (!operation_may_write(operation)) return NO_TERM;
    if (is_update(operation, UPDATE_ADD, UPDATE_XOR))
        return term_combine(terms, kinds[operation->detail], old, operand);
    if (is_update(operation, UPDATE_TRY_CLEAR, UPDATE_AWAIT_OTHER))
        return term_combine(terms, TERM_ADD, old, operand);
    if (is_update(operation, UPDATE_NEGATE, UPDATE_NEGATE))
        return term_combine(terms, TERM_SUBTRACT, term_constant(terms, 0, operation->size), old);
    if (!is_update(operation, UPDATE_NAND, UPDATE_NAND)) return operand;
    return term_combine(terms, TERM_SUBTRACT, term_constant(terms, UINT64_MAX, operation->size),
                        term_combine(terms, TERM_AND, old, operand));
}

Term operation_condition_term(Terms *terms, const Operation *operation, Term old, Term expected) {
    if (is_update(operation, UPDATE_TRY_CLEAR, UPDATE_AWAIT_CLEAR))
        return term_combine(terms, TERM_EQUAL, term_combine(terms, TERM_AND, old, expected),
                            term_constant(terms, 0, operation->size));
    return is_update(operation, UPDATE_COMPARE, UPDATE_SLEEP_IF)
               ? term_combine(terms, TERM_EQUAL, old, expected)
               : NO_TERM;
}

static uint64_t combinations(uint64_t count, uint64_t chosen) {
    if (chosen > count) return 0;
    if (chosen > count - chosen) chosen = count - chosen;
    uint64_t result = 1;
    for (uint64_t index = 1; index <= chosen; index++)
        result = result * (count - chosen + index) / index;
    return result;
}

uint32_t operation_alternatives(const Operation *operation, uint32_t thread_count) {
    if (operation_is_final(operation)) return 0;
    if (operation->kind == OPERATION_START && operation->operand != 0) return WAY_COUNT;
    if (operation->kind == OPERATION_CHOOSE) return (uint32_t)operation->operand;
    if (operation->kind == OPERATION_TEST) return 2;
    if (operation->kind == OPERATION_CLOCK) return CLOCK_MOVE_COUNT;
    if (operation->kind != OPERATION_UPDATE) return 1;
    if (operation->is_open && operation_expects(operation)) return VARIANT_UNEQUAL + 1;
    switch (operation->detail) {
    case UPDATE_COMPARE_WEAK:
    case UPDATE_AWAKE_EARLY: return VARIANT_SPURIOUS + 1;
    case UPDATE_AWAKE_TIMED:
    case UPDATE_AWAKE_LATE: return VARIANT_TIMED_OUT + 1;
    case UPDATE_WAKE:
        return operation->operand >= thread_count
                   ? 1
                   : (uint32_t)combinations(thread_count - 1, operation->operand);
    default: return 1;
    }
}

bool operation_is_spurious(const Operation *operation, uint32_t alternative) {
    return alternative == VARIANT_SPURIOUS && operation->kind == OPERATION_UPDATE &&
           operation->detail != UPDATE_WAKE;
}

// Subset number `rank` of those with `count` members.
static uint64_t nth_subset(uint64_t members, uint64_t count, uint64_t rank) {
    uint64_t subset = 0;
    for (; count > 0; members &= members - 1) {
        const uint64_t with_lowest =
            combinations((uint64_t)__builtin_popcountll(members) - 1, count - 1);
        if (rank >= with_lowest) {
            rank -= with_lowest;
            continue;
        }
        subset |= members & (0 - members);
        count--;
    }
    return subset;
}

// The bits of a word's sleepers that the operation concerns.
static uint64_t queue_of(const Operation *operation) {
    if ((operation->flags & FLAG_PRIVATE_QUEUE) != 0) return UINT64_MAX >> QUEUE_SIZE;
    return (operation->flags & FLAG_SHARED_QUEUE) != 0 ? UINT64_MAX << QUEUE_SIZE : UINT64_MAX;
}

static void apply_to_sleepers(const Operation *operation, uint32_t thread, uint32_t alternative,
                              Effect *effect) {
    uint64_t *sleepers = &effect->content.sleepers[operation->address % WORD_SIZE / 4];
    const uint64_t queue = queue_of(operation);
    const bool is_confined = operation->detail != UPDATE_SLEEP_IF && operation->expected != 0;
    const uint64_t me = (queue & (0 - queue)) << (is_confined ? operation->expected - 1 : thread);
    if (operation->detail == UPDATE_SLEEP_IF) {
        if (effect->answer.value == operation->expected) *sleepers |= me;
        return;
    }
    effect->answer = (Answer){0};
    if (operation->detail == UPDATE_SLEEP) {
        *sleepers |= me;
    } else if (is_confined) {
        if ((*sleepers & me) == 0) return;
        *sleepers &= ~me;
        effect->answer.variant = 1;
    } else if (operation->detail == UPDATE_WAKE) {
        const uint64_t asleep = (uint64_t)__builtin_popcountll(*sleepers & queue);
        const uint64_t woken = operation->operand < asleep ? operation->operand : asleep;
        effect->is_enabled = alternative < combinations(asleep, woken);
        if (effect->is_enabled) *sleepers &= ~nth_subset(*sleepers & queue, woken, alternative);
        effect->answer.variant = (uint32_t)woken;
    } else {
        const bool was_woken = (*sleepers & me) == 0;
        effect->is_enabled =
            was_woken == (alternative == VARIANT_NORMAL) ||
            (alternative == VARIANT_TIMED_OUT && operation->detail == UPDATE_AWAKE_LATE);
        effect->answer.variant = alternative;
        // The word may have been put to another use since.
        if (was_woken) return;
        *sleepers &= ~me;
    }
    effect->stores = (operation->flags & FLAG_MARKS) != 0;
    effect->stored = effect->stores && *sleepers != 0 ? SLEEPERS_MARK : 0;
}

static uint64_t updated_value(const Operation *operation, uint64_t old) {
    switch (operation->detail) {
    case UPDATE_EXCHANGE:
    case UPDATE_COMPARE:
    case UPDATE_COMPARE_WEAK: return operation->operand;
    case UPDATE_SUBTRACT: return old - operation->operand;
    case UPDATE_AND: return old & operation->operand;
    case UPDATE_OR: return old | operation->operand;
    case UPDATE_XOR: return old ^ operation->operand;
    case UPDATE_NAND: return ~(old & operation->operand);
    case UPDATE_NEGATE: return 0 - old;
    default: return old + operation->operand;
    }
}

static bool update_succeeds(const Operation *operation, uint64_t old) {
    switch (operation->detail) {
    case UPDATE_COMPARE:
    case UPDATE_COMPARE_WEAK: return old == operation->expected;
    case UPDATE_TRY_CLEAR:
    case UPDATE_AWAIT_CLEAR: return (old & operation->expected) == 0;
    case UPDATE_TRY_OTHER:
    case UPDATE_AWAIT_OTHER: return old != operation->expected;
    default: return true;
    }
}

// It is made as a plain one that finds and leaves zero, and that expects 1 if it is to fail.
static Effect apply_open(Operation operation, uint32_t thread, uint32_t alternative,
                         Content content) {
    const bool is_unequal = alternative == VARIANT_UNEQUAL;
    operation.is_open = false;
    operation.expected = is_unequal;
    if (is_update(&operation, UPDATE_NAND, UPDATE_NAND)) operation.detail = UPDATE_AND;
    if (!is_unequal && alternative >= operation_alternatives(&operation, MAX_THREADS))
        return (Effect){0};
    return operation_apply(&operation, thread, is_unequal ? VARIANT_NORMAL : alternative, content);
}

Effect operation_apply(const Operation *operation, uint32_t thread, uint32_t alternative,
                       Content content) {
    if (operation->is_open) return apply_open(*operation, thread, alternative, content);
    Effect effect = {.is_enabled = true, .content = content, .answer.variant = alternative};
    if (operation->kind == OPERATION_READ || operation->kind == OPERATION_UPDATE)
        effect.answer.value = content_get(content, operation->address, operation->size);
    if (operation->kind == OPERATION_START) {
        effect.is_enabled = alternative == WAY_LOCK || (operation->operand >> alternative & 1) != 0;
    } else if (operation->kind == OPERATION_WRITE) {
        effect.stores = true;
        effect.stored = operation->operand;
    } else if (is_update(operation, UPDATE_SLEEP_IF, UPDATE_AWAKE_LATE)) {
        apply_to_sleepers(operation, thread, alternative, &effect);
    } else if (operation->kind == OPERATION_UPDATE) {
        const bool succeeds = update_succeeds(operation, effect.answer.value);
        const bool is_spurious = alternative == VARIANT_SPURIOUS;
        effect.is_enabled = succeeds || !(is_spurious || operation_may_block(operation));
        effect.stores = succeeds && !is_spurious;
        effect.stored = updated_value(operation, effect.answer.value) & size_mask(operation->size);
    }
    if (effect.stores)
        effect.content =
            content_put(effect.content, operation->address, operation->size, effect.stored);
    return effect;
}

static bool overwrites(const Operation *one, const Operation *other) {
    const bool is_same = operation_is_store(other) && one->address == other->address &&
                         one->size == other->size && one->operand == other->operand;
    return (operation_increments(one) || (operation_merges(one) && !is_same)) &&
           operation_may_write(other);
}

bool operations_race(const Operation *one, const Operation *other) {
    const uint32_t flags = one->flags | other->flags;
    const bool loses_update = overwrites(one, other) || overwrites(other, one);
    return ((flags & FLAG_PLAIN) != 0 || loses_update) && operation_counts_in_races(one) &&
           operation_counts_in_races(other) && operation_can_race(one) &&
           operation_can_race(other) && (operation_may_write(one) || operation_may_write(other)) &&
           operations_overlap(one, other);
}
