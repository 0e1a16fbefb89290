// Runs the user's threads as coroutines, and interns the states in which they stop.
// A state is the operation and the used part of the stack, where the registers were saved too.
#ifndef PICKLOCK_FRONTEND_COMPILED_RUNNER_H
#define PICKLOCK_FRONTEND_COMPILED_RUNNER_H

#include "base/interner.h"
#include "frontend/compiled/image.h"
#include "frontend/machine/machine.h"

// The key of a state. A final one has no stack, so all that fail alike are one.
typedef struct Snapshot {
    Operation operation;
    uint32_t thread;
    uint32_t unheeded; // the number of its list of unheeded bytes (see watch.c), or zero for none
    uint8_t stack[];
} Snapshot;

// How a state was first reached; or how it was first reached with no gap on the way.
typedef struct Origin {
    Answer answer; // to the parent
    LocalState parent;
    uint32_t loop_site;     // the outermost loop that the run went round, or 0
    uint32_t loop_stack;    // the higher, the further out its function is
    bool has_gap;           // the steps from the parent were taken detached, and so are not known
    uint32_t watched_steps; // how many of the states on the way here have unheeded bytes
    bool knows_past;        // no state on the way here has a gap
} Origin;

typedef struct Detached {
    Text snapshot;
    Origin origin;
    uint32_t follows; // by the shadow, since it was detached
    DeadBytes dead_bytes;
} Detached;

// The numbers of the detached states, one for each thread.
#define FIRST_DETACHED (NO_STATE - MAX_THREADS)

static inline bool runner_is_detached(LocalState state) {
    return state >= FIRST_DETACHED && state != NO_STATE;
}

typedef struct Runner {
    const Image *image;
    Interner snapshots;
    ARRAY(Origin) origins;
    Text scratch;
    Detached detached[MAX_THREADS];
    ThreadBlock setup_block; // as the constructors and init() have left it
    Text setup_locals;       // and likewise their thread-locals; empty if none has run
} Runner;

// Until it is closed, a crash of guest code is a failure of its thread and not of the checker.
void runner_open(Runner *runner, const Image *image);
void runner_close(Runner *runner);
void runner_forget(Runner *runner);

// This and runner_make() leave the thread's next operation in `guest`. `fuel` limits its local
// work.
void runner_continue(Answer answer, uint64_t fuel);

// Fuel is counted in guards: loop rounds, calls and accesses through pointers.
enum { FULL_FUEL = 2000000 };

// One run of a thread: from a state, or with NO_STATE from its beginning.
typedef struct Stride {
    uint32_t thread;
    LocalState from;
    Answer answer;
    uint64_t fuel;
} Stride;

// Natively, if `following` is NULL.
void runner_make(Runner *runner, const Stride *stride, Following *following);

// runner_make() must be followed by one of these, which also wipe the stack.
LocalState runner_capture(Runner *runner, LocalState parent, uint32_t unheeded);
void runner_discard(void);

// Discards INIT_THREAD, but keeps what the next function of the set-up, and main(), go on from.
void runner_end_setup(Runner *runner);

static inline const Snapshot *runner_snapshot(const Runner *runner, LocalState state) {
    return runner_is_detached(state)
               ? (const void *)runner->detached[state - FIRST_DETACHED].snapshot.items
               : interner_key(&runner->snapshots, state);
}

static inline Origin runner_origin(const Runner *runner, LocalState state) {
    return runner_is_detached(state) ? runner->detached[state - FIRST_DETACHED].origin
                                     : runner->origins.items[state];
}

static inline bool runner_knows_past(const Runner *runner, LocalState state) {
    return state == NO_STATE ||
           (!runner_is_detached(state) && runner->origins.items[state].knows_past);
}

// As in MachineMethods. What is captured from a detached parent takes its place.
LocalState runner_with_bytes(Runner *runner, LocalState state, const Text *bytes);
LocalState runner_detach(Runner *runner, LocalState state, DeadBytes dead_bytes);
LocalState runner_attach(Runner *runner, LocalState state);

// The state that is like this attached one, but for the `detail` of its operation.
LocalState runner_with_detail(Runner *runner, LocalState state, uint16_t detail);

// The used part of a stopped thread's stack, in bytes.
size_t runner_stack_size(const Runner *runner, LocalState state);

// For these two, NO_STATE stands for the running thread. The second is false if the bytes are not
// in the used part of the stack.
uint32_t runner_thread(const Runner *runner, LocalState state);
bool runner_read_stack(const Runner *runner, LocalState state, uint64_t address, void *bytes,
                       size_t size);

#endif
