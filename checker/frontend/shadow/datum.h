// What a register or some bytes of memory hold under the shadow: a plain number, or a term.
#ifndef PICKLOCK_FRONTEND_SHADOW_DATUM_H
#define PICKLOCK_FRONTEND_SHADOW_DATUM_H

#include "frontend/machine/term.h"

// Nearly every instruction is on plain numbers, and is spent in the few functions that have this.
#define SHADOW_INLINE static inline __attribute__((always_inline))

typedef struct Datum {
    uint64_t bits; // of a term, only its constant bytes
    Term term;     // NO_TERM if it is plain
    uint32_t size;
} Datum;

static inline Datum datum_plain(uint64_t bits, uint32_t size) {
    return (Datum){bits & size_mask(size), NO_TERM, size};
}

Datum datum_of_term(const Terms *terms, Term term);
Term datum_term(Terms *terms, Datum datum);

// What the next functions do if something is open.
Datum datum_bytes_of_term(Terms *terms, Term term, uint32_t first, uint32_t size);
Datum datum_combine_terms(Terms *terms, TermKind kind, Datum left, Datum right);

SHADOW_INLINE Datum datum_bytes(Terms *terms, Datum datum, uint32_t first, uint32_t size) {
    if (datum.term == NO_TERM) return datum_plain(datum.bits >> (8 * first), size);
    return size == datum.size ? datum : datum_bytes_of_term(terms, datum.term, first, size);
}

// The whole with the part in place of its bytes from `first` on.
Datum datum_replace(Terms *terms, Datum whole, uint32_t first, Datum part);

SHADOW_INLINE Datum datum_zero_extend(Terms *terms, Datum datum, uint32_t size) {
    if (datum.term == NO_TERM || datum.size == size) return (Datum){datum.bits, datum.term, size};
    return datum_replace(terms, datum_plain(0, size), 0, datum);
}

Datum datum_sign_extend(Terms *terms, Datum datum, uint32_t size);

// For the kinds from TERM_ADD on. The commonest need no call.
SHADOW_INLINE Datum datum_combine(Terms *terms, TermKind kind, Datum left, Datum right) {
    if (left.term != NO_TERM || right.term != NO_TERM)
        return datum_combine_terms(terms, kind, left, right);
    switch (kind) {
    case TERM_ADD: return datum_plain(left.bits + right.bits, left.size);
    case TERM_SUBTRACT: return datum_plain(left.bits - right.bits, left.size);
    case TERM_AND: return datum_plain(left.bits & right.bits, left.size);
    case TERM_XOR: return datum_plain(left.bits ^ right.bits, left.size);
    case TERM_EQUAL: return datum_plain(left.bits == right.bits, 1);
    case TERM_BELOW: return datum_plain(left.bits < right.bits, 1);
    default:
        return (Datum){term_compute(kind, left.bits, right.bits, left.size), NO_TERM,
                       kind >= TERM_EQUAL ? 1 : left.size};
    }
}

SHADOW_INLINE Datum datum_combine_with(Terms *terms, TermKind kind, Datum left, uint64_t right) {
    return datum_combine(terms, kind, left, datum_plain(right, left.size));
}

// These three give a byte that is 1 or 0.
static inline Datum datum_is_false(Terms *terms, Datum truth) {
    return datum_combine_with(terms, TERM_XOR, truth, 1);
}

static inline Datum datum_is_negative(Terms *terms, Datum datum) {
    return datum_combine_with(terms, TERM_LESS, datum, 0);
}

Datum datum_bit(Terms *terms, Datum datum, uint32_t bit);

// Every bit is its sign.
static inline Datum datum_sign_bits(Terms *terms, Datum datum) {
    return datum_combine_with(terms, TERM_SIGNED_SHIFT_RIGHT, datum, 8 * datum.size - 1);
}

static inline Datum datum_invert(Terms *terms, Datum datum) {
    return datum_combine(terms, TERM_SUBTRACT, datum_plain(UINT64_MAX, datum.size), datum);
}

// The low half of what the two make together, after it is shifted right by at most their size.
Datum datum_shift_pair(Terms *terms, Datum high, Datum low, uint32_t count);

Datum datum_reverse_bytes(Terms *terms, Datum datum);

// The divisor is not zero. A quotient that does not fit wraps.
Datum datum_divide(Terms *terms, Datum dividend, uint64_t divisor, bool has_signs);

// The result of an instruction that has no term of its own: `plain`, if both operands are plain.
Datum datum_opaque(Terms *terms, Datum plain, Datum left, Datum right);

#endif
