// Where a stride under the shadow has ended, and which bytes of that state are unheeded. A stride
// that tests a reading of the clock has several ways. If they all end at the same operation, then
// the test has only made some more bytes depend on the reading, and one arrival can stand for them
// all.
#ifndef PICKLOCK_FRONTEND_COMPILED_ARRIVAL_H
#define PICKLOCK_FRONTEND_COMPILED_ARRIVAL_H

#include "frontend/compiled/heeding.h"

// Bytes of one word of a state that come of one source, or of more than one. It has no padding.
typedef struct UnheededBytes {
    uint32_t offset;
    ValueSource source;
    uint32_t bound; // as in Draw
    uint16_t size;
    uint16_t is_valid; // likewise
} UnheededBytes;

typedef struct Arrival {
    Text bytes;                    // as in a Snapshot, with zeros in those that are unheeded
    ARRAY(UnheededBytes) unheeded; // by offset
} Arrival;

// Makes `arrival` stand for `other` too, which is of the same size. `cause` is what was tested.
void arrival_merge(Arrival *arrival, const Arrival *other, ValueSource cause);

void arrival_release(Arrival *arrival);

#endif
