// What the stages of a check have found under one memory model. They only ever add to it, and
// verdict.h says what it comes to.
#ifndef PICKLOCK_ENGINE_RESULT_EVIDENCE_H
#define PICKLOCK_ENGINE_RESULT_EVIDENCE_H

#include "engine/result/result.h"

// How the runs of a state space stand to those of the code.
typedef enum Fidelity {
    FIDELITY_EXACT,
    FIDELITY_PROVES,  // it has them all and perhaps more, so a violation in it is only an alarm
    FIDELITY_REFUTES, // it has none but those, and may lack some
} Fidelity;

// How much of its space a search saw.
typedef enum Extent {
    EXTENT_UNFINISHED, // a limit or a violation ended it, or it met what is yet to be learnt
    EXTENT_BOUNDED,    // all that lies within some bounds
    EXTENT_COMPLETE,
} Extent;

typedef struct SearchRecord {
    PropertySet sought; // within its extent, it would have seen any violation of these
    PropertySet seen;   // violated in its space; only a trace makes that a verdict
    Extent extent;
    Fidelity fidelity;
    Bounds bounds;          // all that cut it
    uint32_t starving_ways; // a bit for each Way by which it saw a thread starve
    BypassKind bypass_kind;
    uint64_t bypass;
    bool follows_counters;   // so the real bypass may be less
    Assumptions assumptions; // under which its space has all the runs of the code
} SearchRecord;

// A run that has been replayed on the compiled code, and violates the property.
typedef struct TraceRecord {
    Property property;
    Trace *trace;
    bool is_by_chance; // a schedule found it, so there may be a far shorter one
} TraceRecord;

typedef struct Evidence {
    // The question.
    PropertySet wanted;
    PropertySet named; // by the user
    uint32_t ways;     // a bit for each Way into a lock that has several

    // What was found, oldest first. The evidence owns it.
    ARRAY(SearchRecord) searches;
    ARRAY(TraceRecord) traces;
    const char *refusal; // names a line for which the model has no meaning; or NULL
} Evidence;

// The latest trace of the property, or NULL.
const TraceRecord *evidence_trace(const Evidence *evidence, Property property);

// The properties that have a trace.
PropertySet evidence_violated(const Evidence *evidence);

// Whether real runs have as many entries as a search that follows counters has allowed.
bool evidence_has_bypass(const Evidence *evidence, const SearchRecord *search);

static inline bool evidence_shows_unsafety(const Evidence *evidence) {
    return (evidence_violated(evidence) & SAFETY_PROPERTIES) != 0;
}

// The traces that the run has become its own.
void evidence_release(Evidence *evidence, const Run *run);

#endif
