// What a check found. The engine fills it in and the reports read it. It owns its warnings; its
// other strings are interned.
#ifndef PICKLOCK_ENGINE_RESULT_RESULT_H
#define PICKLOCK_ENGINE_RESULT_RESULT_H

#include "base/error.h"
#include "engine/result/trace.h"
#include "frontend/source/build_options.h"

typedef struct MemoryModel MemoryModel;

enum { MAX_MEMORY_MODELS = 4 };

// The most writes that a store buffer can be given room for.
enum { MAX_BUFFER = 64 };

typedef enum Property {
    PROPERTY_MUTUAL_EXCLUSION,
    PROPERTY_ASSERTIONS,
    PROPERTY_DEADLOCK_FREEDOM,
    PROPERTY_LIVELOCK_FREEDOM,
    PROPERTY_STARVATION_FREEDOM,
    PROPERTY_FCFS,
    PROPERTY_DATA_RACES,
    PROPERTY_STUCK_AT_EXIT,
    PROPERTY_COUNT
} Property;

// Bit p stands for property p.
typedef uint32_t PropertySet;
#define PROPERTY_BIT(property) ((PropertySet)1 << (property))

enum {
    ALL_PROPERTIES = (1 << PROPERTY_COUNT) - 1,
    SAFETY_PROPERTIES = 1 << PROPERTY_MUTUAL_EXCLUSION | 1 << PROPERTY_ASSERTIONS,
    PROGRESS_PROPERTIES = ALL_PROPERTIES & ~SAFETY_PROPERTIES & ~(1 << PROPERTY_DATA_RACES),
};

// From the best to the worst.
typedef enum Verdict {
    VERDICT_SKIPPED,
    VERDICT_HOLDS,
    VERDICT_BOUNDED,
    VERDICT_UNKNOWN,
    VERDICT_VIOLATED,
    VERDICT_COUNT
} Verdict;

typedef enum BoundKind {
    BOUND_VALUES,         // a variable took more values than the limit
    BOUND_BUFFER,         // a store buffer filled
    BOUND_FUEL,           // a loop with no shared access ran out of fuel
    BOUND_ROUNDS,         // --rounds
    BOUND_LOCAL_STATES,   // a loop's own counter keeps making new states
    BOUND_HEAP,           // a thread holds too many blocks
    BOUND_RANDOM,         // rand() gave only a few values
    BOUND_CLOCK,          // a clock gave only some values
    BOUND_DEPTH,          // a search that could no longer give `holds` was ended at this depth
    BOUND_HISTORY,        // only some of the old writes could be met
    BOUND_LOAD_BUFFERING, // a write may take effect ahead of an earlier read of its thread
    BOUND_COUNTER,        // a counter is used in a way that cannot be followed without end
    BOUND_STATUS,         // the exit status varies, and the input may be why
    BOUND_KIND_COUNT
} BoundKind;

typedef struct Bound {
    BoundKind kind;
    const char *variable; // or NULL
    Position position;
    uint64_t limit;
    const char *message; // all of the above in one sentence, with what to do about it
    bool is_given;       // by the user, with --rounds, --values or --buffer
} Bound;

typedef ARRAY(Bound) Bounds;

// What a proof rests on, besides the memory model.
typedef enum AssumptionKind {
    ASSUMPTION_X86,    // the file has x86 assembly, so nothing is claimed for other processors
    ASSUMPTION_NO_LAP, // a counter does not go half a lap further while an old value of it is held
    ASSUMPTION_NO_OVERFLOW,    // a counter does not reach the end of its type
    ASSUMPTION_MIXED_SIZE,     // accesses of different sizes to one word act on it as a whole
    ASSUMPTION_THIS_PROCESSOR, // an #if chooses code by the processor, and one branch was seen
    ASSUMPTION_KIND_COUNT
} AssumptionKind;

typedef struct Assumption {
    AssumptionKind kind;
    Position position;
    const char *variable; // or NULL
} Assumption;

typedef ARRAY(Assumption) Assumptions;

typedef enum BypassKind { BYPASS_NONE, BYPASS_FINITE, BYPASS_UNBOUNDED } BypassKind;

// How the search for exclusion and assertions was shared among the ranks of a cluster.
typedef struct Spread {
    uint32_t ranks;         // zero if there is no cluster
    ARRAY(uint64_t) shares; // the states of each; empty if the first worked alone
    uint64_t bytes_sent;    // by all
    const char *obstacle;   // static; why it worked alone
} Spread;

typedef struct Run {
    const MemoryModel *memory;
    const MemoryModel
        *answered_by; // another model, whose search showed it to have the same runs; or NULL
    uint64_t states;
    double seconds;
    Verdict verdicts[PROPERTY_COUNT];
    Trace *traces[PROPERTY_COUNT]; // set exactly where the verdict is `violated`
    Verdict starvation[WAY_COUNT]; // for each way into a lock that has several
    Bounds bounds;
    Assumptions assumptions;
    BypassKind bypass_kind;
    uint64_t bypass;
    bool has_open_alarm;    // some verdict is `unknown` since no proof and no exact run settles it
    const char *unfinished; // static; why some verdicts are `unknown`, else NULL
    // If unfinished: all runs of up to this many moves were covered for exclusion and assertions;
    // and what makes the search large, or NULL.
    uint64_t depth;
    const char *growth;
    const char
        *refusal; // the line that the model has no meaning for, if it was not asked for; or NULL
    Spread spread;
} Run;

// What came of trying a third thread on a lock that passes with two.
typedef enum ThirdThread {
    THIRD_THREAD_NOT_TRIED,
    THIRD_THREAD_PASSES,
    THIRD_THREAD_UNDECIDED,
    THIRD_THREAD_INTERRUPTED,
    THIRD_THREAD_FAILS, // and the result is that of three
} ThirdThread;

typedef struct Result {
    const char *file;
    uint32_t threads;
    bool is_program; // it was run from main()
    bool has_doorway;
    bool nobody_enters; // the lock, within the bounds and assumptions; so a pass says nothing
    ARRAY(Position) endless_loops; // of a program
    ThirdThread third_thread;
    bool is_strict;      // --strict
    bool allows_bounded; // --allow-bounded
    bool is_unfolded;    // --unfold
    PropertySet named;   // by --property; empty if all were checked
    Run runs[MAX_MEMORY_MODELS];
    size_t run_count;
    ARRAY(char *) warnings;
    BuildOptions build; // a copy, which a replay needs
    Fingerprint fingerprint;
} Result;

const char *property_name(Property property);
const char *verdict_name(Verdict verdict);
const char *bound_kind_name(BoundKind kind);
const char *assumption_kind_name(AssumptionKind kind);

// The properties that mean something for the file; and why one that is not among them does not.
PropertySet result_applicable(const Result *result);
const char *result_why_inapplicable(const Result *result, Property property);

// Adds the warning, unless it is there already.
void result_warn(Result *result, const char *format, ...) __attribute__((format(printf, 2, 3)));

// NULL if the model was not run.
const Run *result_run_under(const Result *result, const MemoryModel *memory);

PropertySet run_properties_with(const Run *run, Verdict verdict);

// The `unknown` properties for which the run's depth was covered.
PropertySet run_covered_to_depth(const Run *run);

// One bound on values or fuel is told for each line, and one of any other kind in all.
bool bounds_include(const Bounds *bounds, const Bound *bound);
bool bounds_include_kind(const Bounds *bounds, BoundKind kind);

// Adds each that is not yet included.
void bounds_add_all(Bounds *bounds, const Bounds *more);

// Likewise.
void assumptions_add(Assumptions *assumptions, Assumption assumption);

void run_release(Run *run);
void result_release(Result *result);

#endif
