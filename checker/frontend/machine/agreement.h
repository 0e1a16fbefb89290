// Holds the shadow to the processor: the same step is made on the compiled code, with a number in
// each hole.
#ifndef PICKLOCK_FRONTEND_MACHINE_AGREEMENT_H
#define PICKLOCK_FRONTEND_MACHINE_AGREEMENT_H

#include "frontend/machine/machine.h"

// A state of a machine, and what stands in its holes.
typedef struct OpenState {
    LocalState local;
    const Hole *holes;
    size_t hole_count;
} OpenState;

// The state that has the holes' values for these inputs. An opaque one keeps its bytes.
LocalState open_state_fill(Machine *machine, const Terms *terms, OpenState state,
                           const uint64_t *inputs);

// Whether `real` is what the shadow said, for these inputs. A run that has glanced at an open value
// may have left other things lying about, so then only the operation and the holes are compared.
bool open_state_agrees(const Machine *machine, const Terms *terms, OpenState state,
                       const uint64_t *inputs, LocalState real, bool has_glanced);

#endif
