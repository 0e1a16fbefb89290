// Decides the properties of one program under one memory model.
#ifndef PICKLOCK_ENGINE_CHECK_DECIDE_H
#define PICKLOCK_ENGINE_CHECK_DECIDE_H

#include "engine/check/decision.h"

// The driver has been prepared. Runs the stages, which add to the evidence and to the result's
// warnings, and then gives the run the verdicts of all the evidence. `models` has the driver's own.
// `sequential` is NULL, or a run that answers for this one; see same_runs.h. False on an error,
// which the driver has.
bool decide(Driver *driver, Models *models, const Run *sequential, Result *result, Run *run);

#endif
