#include "frontend/compiled/atomic_bytes.h"

// A futex call counts, and so does a try's look at its lock.
static bool is_atomic(const Operation *operation) {
    const bool is_of_futex = operation->kind == OPERATION_UPDATE &&
                             operation->detail >= UPDATE_SLEEP_IF &&
                             operation->order == ORDER_SEQUENTIAL;
    return operation_touches_memory(operation) && operation->size > 0 &&
           (operation->flags & (FLAG_PLAIN | FLAG_UNSIZED | FLAG_ALONE)) == 0 &&
           ((operation->flags & (FLAG_HIDDEN | FLAG_CALL)) == 0 ||
            (operation->flags & FLAG_OBSERVES) != 0 || is_of_futex);
}

bool atomic_bytes_note(AtomicBytes *bytes, const Operation *operation) {
    if (!is_atomic(operation)) return false;
    const uint64_t address = word_address(operation->address);
    const uint32_t number = interner_add(&bytes->addresses, &address, sizeof address);
    if (number == bytes->words.count) ARRAY_PUSH(&bytes->words, (AtomicWord){0});
    AtomicWord *word = &bytes->words.items[number];
    const uint32_t first = 1U << operation->address % WORD_SIZE;
    const uint32_t end = first << operation->size;
    const uint32_t joint = operation->part == 0                 ? 0
                           : (operation->part & PART_HIGH) != 0 ? first
                                                                : end;
    word->ends |= (uint16_t)((first | end) & ~joint);
    word->insides |= (uint16_t)((end - 2 * first) | joint);
    return (word->ends & word->insides & (2 * end - first)) != 0;
}

static Compound run_around(const AtomicBytes *bytes, const Operation *operation) {
    const uint64_t address = word_address(operation->address);
    const uint32_t insides =
        bytes->words.items[interner_find(&bytes->addresses, &address, sizeof address)].insides;
    uint32_t first = operation->address % WORD_SIZE;
    uint32_t end = first + operation->size;
    while (first > 0 && (insides >> first & 1) != 0) first--;
    while (end < WORD_SIZE && (insides >> end & 1) != 0) end++;
    return (Compound){address + first, end - first};
}

void atomic_bytes_request_compound(const AtomicBytes *bytes, const Compounds *compounds,
                                   bool is_mixed, Operation *operation) {
    const bool is_high = (operation->part & PART_HIGH) != 0;
    if (!is_mixed && !is_high) return;
    const Compound needed =
        is_high ? (Compound){operation->address - WORD_SIZE, WORD_SIZE + operation->size}
                : run_around(bytes, operation);
    if (compound_covers(compounds_widen(compounds, needed.address, 1), needed.address, needed.size))
        return;
    *operation = (Operation){.kind = OPERATION_EXTEND,
                             .detail = EXTENSION_COMPOUND,
                             .address = needed.address,
                             .size = (uint16_t)needed.size,
                             .site = operation->site,
                             .phase = operation->phase,
                             .way = operation->way,
                             .flags = operation->flags & FLAG_IN_SECTION};
}

void atomic_bytes_release(AtomicBytes *bytes) {
    interner_release(&bytes->addresses);
    ARRAY_RELEASE(&bytes->words);
}
