// What each operation does to the one word of memory that it touches. Store buffers are not in
// here: a memory model decides when an operation meets memory, and this says what happens then.
#ifndef PICKLOCK_FRONTEND_MACHINE_SEMANTICS_H
#define PICKLOCK_FRONTEND_MACHINE_SEMANTICS_H

#include "frontend/machine/term.h"

#include <stdbool.h>

// An aligned word of shared memory.
typedef struct Content {
    uint64_t bits;
    uint64_t sleepers[2]; // a bit for each thread asleep on its low half, and on its high half
} Content;

typedef struct Effect {
    bool is_enabled;
    bool stores; // `stored` was written to the operation's bytes
    uint64_t stored;
    Answer answer;
    Content content; // the word afterwards
} Effect;

static inline uint64_t word_address(uint64_t address) { return address - address % WORD_SIZE; }

static inline bool bytes_overlap(uint64_t address, uint64_t size, uint64_t other_address,
                                 uint64_t other_size) {
    return address < other_address + other_size && other_address < address + size;
}

uint64_t content_get(Content content, uint64_t address, uint32_t size);
Content content_put(Content content, uint64_t address, uint32_t size, uint64_t value);

// The word once a buffered write has reached it. One that ends a mark for membarrier() subtracts.
Content content_flush(Content content, uint64_t address, uint32_t size, uint64_t value);

bool operation_is_final(const Operation *operation);
bool operation_touches_memory(const Operation *operation);

// Whether it waits for an empty store buffer. A fence that is weaker than seq_cst does not, and nor
// does a move of the clock, or a mark for membarrier().
bool operation_drains(const Operation *operation);

// Whether what is in memory can disable it.
bool operation_may_block(const Operation *operation);

// Whether it reads or writes the bytes themselves, as opposed to only their sleepers.
bool operation_reads_or_writes(const Operation *operation);
bool operation_may_write(const Operation *operation);

// Whether the real call touches the bytes then, so that a plain access can race with it. A wait on
// a condition does, as it begins and as it ends.
bool operation_can_race(const Operation *operation);

// Whether it writes without looking: a store of any memory order, but no read-modify-write.
bool operation_is_store(const Operation *operation);

// Whether it is a compare-exchange.
bool operation_compares(const Operation *operation);

// Whether it is that, or sleeps only if it finds what it expects.
bool operation_expects(const Operation *operation);

// Whether the bytes matter to it or are changed by it; and whether it can do without knowing them,
// as one that blocks on them cannot.
bool operation_uses_value(const Operation *operation);
bool operation_can_be_open(const Operation *operation);

// What one that reads or writes stores, if it does; NO_TERM if it never does.
Term operation_stored_term(Terms *terms, const Operation *operation, Term old, Term operand);

// The comparison that decides what it does with the value that it finds; NO_TERM if there is none.
Term operation_condition_term(Terms *terms, const Operation *operation, Term old, Term expected);

// The ways in which it can go: choices, sets of sleepers to wake, spurious failure.
uint32_t operation_alternatives(const Operation *operation, uint32_t thread_count);
bool operation_is_spurious(const Operation *operation, uint32_t alternative);

Effect operation_apply(const Operation *operation, uint32_t thread, uint32_t alternative,
                       Content content);

// The library's bookkeeping is no party to a race, but its plain accesses to the user's memory are.
static inline bool operation_counts_in_races(const Operation *operation) {
    return (operation->flags & FLAG_ALONE) == 0 &&
           (operation->flags & (FLAG_HIDDEN | FLAG_PLAIN)) != FLAG_HIDDEN;
}

static inline bool operations_overlap(const Operation *one, const Operation *other) {
    return bytes_overlap(one->address, one->size, other->address, other->size);
}

static inline bool operation_increments(const Operation *operation) {
    return operation->kind == OPERATION_WRITE && operation->detail == WRITE_INCREMENT;
}

static inline bool operation_merges(const Operation *operation) {
    return operation->kind == OPERATION_WRITE && operation->detail == WRITE_MERGE;
}

// Whether the two operations conflict, and one of them is neither atomic nor volatile; or both
// write, and one is an increment or a merge, which can so overwrite the other.
bool operations_race(const Operation *one, const Operation *other);

// A hidden read that acquires nothing.
static inline bool operation_only_peeks(const Operation *operation) {
    return operation->kind == OPERATION_READ && (operation->flags & FLAG_HIDDEN) != 0 &&
           operation->order == ORDER_RELAXED && operation->part == 0;
}

// A part of a wide access that only carries a word of its value, while another stands for it.
static inline bool part_only_carries(uint32_t part, uint32_t flags) {
    return (part & PART_HIGH) != 0 || (part != 0 && (flags & FLAG_HIDDEN) != 0);
}

static inline bool operation_only_carries(const Operation *operation) {
    return part_only_carries(operation->part, operation->flags);
}

#endif
