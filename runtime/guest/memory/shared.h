// Memory with no check of whose it is: shared words through operations, and real bytes at once.
#ifndef PICKLOCK_GUEST_MEMORY_SHARED_H
#define PICKLOCK_GUEST_MEMORY_SHARED_H

#include "guest/stepping/step.h"

uint64_t shared_load(uint64_t address, uint32_t size, uint32_t flags);
void shared_store(uint64_t address, uint32_t size, uint64_t value, uint32_t flags);
uint64_t shared_update(uint64_t address, uint32_t size, UpdateKind kind, uint64_t operand,
                       uint64_t expected, uint32_t flags);

// The same for a ThreadRecord, which is out of the user's reach.
uint64_t record_load(uint64_t address, uint32_t size);
void record_store(uint64_t address, uint32_t size, uint64_t value);
uint64_t record_update(uint64_t address, UpdateKind kind, uint64_t operand, uint64_t expected,
                       uint32_t flags);

uint64_t slot_status(HeapPlace place);

uint64_t bytes_get(const void *bytes, uint32_t size);
void bytes_put(void *bytes, uint32_t size, uint64_t value);

#endif
