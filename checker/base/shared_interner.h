// An interner that several jobs may use at once. Its first key has the number 0. The numbers of the
// others are nearly dense, but depend on which job came first, so no result may rest on their
// order.
#ifndef PICKLOCK_BASE_SHARED_INTERNER_H
#define PICKLOCK_BASE_SHARED_INTERNER_H

#include "base/array.h"

#include <stdint.h>

typedef struct SharedInterner SharedInterner;
typedef ARRAY(uint8_t) KeyCopy;

// No key may be empty.
SharedInterner *shared_interner_create(const void *first_key, size_t size);
void shared_interner_destroy(SharedInterner *interner);

// Stops the run if the numbers are used up.
uint32_t shared_interner_add(SharedInterner *interner, const void *key, size_t size);

// A key may be moved at any time, so it can only be copied.
void shared_interner_get(SharedInterner *interner, uint32_t number, KeyCopy *copy);

#endif
