// The shadow runs a thread by reading its machine code, the guest library's included, so nothing
// that the thread does with an open value can escape it. It works on the real memory, in which an
// open byte is zero, and keeps the terms on the side.
//
// This part is the same for every processor. One that has a shadow implements `shadow_execute`.
#ifndef PICKLOCK_FRONTEND_SHADOW_SHADOW_H
#define PICKLOCK_FRONTEND_SHADOW_SHADOW_H

#include "frontend/machine/following.h"
#include "frontend/shadow/datum.h"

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

enum { SHADOW_FILTER_SIZE = 512 };

// Start one as (Shadow){.following = following, .terms = following->terms}.
typedef struct Shadow {
    Following *following;
    Terms *terms;
    ARRAY(OpenWord) open_words;
    uint16_t filter[SHADOW_FILTER_SIZE]; // how many of those have each remainder of their number
    Tests tests;                         // that the oracle has answered
    ARRAY(StackStore) stack_stores;      // of the user's code: the latest to each address
    uint64_t instructions;
    bool is_in_user_code;
} Shadow;

void shadow_release(Shadow *shadow);

// Calls `function`, which takes and gives nothing, and follows it until it returns or the run ends.
void shadow_execute(Shadow *shadow, void (*function)(void));

// Comes before each instruction. False if the run has ended.
bool shadow_goes_on(Shadow *shadow, uint64_t code_address);

// Ends the run, at an instruction that is not known.
void shadow_lose(Shadow *shadow);

// The datum as a plain number, which takes a test if it is open. Zero once the run has ended.
uint64_t shadow_ask(Shadow *shadow, Datum datum);

static inline uint64_t shadow_settle(Shadow *shadow, Datum datum) {
    return datum.term == NO_TERM ? datum.bits : shadow_ask(shadow, datum);
}

// Of one to eight bytes, aligned or not. They do nothing once the run has ended.
Datum shadow_load(Shadow *shadow, uint64_t address, uint32_t size);
void shadow_store(Shadow *shadow, uint64_t address, Datum datum);

// A store that may be an assignment of the source, as opposed to a push or a call.
void shadow_assign(Shadow *shadow, uint64_t address, Datum datum);

// What the guest's function at this address gives for its first argument, if it is one of those by
// which the guest speaks to the shadow.
bool shadow_intercepts(Shadow *shadow, uint64_t code_address, Datum argument, Datum *result);

// Appends a hole for each run of open bytes between the two addresses. The first has `offset`.
void shadow_find_holes(Shadow *shadow, uint64_t from, uint64_t to, uint32_t offset, Holes *holes);

// Tells the following which of the user's stores are still there, from this address up.
void shadow_list_local_stores(Shadow *shadow, uint64_t stack_pointer);

#endif
