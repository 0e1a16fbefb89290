#include "guest/memory/unwritten.h"

#include "guest/memory/shared.h"

// None of these is inlined, so that what it has worked with is no part of the thread's state.
__attribute__((noinline)) void unwritten_fill(Range bytes, uint32_t variable) {
    const uint64_t filling = unwritten_filling(variable);
    const uint64_t end = bytes.address + bytes.size;
    for (uint64_t at = bytes.address; at < end;) {
        const bool is_word = at % WORD_SIZE == 0 && end - at >= WORD_SIZE;
        if (is_word)
            *(volatile uint64_t *)pointer_at(at) = filling;
        else
            *(volatile uint8_t *)pointer_at(at) = (uint8_t)filling;
        at += is_word ? WORD_SIZE : 1;
    }
}

static uint64_t digest_with(uint64_t digest, uint64_t value) {
    const uint64_t product = (digest ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return product ^ product >> 32;
}

// What is only taken counts if it is all filling, and all the opposite in the twin.
__attribute__((noinline)) bool unwritten_note(uint64_t value, uint32_t size, UseKind kind,
                                              uint32_t site) {
    Uses *uses = &guest.uses;
    const uint64_t whole = guest_glance_as(GLANCE_AT_USE, value) & size_mask(size);
    uses->is_suspect |= holds_filling_byte(whole);
    if (kind != USE_ACTS) uses->masked_digest = digest_with(uses->masked_digest, whole);
    if (kind == USE_MASKS) return false;
    const uint64_t bits = (uint64_t)(int32_t)guest.layouts[site].used_bits;
    uint64_t used = bits != 0 ? whole & bits : whole;
    if (kind == USE_TAKES) {
        const uint64_t place = UINT64_C(1) << uses->count % 64;
        if (whole == (FILLING & size_mask(size))) uses->filled_takes |= place;
        used = (guest.trial.filled_takes & place) != 0 && whole == (~FILLING & size_mask(size));
    }
    uses->digest = digest_with(uses->digest, used);
    const bool is_blatant = is_all_filling(whole, size) && !guest.trusted_sites[site];
    if (is_blatant) uses->blatant_site = site;
    return ++uses->count == guest.trial.last_use || (is_blatant && guest.trial.last_use == 0);
}

// Of a wider value, the first word will do.
__attribute__((noinline)) bool unwritten_note_at(uint64_t address, uint32_t guard) {
    typedef uint32_t __attribute__((aligned(1))) Four;
    typedef uint64_t __attribute__((aligned(1))) Eight;
    const uint32_t site = guard >> GUARD_SITE_SHIFT;
    const uint32_t used = guest.layouts[site].used_size;
    const uint32_t size = used < WORD_SIZE ? used : WORD_SIZE;
    const uint64_t value = size == sizeof(Eight)  ? *(const volatile Eight *)pointer_at(address)
                           : size == sizeof(Four) ? *(const volatile Four *)pointer_at(address)
                                                  : bytes_get(pointer_at(address), size);
    return unwritten_note(value, size, guest.layouts[site].use, site);
}

_Noreturn void unwritten_fail(uint64_t address) { guest_fail(FAILURE_UNWRITTEN, address); }

void unwritten_check_pointer(uint64_t address) {
    enum { OFFSET_SIZE = 3 };
    unwritten_check(address >> 8 * OFFSET_SIZE, WORD_SIZE - OFFSET_SIZE, 0);
}
