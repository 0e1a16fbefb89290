// The shadow runs a thread by reading its machine code, the guest library's included, so nothing
// that the thread does with an open value can escape it. It works on the real memory, in which an
// open byte is zero, and keeps the terms on the side.
//
// This part is the same for every processor. One that has a shadow implements `shadow_execute`.
#ifndef PICKLOCK_FRONTEND_SHADOW_SHADOW_H
#define PICKLOCK_FRONTEND_SHADOW_SHADOW_H

#include "frontend/machine/following.h"
#include "frontend/shadow/flags.h"
#include "guest/address_map.h"

// An aligned word that has an open byte.
typedef struct OpenWord {
    uint64_t address;
    Term term;
} OpenWord;

typedef struct Tests {
    Interner terms;
    ARRAY(uint64_t) values;
} Tests;

typedef struct StackStore {
    uint64_t address;
    uint64_t code_address;
    Datum datum;
} StackStore;

enum { SHADOW_FILTER_SIZE = 512, SHADOW_MOST_INSTRUCTIONS = 10000000 }; // a tenth of a second

// Start one with its first three members, and zeros.
typedef struct Shadow {
    Following *following;
    Terms *terms;      // the following's
    uint64_t code_end; // of the user's image
    ARRAY(OpenWord) open_words;
    uint16_t filter[SHADOW_FILTER_SIZE]; // how many of those have each remainder of their number
    Tests tests;                         // that the oracle has answered
    ARRAY(StackStore) stack_stores;      // of the user's code: the latest to each address
    OpenFlags saved_flags;
    uint64_t instructions;
    bool is_in_user_code;
    bool has_ended;
} Shadow;

void shadow_release(Shadow *shadow);

// What the processor's part keeps of the code from one run to the next. It starts as NULL, and is
// good for as long as the code is loaded. Its owner releases it.
typedef struct KnownCode KnownCode;

// Calls `function`, which takes and gives nothing, and follows it until it returns or the run ends.
void shadow_execute(Shadow *shadow, KnownCode **known, void (*function)(void));

// Ends the run, at an instruction that is not known.
void shadow_lose(Shadow *shadow);

// Of the user's memory, the processor would run only the code and the stubs of its imports.
static inline bool shadow_may_execute(const Shadow *shadow, uint64_t address) {
    return is_in_map(address) ? address - IMPORTS_BASE < shadow->code_end - IMPORTS_BASE
                              : address != 0;
}

// Comes before each instruction. False if the run has ended.
static inline bool shadow_goes_on(Shadow *shadow, uint64_t code_address) {
    if (++shadow->instructions > SHADOW_MOST_INSTRUCTIONS &&
        shadow->instructions > SHADOW_MOST_INSTRUCTIONS + shadow->following->extra_instructions)
        shadow_lose(shadow);
    if (shadow->has_ended) return false;
    shadow->is_in_user_code = code_address - IMAGE_BASE < IMAGE_SIZE;
    if (shadow->is_in_user_code)
        shadow->following->code_address = shadow->terms->code_address = code_address;
    return true;
}

// The datum as a plain number, which takes a test if it is open. Zero once the run has ended.
uint64_t shadow_ask(Shadow *shadow, Datum datum);

static inline uint64_t shadow_settle(Shadow *shadow, Datum datum) {
    return datum.term == NO_TERM ? datum.bits : shadow_ask(shadow, datum);
}

// For the operands of a sum. An open index is settled as soon as it is added to an address: it will
// have to be in the end, and the guest library would first test the sum some thirty times.
void shadow_settle_open_index(Shadow *shadow, Datum *one, Datum *other);

static inline void shadow_settle_index(Shadow *shadow, Datum *one, Datum *other) {
    if (one->term != NO_TERM || other->term != NO_TERM)
        shadow_settle_open_index(shadow, one, other);
}

// What the three functions after them do, in any case.
Datum shadow_load_in_full(Shadow *shadow, uint64_t address, uint32_t size);
void shadow_store_in_full(Shadow *shadow, uint64_t address, Datum datum);
void shadow_assign_in_full(Shadow *shadow, uint64_t address, Datum datum);

// Whether the run goes on, and the bytes are in one word that is sure to be plain.
SHADOW_INLINE bool shadow_is_plain(const Shadow *shadow, uint64_t address, uint32_t size) {
    return !shadow->has_ended && address % WORD_SIZE + size <= WORD_SIZE &&
           shadow->filter[address / WORD_SIZE % SHADOW_FILTER_SIZE] == 0;
}

// The code that is followed has made sure of its addresses, as it has when it runs by itself.
#define SHADOW_UNCHECKED static inline __attribute__((no_sanitize("address", "thread")))
typedef uint64_t __attribute__((may_alias)) AnyWord;

// These two are for bytes that lie in one word. The rest of it is written back as it was.
SHADOW_UNCHECKED uint64_t shadow_peek(uint64_t address, uint32_t size) {
    const AnyWord *word = pointer_at(address - address % WORD_SIZE);
    return *word >> (8 * (address % WORD_SIZE)) & size_mask(size);
}

SHADOW_UNCHECKED void shadow_poke(uint64_t address, uint32_t size, uint64_t bits) {
    AnyWord *word = pointer_at(address - address % WORD_SIZE);
    const uint64_t shift = 8 * (address % WORD_SIZE);
    *word = size == WORD_SIZE ? bits : (*word & ~(size_mask(size) << shift)) | bits << shift;
}

// Of one to eight bytes, aligned or not. They do nothing once the run has ended.
SHADOW_INLINE Datum shadow_load(Shadow *shadow, uint64_t address, uint32_t size) {
    return shadow_is_plain(shadow, address, size) ? datum_plain(shadow_peek(address, size), size)
                                                  : shadow_load_in_full(shadow, address, size);
}

SHADOW_INLINE void shadow_store(Shadow *shadow, uint64_t address, Datum datum) {
    if (datum.term == NO_TERM && shadow_is_plain(shadow, address, datum.size))
        shadow_poke(address, datum.size, datum.bits);
    else
        shadow_store_in_full(shadow, address, datum);
}

// A store that may be an assignment of the source, as opposed to a push or a call.
SHADOW_INLINE void shadow_assign(Shadow *shadow, uint64_t address, Datum datum) {
    if (shadow->is_in_user_code)
        shadow_assign_in_full(shadow, address, datum);
    else
        shadow_store(shadow, address, datum);
}

// What guest_glance() gives. The processor's part calls this in its place.
Datum shadow_glance(Shadow *shadow, Datum argument);

// What a conditional move gives.
Datum shadow_choose(Shadow *shadow, Datum condition, Datum chosen, Datum otherwise);

// Appends a hole for each run of open bytes between the two addresses. The first has `offset`.
void shadow_find_holes(Shadow *shadow, uint64_t from, uint64_t to, uint32_t offset, Holes *holes);

// Tells the following which of the user's stores are still there, from this address up.
void shadow_list_local_stores(Shadow *shadow, uint64_t stack_pointer);

#endif
