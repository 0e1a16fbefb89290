// errno, and the texts of its values.
#ifndef PICKLOCK_GUEST_LIBC_ERRORS_H
#define PICKLOCK_GUEST_LIBC_ERRORS_H

#include "guest/memory/blocks.h"

static inline uint64_t errors_number_address(void) {
    return library_locals_address(guest.block->thread) + offsetof(LibraryLocals, error_number);
}

static inline int errors_number(void) { return *(const int *)pointer_at(errors_number_address()); }

static inline uint64_t errors_text(int number) {
    if (number < FIRST_ERROR_TEXT || number >= FIRST_ERROR_TEXT + ERROR_TEXT_COUNT)
        guest_refuse(REFUSAL_ERROR_NUMBER);
    return guest.error_texts + (uint64_t)(number - FIRST_ERROR_TEXT) * ERROR_TEXT_SIZE;
}

#endif
