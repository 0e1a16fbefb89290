#include "frontend/shadow/shadow.h"

#include "guest/guest.h"

#include <stdlib.h>

void shadow_release(Shadow *shadow) {
    ARRAY_RELEASE(&shadow->open_words);
    interner_release(&shadow->tests.terms);
    ARRAY_RELEASE(&shadow->tests.values);
    ARRAY_RELEASE(&shadow->stack_stores);
    ARRAY_RELEASE(&shadow->saved_flags);
}

static void end_run(Shadow *shadow, FollowingEnd end) {
    if (!shadow->has_ended) shadow->following->end = end;
    shadow->has_ended = true;
}

void shadow_lose(Shadow *shadow) { end_run(shadow, FOLLOWING_LOST); }

// A condition and its opposite are one test.
uint64_t shadow_ask(Shadow *shadow, Datum datum) {
    Following *following = shadow->following;
    if (term_is_too_deep(shadow->terms, datum.term)) shadow_lose(shadow);
    if (shadow->has_ended) return 0;
    const TermNode node = term_node(shadow->terms, datum.term);
    if (node.kind == TERM_XOR && term_node(shadow->terms, node.right).kind == TERM_CONSTANT)
        return shadow_ask(shadow, datum_of_term(shadow->terms, node.left)) ^
               term_node(shadow->terms, node.right).number;
    const uint32_t number = interner_add(&shadow->tests.terms, &datum.term, sizeof datum.term);
    if (number < shadow->tests.values.count) return shadow->tests.values.items[number];
    uint64_t value = 0;
    if (!following->oracle(following->context, datum.term, &value))
        end_run(shadow, FOLLOWING_STOPPED);
    ARRAY_PUSH(&shadow->tests.values, value);
    return value;
}

// A tag in the bytes above an address is no index.
void shadow_settle_open_index(Shadow *shadow, Datum *one, Datum *other) {
    enum { ADDRESS_SIZE = 6 };
    Datum *index = one->term != NO_TERM ? one : other;
    const Datum *base = index == one ? other : one;
    if (base->term == NO_TERM && is_in_map(base->bits) &&
        datum_bytes(shadow->terms, *index, 0, ADDRESS_SIZE).term != NO_TERM)
        *index = datum_plain(shadow_ask(shadow, *index), WORD_SIZE);
}

static uint16_t *filter_of(Shadow *shadow, uint64_t address) {
    return &shadow->filter[address / WORD_SIZE % SHADOW_FILTER_SIZE];
}

static OpenWord *find_open_word(Shadow *shadow, uint64_t word) {
    for (size_t index = 0; *filter_of(shadow, word) != 0 && index < shadow->open_words.count;
         index++)
        if (shadow->open_words.items[index].address == word)
            return &shadow->open_words.items[index];
    return NULL;
}

static uint32_t room_in_word(uint64_t address) { return WORD_SIZE - address % WORD_SIZE; }

Datum shadow_load_in_full(Shadow *shadow, uint64_t address, uint32_t size) {
    if (shadow->has_ended) return datum_plain(0, size);
    const uint32_t room = room_in_word(address);
    if (size > room)
        return datum_replace(
            shadow->terms,
            datum_zero_extend(shadow->terms, shadow_load(shadow, address, room), size), room,
            shadow_load(shadow, address + room, size - room));
    const OpenWord *word = find_open_word(shadow, address - address % WORD_SIZE);
    return word == NULL ? datum_plain(shadow_peek(address, size), size)
                        : datum_of_term(shadow->terms, term_bytes(shadow->terms, word->term,
                                                                  address % WORD_SIZE, size));
}

static void keep_term(Shadow *shadow, OpenWord *known, uint64_t word, Term term) {
    if (known != NULL && term != NO_TERM) {
        known->term = term;
    } else if (known != NULL) {
        *known = shadow->open_words.items[--shadow->open_words.count];
        --*filter_of(shadow, word);
    } else {
        ARRAY_PUSH(&shadow->open_words, (OpenWord){word, term});
        ++*filter_of(shadow, word);
    }
}

void shadow_store_in_full(Shadow *shadow, uint64_t address, Datum datum) {
    // If the run is broken off, the host puts back what lay at that address.
    if (address == (uintptr_t)&guest.pending.address)
        datum = datum_plain(shadow_settle(shadow, datum), datum.size);
    if (shadow->has_ended) return;
    const uint32_t room = room_in_word(address);
    if (datum.size > room) {
        shadow_store(shadow, address, datum_bytes(shadow->terms, datum, 0, room));
        shadow_store(shadow, address + room,
                     datum_bytes(shadow->terms, datum, room, datum.size - room));
        return;
    }
    const uint64_t word = address - address % WORD_SIZE;
    OpenWord *known = find_open_word(shadow, word);
    if (known != NULL || datum.term != NO_TERM) {
        const Datum before = shadow_load(shadow, word, WORD_SIZE);
        datum = datum_replace(shadow->terms, before, address % WORD_SIZE, datum);
        address = word;
        keep_term(shadow, known, word, datum.term);
    }
    shadow_poke(address, datum.size, datum.bits);
}

static void note_stack_store(Shadow *shadow, StackStore store) {
    for (size_t index = 0; index < shadow->stack_stores.count; index++) {
        if (shadow->stack_stores.items[index].address != store.address) continue;
        shadow->stack_stores.items[index] = store;
        return;
    }
    ARRAY_PUSH(&shadow->stack_stores, store);
}

void shadow_assign_in_full(Shadow *shadow, uint64_t address, Datum datum) {
    const Interner *seeds = shadow->following->seeds;
    const uint64_t code_address = shadow->following->code_address;
    uint32_t owner = 0;
    if (seeds != NULL && shadow->is_in_user_code && stack_owner(address, &owner)) {
        if (interner_find(seeds, &code_address, sizeof code_address) != NOT_INTERNED) {
            const TermNode seed = {code_address, datum_term(shadow->terms, datum), NO_TERM,
                                   TERM_SEED, datum.size};
            datum = datum_of_term(shadow->terms, term_make(shadow->terms, seed));
        }
        note_stack_store(shadow, (StackStore){address, code_address, datum});
    }
    shadow_store(shadow, address, datum);
}

void shadow_list_local_stores(Shadow *shadow, uint64_t stack_pointer) {
    for (size_t index = 0; index < shadow->stack_stores.count; index++) {
        const StackStore store = shadow->stack_stores.items[index];
        if (store.address >= stack_pointer && store.datum.term == NO_TERM &&
            !is_in_map(store.datum.bits) &&
            shadow_load(shadow, store.address, store.datum.size).bits == store.datum.bits)
            ARRAY_PUSH(&shadow->following->local_stores,
                       (LocalStore){store.code_address, store.datum.bits});
    }
}

static Datum open_draw(Shadow *shadow, Datum datum) {
    if (!shadow->following->opens_draws) return datum;
    const Draw draw = {.source = guest.block->site,
                       guest.glance == GLANCE_AT_VALID_DRAW,
                       datum.bits,
                       guest.draw_bound};
    return datum_of_term(shadow->terms, following_add_draw(shadow->following, draw, WORD_SIZE));
}

Datum shadow_glance(Shadow *shadow, Datum argument) {
    if (guest.glance == GLANCE_AT_DRAW || guest.glance == GLANCE_AT_VALID_DRAW)
        return open_draw(shadow, argument);
    if (argument.term == NO_TERM) return argument;
    if (guest.glance == GLANCE_TO_TAKE_BACK) {
        const Draw *draw = following_valid_draw(shadow->following, argument.term);
        return draw != NULL ? datum_plain(draw->value, WORD_SIZE) : argument;
    }
    const Datum plain = datum_plain(argument.bits, WORD_SIZE);
    if (guest.glance == GLANCE_AT_USE) return plain;
    shadow->following->has_glanced = true;
    if (guest.glance == GLANCE_AT_BYTES) return plain;
    guest.glance = GLANCE_AT_BYTES;
    return datum_opaque(shadow->terms, plain, argument, argument);
}

Datum shadow_choose(Shadow *shadow, Datum condition, Datum chosen, Datum otherwise) {
    if (condition.term == NO_TERM || !shadow->following->blurs_choices)
        return shadow_settle(shadow, condition) != 0 ? chosen : otherwise;
    return datum_opaque(shadow->terms, chosen, condition,
                        datum_opaque(shadow->terms, chosen, chosen, otherwise));
}

static int compare_words(const void *first, const void *second) {
    const uint64_t one = ((const OpenWord *)first)->address;
    const uint64_t other = ((const OpenWord *)second)->address;
    return (one > other) - (one < other);
}

void shadow_find_holes(Shadow *shadow, uint64_t from, uint64_t to, uint32_t offset, Holes *holes) {
    if (shadow->open_words.count > 0)
        qsort(shadow->open_words.items, shadow->open_words.count, sizeof(OpenWord), compare_words);
    for (size_t index = 0; index < shadow->open_words.count; index++) {
        const OpenWord word = shadow->open_words.items[index];
        if (word.address < from || word.address >= to) continue;
        // A word with several values in it is a chain of joins, each with one of them on its left.
        uint32_t place = offset + (uint32_t)(word.address - from);
        for (Term rest = word.term; rest != NO_TERM;) {
            const TermNode node = term_node(shadow->terms, rest);
            const Term part = node.kind == TERM_JOIN ? node.left : rest;
            if (term_node(shadow->terms, part).kind != TERM_CONSTANT)
                ARRAY_PUSH(holes, (Hole){place, part});
            place += term_size(shadow->terms, part);
            rest = node.kind == TERM_JOIN ? node.right : NO_TERM;
        }
    }
}
