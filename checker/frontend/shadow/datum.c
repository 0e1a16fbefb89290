#include "frontend/shadow/datum.h"

// A value in several parts is a chain of joins, each with one of them on its left.
static uint64_t constant_bytes(const Terms *terms, TermNode node) {
    if (node.kind != TERM_JOIN) return node.kind == TERM_CONSTANT ? node.number : 0;
    const TermNode low = term_node(terms, node.left);
    return constant_bytes(terms, low) | constant_bytes(terms, term_node(terms, node.right))
                                            << (8 * low.size);
}

Datum datum_of_term(const Terms *terms, Term term) {
    const TermNode node = term_node(terms, term);
    return (Datum){constant_bytes(terms, node), node.kind == TERM_CONSTANT ? NO_TERM : term,
                   node.size};
}

Term datum_term(Terms *terms, Datum datum) {
    return datum.term != NO_TERM ? datum.term : term_constant(terms, datum.bits, datum.size);
}

Datum datum_bytes_of_term(Terms *terms, Term term, uint32_t first, uint32_t size) {
    return datum_of_term(terms, term_bytes(terms, term, first, size));
}

Datum datum_combine_terms(Terms *terms, TermKind kind, Datum left, Datum right) {
    return datum_of_term(
        terms, term_combine(terms, kind, datum_term(terms, left), datum_term(terms, right)));
}

Datum datum_replace(Terms *terms, Datum whole, uint32_t first, Datum part) {
    if (part.size == whole.size) return part;
    if (whole.term != NO_TERM || part.term != NO_TERM)
        return datum_of_term(
            terms, term_replace(terms, datum_term(terms, whole), first, datum_term(terms, part)));
    whole.bits = (whole.bits & ~(size_mask(part.size) << (8 * first))) | part.bits << (8 * first);
    return whole;
}

Datum datum_sign_extend(Terms *terms, Datum datum, uint32_t size) {
    if (datum.term == NO_TERM)
        return datum_plain((uint64_t)with_sign(datum.bits, datum.size), size);
    if (size == datum.size) return datum;
    const Datum top = datum_bytes(terms, datum, datum.size - 1, 1);
    if (top.term == NO_TERM)
        return datum_replace(terms, datum_plain(top.bits > INT8_MAX ? UINT64_MAX : 0, size), 0,
                             datum);
    return datum_of_term(
        terms, term_make(terms, (TermNode){0, datum.term, NO_TERM, TERM_SIGN_EXTEND, size}));
}

Datum datum_bit(Terms *terms, Datum datum, uint32_t bit) {
    if (bit == 8 * datum.size - 1) return datum_is_negative(terms, datum);
    const Datum byte = datum_bytes(terms, datum, bit / 8, 1);
    return datum_combine_with(terms, TERM_AND,
                              datum_combine_with(terms, TERM_SHIFT_RIGHT, byte, bit % 8), 1);
}

Datum datum_shift_pair(Terms *terms, Datum high, Datum low, uint32_t count) {
    if (count == 0 || count == 8 * low.size) return count == 0 ? low : high;
    return datum_combine(terms, TERM_OR,
                         datum_combine_with(terms, TERM_SHIFT_LEFT, high, 8 * low.size - count),
                         datum_combine_with(terms, TERM_SHIFT_RIGHT, low, count));
}

Datum datum_reverse_bytes(Terms *terms, Datum datum) {
    Datum result = datum_plain(0, datum.size);
    for (uint32_t index = 0; index < datum.size; index++)
        result = datum_replace(terms, result, datum.size - 1 - index,
                               datum_bytes(terms, datum, index, 1));
    return result;
}

Datum datum_divide(Terms *terms, Datum dividend, uint64_t divisor, bool has_signs) {
    if (divisor != size_mask(dividend.size))
        return datum_combine_with(terms, has_signs ? TERM_SIGNED_DIVIDE : TERM_DIVIDE, dividend,
                                  divisor);
    return has_signs
               ? datum_combine(terms, TERM_SUBTRACT, datum_plain(0, dividend.size), dividend)
               : datum_zero_extend(terms, datum_combine_with(terms, TERM_EQUAL, dividend, divisor),
                                   dividend.size);
}

// No two are taken for the same, since they may be of different instructions.
Datum datum_opaque(Terms *terms, Datum plain, Datum left, Datum right) {
    if (left.term == NO_TERM && right.term == NO_TERM) return plain;
    const TermNode node = {interner_count(&terms->nodes), left.term, right.term, TERM_OPAQUE,
                           plain.size};
    return datum_of_term(terms, term_make(terms, node));
}
