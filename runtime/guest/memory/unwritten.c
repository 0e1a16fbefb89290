#include "guest/memory/unwritten.h"

#include "guest/memory/shared.h"

// None of these is inlined, so that what it has worked with is no part of the thread's state.
__attribute__((noinline)) void unwritten_fill(Range bytes, uint32_t variable) {
    const uint64_t filling = variable - 1 < guest.trial.flipped ? ~FILLING : FILLING;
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

// Whether at most one byte differs from the filling, and that one only in its low bits.
static bool keeps_trace(uint64_t difference) {
    while (difference != 0 && (uint8_t)difference == 0) difference >>= 8;
    return difference <= UINT8_MAX && (difference & FILLING_TRACE) == 0;
}

__attribute__((noinline)) bool unwritten_is_suspected(uint64_t value, uint32_t size,
                                                      uint32_t site) {
    const uint64_t used_bits = guest.layouts[site].used_bits & size_mask(size);
    const uint64_t bits = used_bits != 0 ? used_bits : size_mask(size);
    const uint64_t difference = (guest_glance_as(GLANCE_AT_USE, value) ^ FILLING) & size_mask(size);
    guest.use = (LatestUse){guest.use.count + 1, (difference & bits) == bits};
    if (guest.trial.last_use != 0) return guest.use.count == guest.trial.last_use;
    return (difference & bits) == 0 && keeps_trace(difference) && !guest.trusted_sites[site] &&
           (size >= sizeof(int) || !guest.trusts_narrow_values);
}

// Of a wider value, the first word will do.
__attribute__((noinline)) bool unwritten_is_suspected_at(uint64_t address, uint32_t guard) {
    typedef uint32_t __attribute__((aligned(1))) Four;
    typedef uint64_t __attribute__((aligned(1))) Eight;
    const uint32_t size = guard_size(guard) < WORD_SIZE ? guard_size(guard) : WORD_SIZE;
    const uint64_t value = size == sizeof(Eight)  ? *(const volatile Eight *)pointer_at(address)
                           : size == sizeof(Four) ? *(const volatile Four *)pointer_at(address)
                                                  : bytes_get(pointer_at(address), size);
    return unwritten_is_suspected(value, size, guard >> GUARD_SITE_SHIFT);
}

_Noreturn void unwritten_fail(uint64_t address) { guest_fail(FAILURE_UNWRITTEN, address); }

void unwritten_check_pointer(uint64_t address) {
    enum { OFFSET_SIZE = 3 };
    unwritten_check(address >> 8 * OFFSET_SIZE, WORD_SIZE - OFFSET_SIZE, 0);
}
