// What the stages of one check share, and how a violation gets its trace.
#ifndef PICKLOCK_ENGINE_CHECK_DECISION_H
#define PICKLOCK_ENGINE_CHECK_DECISION_H

#include "engine/check/driver.h"
#include "engine/check/models.h"
#include "engine/check/schedules.h"
#include "engine/load_buffering/load_buffering.h"

typedef struct CounterCheck CounterCheck;

// The verdicts come from the evidence alone. The rest tells which stage is due, how far it goes,
// and what it need not search again.
typedef struct Decision {
    Driver *driver;
    Evidence *evidence;
    Result *result; // for its warnings
    Run *run;       // for its statistics

    Models *models; // the driver's own among them; NULL where counters are followed

    Schedules schedules;
    bool has_run_long;
    bool has_run_deep;
    PropertySet shortened; // a search has looked for the shortest trace
    bool has_false_alarm;  // a violation was seen, and no run of the code shows it

    CounterCheck *counter_check; // see counting.h; NULL until it is begun
    bool is_settled;             // by that

    // Where counters are followed: the violations that were seen, which get their traces later.
    PropertySet alarms;
    uint32_t victims[PROPERTY_COUNT];

    // Of the search for safety.
    SearchRecord safety;    // borrowed from the evidence; unfinished unless it saw no violation
    uint64_t safety_states; // if it was complete
    bool is_paused;         // for its size, so that other failures get a look first
    bool is_cut_short;      // the rest of it is brief, since the program is known to be broken
    bool could_fail;        // some thread has an assertion or a crash within reach

    bool has_sought_buffering;
    Buffering buffering; // it is ruled out only by a search that could give `holds`
    Bounds buffering_bounds;
} Decision;

static inline bool decision_wants(const Decision *decision, PropertySet properties) {
    return (decision->evidence->wanted & properties) != 0;
}

// The first violation so far that makes the exit code 1, or PROPERTY_COUNT.
Property decision_deciding_violation(const Decision *decision);

// Whether the property has a trace that a search found.
bool decision_has_shown(const Decision *decision, Property property);

// The rest are false on an error.

// Runs random schedules for so many steps, looking for these properties, and then the long runs if
// `goes_to_the_end`. What they find is violated from then on, whatever limit is reached.
bool decision_try_schedules(Decision *decision, PropertySet properties, uint64_t steps,
                            bool goes_to_the_end);

// Gives the property the shortest trace, unless a limit is reached or the alarm is false. A search
// has seen a violation: if it was stopped for its size, `is_near` is false, and a trace that is at
// hand is kept rather than search for long.
bool decision_show(Decision *decision, Property property, uint32_t victim, bool is_near);

// Likewise for a violation that was seen under another model, but it does not search for long. A
// bound of this model may hide it, so it may get no trace.
bool decision_try_to_show(Decision *decision, Property property, uint32_t victim);

// Tries to shorten what schedules found and no search did, and warns of what is left.
bool decision_shorten(Decision *decision);

#endif
