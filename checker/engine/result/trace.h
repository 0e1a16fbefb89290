// A run of the user's code, step by step, in the user's own names. Its strings are interned.
#ifndef PICKLOCK_ENGINE_RESULT_TRACE_H
#define PICKLOCK_ENGINE_RESULT_TRACE_H

#include "base/array.h"
#include "engine/result/calls.h"
#include "frontend/machine/provenance.h"

#include <stdbool.h>
#include <stdint.h>

#define NO_STEP SIZE_MAX

typedef enum StepKind {
    STEP_READ,
    STEP_WRITE,  // reaches memory at once, unless it `is_buffered`
    STEP_UPDATE, // a read-modify-write or a seq_cst store
    STEP_FLUSH,  // the thread's oldest buffered write reaches memory
    STEP_FENCE,
    STEP_CHOOSE, // choose(), rand() or the order of a scan; the value is the choice
    STEP_CALL,   // one atomic part of a futex, pthread, semaphore or clock call
    STEP_START,  // an idle thread calls lock()
    STEP_LEAVE,  // a thread leaves the critical section and calls unlock()
    STEP_ROUND,  // a program's thread comes round an endless loop
    STEP_FOLD,   // stands for a long stretch in which the threads take turns, or steps repeat
    // Bookkeeping that the source does not show, such as whether a heap block is still allocated.
    // JSON lists these so that a run can be replayed; people are not shown them.
    STEP_INTERNAL,
    STEP_INTERNAL_FLUSH,
    // The rest are not moves: each follows at once from the move before it.
    STEP_DOORWAY,
    STEP_ENTER,  // lock() returns
    STEP_IDLE,   // unlock() returns
    STEP_FINISH, // a program's thread ends
    STEP_FAIL,   // an assertion fails or the code crashes; the note says which
    STEP_KIND_COUNT
} StepKind;

typedef enum StepOrder {
    STEP_ORDER_UNTOLD,
    STEP_ORDER_PLAIN,
    STEP_ORDER_RELAXED, // from here, as in MemoryOrder
    STEP_ORDER_ACQUIRE,
    STEP_ORDER_RELEASE,
    STEP_ORDER_ACQUIRE_RELEASE,
    STEP_ORDER_SEQUENTIAL,
    STEP_ORDER_COUNT
} StepOrder;

// One thread's turn within a fold. Each move takes its first alternative, and each write is flushed
// at once.
typedef struct Stint {
    uint32_t thread;
    uint32_t length; // it moves until it has added this much to the trace's length,
    uint32_t silent; // and then makes so many moves that add nothing
    // The last `period` stints, this one included, then come `repeats` more times. The others among
    // them have no repeats of their own.
    uint32_t period;
    uint32_t repeats;
} Stint;

typedef ARRAY(Stint) Stints;

// What a variable holds after a leap, in memory or in a write that waits in a buffer.
typedef struct Holding {
    const char *location;
    uint32_t size;
    Value value;
    bool is_buffered;
    uint32_t thread; // whose buffer it is
    size_t place;    // among the writes in that, from the oldest
} Holding;

typedef struct Step {
    uint32_t thread;
    StepKind kind;
    uint32_t alternative; // which of the thread's moves this is, where it had several
    Position position;    // a flush has its write's
    Calls calls;
    const char *location; // "nodes[1].next", or NULL
    uint64_t address;     // with size, tells which differently named accesses overlap
    uint32_t size;
    Value value;       // what was read, written or chosen
    Value old;         // what an update found
    Value overwritten; // what memory held as a write was made, if that had been given a value
    const char
        *outcome;       // of a call or a compare-exchange, as in "wakes nobody" or "fails"; or NULL
    const char *note;   // a call in words ("pthread_mutex_lock"), a way's own function, or why a
                        // thread failed
    const char *within; // as in Description
    // Of a step that starts, enters, leaves or ends a round. Where a lock has no readers, WAY_LOCK
    // is not told.
    bool has_way;
    Way way;
    bool is_spurious;
    bool samples_rand; // whatever the seed; saved results do not tell this
    bool is_bitwise;   // an update by and, or or exclusive or
    bool is_buffered;  // a write that enters the store buffer, or a read answered from it
    // For a read or update, the write or update whose value it saw (NO_STEP: the initial value).
    // For a flush, its write.
    size_t source;
    // For a stale read, a newer write to the same bytes: one that was still buffered, with a
    // different value, or the last. Else NO_STEP.
    size_t missed;

    // The rest are told only where memory orders are heeded.
    StepOrder order;
    bool is_stale;       // it meets a write other than the last
    size_t behind;       // for a write that is so, the last; else NO_STEP
    size_t synchronises; // the release of another thread from which it learns something, or NO_STEP

    // Of a fold: the steps that it stands for. Its location and value are those of its last write.
    uint64_t length;
    Stints stints;
    // A *leap* is a fold with no stints. The steps from `lap_start` up to it come `laps` more
    // times.
    size_t lap_start;
    uint64_t laps;
    ARRAY(Holding) holdings; // of the variables that it changes
} Step;

static inline bool step_is_leap(const Step *step) { return step->laps > 0; }

typedef enum ThreadStatus {
    THREAD_IDLE, // also a program's thread that has not been created
    THREAD_RUNNING,
    THREAD_CRITICAL,
    THREAD_BLOCKED, // asleep, or waiting for a mutex or the like
    THREAD_FINISHED,
    THREAD_FAILED,
} ThreadStatus;

// Where a thread stands after the last step.
typedef struct ThreadEnd {
    ThreadStatus status;
    Position position;    // of its next step
    const char *location; // that its next step touches, or NULL
    const char *note;     // as for that step
    Calls calls;
} ThreadEnd;

// Words that help people to follow a run. With an action it is a row of its own, before the step;
// without, a remark on that step.
typedef struct Landmark {
    size_t step; // may be the count of steps
    uint32_t thread;
    size_t subject; // the step whose source line the row shows, or NO_STEP
    const char *action;
    const char *remark;
} Landmark;

// From an earlier step to a later one. Both are zero if there is none.
typedef struct Link {
    size_t from;
    size_t to;
} Link;

typedef struct Trace {
    ARRAY(Step) steps;
    ARRAY(ThreadEnd) threads;
    ARRAY(Landmark) landmarks;
    Extensions extensions; // of the machine that made it
    bool has_loose_values; // it was saved, and a run of the same steps may show other values and
                           // notes
    // Where an endless run starts to repeat; NO_STEP if the run ends, or all in it are asleep.
    size_t cycle_start;
    bool shifts; // each lap of that run takes the same steps, but a counter has moved on
    // Starvation: who starves. FCFS: `victim` is overtaken by `rival`. A data race: their next
    // steps race.
    uint32_t victim;
    uint32_t rival;
    uint64_t stuck;     // a bit for each thread of a program that can never get further, or none
    Link unordered;     // two racing accesses, or a leaving and the last step before an entry
    Link missing;       // what would have ordered the run
    const char *reason; // why that does not, as a clause; or NULL
    const char *cause;  // one plain sentence
} Trace;

Trace *trace_create(void);
void trace_destroy(Trace *trace);
// The step has no links to others.
Step step_described(uint32_t thread, StepKind kind, Description description);
void step_release(Step *step);

// The line that people are shown.
static inline const Position *step_place(const Step *step) {
    return calls_place(&step->calls, &step->position);
}

static inline const Position *thread_end_place(const ThreadEnd *end) {
    return calls_place(&end->calls, &end->position);
}

// The name in JSON: "read", "internal-flush".
const char *step_kind_name(StepKind kind);
const char *way_name(Way way);
const char *step_order_name(StepOrder order);
bool step_is_move(StepKind kind);

// Reads, writes, updates, flushes and calls: the steps that make a trace's length.
bool step_has_length(StepKind kind);
static inline uint64_t step_length(const Step *step) {
    return step->kind == STEP_FOLD ? step->length : step_has_length(step->kind);
}

size_t trace_length(const Trace *trace);

// The length of the steps from `first` up to `end`.
size_t trace_length_between(const Trace *trace, size_t first, size_t end);

// The step after the last leap, or zero.
size_t trace_after_leaps(const Trace *trace);

// The most that leaps may make of a trace's length. It leaves room for the steps that are listed.
#define LONGEST_TRACE (UINT64_C(1) << 63)

// Gives a leap that is about to be appended its length. False if the trace would be too long.
bool trace_measure_leap(const Trace *trace, Step *leap);

#endif
