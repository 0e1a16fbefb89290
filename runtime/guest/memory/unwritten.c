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

__attribute__((noinline)) bool unwritten_is_suspected(uint64_t value, uint32_t size,
                                                      uint32_t site) {
    guest.use.count++;
    guest.use.size = size;
    guest.use.difference = (guest_glance_as(GLANCE_AT_USE, value) ^ FILLING) & size_mask(size);
    if (guest.trial.last_use != 0) return guest.use.count == guest.trial.last_use;
    return guest.use.difference == 0 && !guest.trusted_sites[site] &&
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
