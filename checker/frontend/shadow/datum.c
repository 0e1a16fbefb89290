#include "frontend/shadow/datum.h"

Datum datum_of_term(const Terms *terms, Term term) {
    const TermNode node = term_node(terms, term);
    if (node.kind == TERM_CONSTANT) return datum_plain(node.number, node.size);
    Datum datum = {0, term, node.size};
    TermByte parts[WORD_SIZE] = {0};
    if (node.kind == TERM_JOIN) term_take_apart(terms, term, parts);
    for (uint32_t index = 0; index < node.size; index++)
        if (parts[index].term == NO_TERM) datum.bits |= (uint64_t)parts[index].index << (8 * index);
    return datum;
}

Term datum_term(Terms *terms, Datum datum) {
    return datum.term != NO_TERM ? datum.term : term_constant(terms, datum.bits, datum.size);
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

// No two are taken for the same, since they may be of different instructions.
Datum datum_opaque(Terms *terms, Datum plain, Datum left, Datum right) {
    if (left.term == NO_TERM && right.term == NO_TERM) return plain;
    const TermNode node = {interner_count(&terms->nodes), left.term, right.term, TERM_OPAQUE,
                           plain.size};
    return datum_of_term(terms, term_make(terms, node));
}
