// memcpy() and memset(), for the heap's use.
#ifndef PICKLOCK_GUEST_MEMORY_BLOCKS_H
#define PICKLOCK_GUEST_MEMORY_BLOCKS_H

#include "guest/memory/access.h"

uint64_t memory_move(uint64_t to, uint64_t from, uint64_t size);
void memory_fill(uint64_t to, uint8_t byte, uint64_t size, uint32_t flags);

uint8_t byte_at(uint64_t address);
void put_byte(uint64_t address, uint8_t byte);
uint64_t string_length(uint64_t string);

// The user's errno.
static inline void set_error_number(int number) {
    LibraryLocals *locals = pointer_at(library_locals_address(guest.block->thread));
    locals->error_number = number;
}

// For the calls that give -1 and set errno, from a status that is zero or an error number.
static inline int through_errno(int status) {
    if (status == 0) return 0;
    set_error_number(status);
    return -1;
}

#endif
