// Tells the user which bounds cut a search, where, and what to do about it.
#ifndef PICKLOCK_ENGINE_CHECK_BOUNDS_H
#define PICKLOCK_ENGINE_CHECK_BOUNDS_H

#include "engine/check/driver.h"
#include "engine/load_buffering/load_buffering.h"

// Adds each bound that the driver's latest search met in this space. `is_cut_short` says that the
// search was stopped because a violation is known.
void bounds_report(const Driver *driver, const Space *space, bool is_cut_short, Bounds *bounds);

void bounds_report_buffering(const Driver *driver, const BufferedLoad *load, Bounds *bounds);

// Which variable or loop makes the search large, in a sentence that the caller releases; or NULL.
char *bounds_explain_size(const Driver *driver);

#endif
