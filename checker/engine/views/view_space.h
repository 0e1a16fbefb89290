// The space of C's own memory model. Its histories must be kept finite, so it is never exact: with
// FIDELITY_PROVES it has more runs than C allows, and with FIDELITY_REFUTES fewer. See trim.h.
#ifndef PICKLOCK_ENGINE_VIEWS_VIEW_SPACE_H
#define PICKLOCK_ENGINE_VIEWS_VIEW_SPACE_H

#include "engine/space/space.h"

extern const SpaceRules view_space_rules;

#endif
