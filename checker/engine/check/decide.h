// Decides the properties of one program under one memory model.
#ifndef PICKLOCK_ENGINE_CHECK_DECIDE_H
#define PICKLOCK_ENGINE_CHECK_DECIDE_H

#include "engine/check/driver.h"

// The driver has been prepared, and the result says what the file is and what was named.
// Fills in the run, and adds warnings to the result. False on an error, which the driver has.
bool decide(Driver *driver, PropertySet wanted, Result *result, Run *run);

#endif
