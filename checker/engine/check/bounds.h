// Tells the user which bounds cut a search, where, and what to do about it.
#ifndef PICKLOCK_ENGINE_CHECK_BOUNDS_H
#define PICKLOCK_ENGINE_CHECK_BOUNDS_H

#include "engine/check/driver.h"
#include "engine/load_buffering/load_buffering.h"

// Adds each bound that the driver's latest search met in this space. `is_cut_short` says that the
// search was stopped because a violation is known.
void bounds_report(const Driver *driver, const Space *space, bool is_cut_short, Bounds *bounds);

void bounds_report_buffering(const Driver *driver, const BufferedLoad *load, Bounds *bounds);

// Why the driver's counters have given no proof, though no run has the failures of these alarms. It
// has no message if nothing is wrong with them.
Bound bounds_of_counters(const Driver *driver, PropertySet alarms);

// "`ticket`", or for a local one "the counter at lock.c:9".
void bounds_append_counter(Text *text, const char *variable, Position position);

// Which variable or loop makes the search large, in a sentence that the caller releases; or NULL.
char *bounds_explain_size(const Driver *driver);

#endif
