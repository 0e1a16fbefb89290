// How much of the old writes the machine of views keeps; see trim.h.
#ifndef PICKLOCK_ENGINE_VIEWS_PRECISION_H
#define PICKLOCK_ENGINE_VIEWS_PRECISION_H

#include <stdbool.h>
#include <stdint.h>

typedef struct Precision {
    bool is_exact;   // it drops, and does not fold
    uint32_t recent; // so many of the last messages are anchors; with more than one, so is all that
                     // any anchor names
} Precision;

#endif
