// To C's memory model, the bytes of an atomic access are one location. Where accesses of different
// sizes overlap, or one takes two words, all their bytes are one location: a *compound*. A machine
// that heeds memory orders is extended with each compound before any thread can depend on it.
#ifndef PICKLOCK_FRONTEND_MACHINE_COMPOUNDS_H
#define PICKLOCK_FRONTEND_MACHINE_COMPOUNDS_H

#include "base/array.h"
#include "frontend/machine/semantics.h"

enum { LONGEST_COMPOUND = 2 * WORD_SIZE };

// It lies in one word, or begins one.
typedef struct Compound {
    uint64_t address;
    uint32_t size;
} Compound;

typedef ARRAY(Compound) Compounds; // no two overlap

// The least that covers these bytes and each compound that they overlap. `compounds` may be NULL.
Compound compounds_widen(const Compounds *compounds, uint64_t address, uint32_t size);

// Joins it to those that it overlaps. False if that is not a compound.
bool compounds_add(Compounds *compounds, Compound compound);

static inline bool compound_covers(Compound compound, uint64_t address, uint32_t size) {
    return compound.address <= address && address + size <= compound.address + compound.size;
}

// Its bytes in the word that has this address.
static inline Compound compound_in_word(Compound compound, uint64_t address) {
    if (compound.size <= WORD_SIZE) return compound;
    return address < compound.address + WORD_SIZE
               ? (Compound){compound.address, WORD_SIZE}
               : (Compound){compound.address + WORD_SIZE, compound.size - WORD_SIZE};
}

#endif
