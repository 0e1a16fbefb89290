// A program as the checker sees it: threads that are deterministic functions of the answers that
// they get. Compiled C is one kind of machine and a litmus test another.
#ifndef PICKLOCK_FRONTEND_MACHINE_MACHINE_H
#define PICKLOCK_FRONTEND_MACHINE_MACHINE_H

#include "base/error.h"
#include "base/text.h"
#include "frontend/machine/compounds.h"
#include "frontend/machine/description.h"
#include "frontend/machine/following.h"
#include "frontend/machine/provenance.h"
#include "guest/operation.h"

#include <stddef.h>

// All that one thread's future depends on. Numbers are dense, and no two threads share one.
typedef uint32_t LocalState;
#define NO_STATE UINT32_MAX

// How long a thread may compute between two operations.
typedef enum Fuel {
    FUEL_FULL,        // then it stops at OPERATION_CUT
    FUEL_SHORT,       // the same, but sooner
    FUEL_SPECULATIVE, // for values that may never occur together; then it gives NO_STATE
} Fuel;

// Which unheeded values resume() follows, to stop at OPERATION_EXTEND where one is used.
typedef enum WatchScope {
    WATCH_ALL,
    WATCH_DRAWS, // enough for a run that forgets no write, and from which no search goes on
    WATCH_NOTHING,
} WatchScope;

// Bytes of one word whose value the machine leaves to its user; see frontend/symbolic.
typedef struct OpenLocation {
    uint64_t address;
    uint32_t size;
} OpenLocation;

// What a weaker memory model could make more of than `sc` does, even with no data race.
typedef enum Weakness {
    WEAKNESS_STORE = 1, // one that is neither plain nor seq_cst, and so waits in a store buffer
    WEAKNESS_ORDER =
        2,            // any access that is neither plain, seq_cst of one size, nor a pthread call's
    WEAKNESS_TRY = 4, // a call that can fail where it would block, and then orders nothing
    WEAKNESS_BUFFERED_UNLOCK = 8, // a call that releases with a plain store, as a spin lock's does
} Weakness;

typedef struct Machine Machine;

// What a detached thread does with the dead parts of its stack. Wiping them takes time, but without
// it a state that is attached again may differ from one that was never detached.
typedef enum DeadBytes { DEAD_BYTES_WIPED, DEAD_BYTES_LEFT } DeadBytes;

typedef struct MachineMethods {
    LocalState (*start)(Machine *machine, uint32_t thread);

    // Valid until the machine next runs.
    const Operation *(*operation)(const Machine *machine, LocalState state);

    // Runs the thread on to its next operation.
    LocalState (*resume)(Machine *machine, LocalState state, Answer answer, Fuel fuel);

    // The aligned word at `address` before any thread runs.
    uint64_t (*initial_word)(const Machine *machine, uint64_t address);

    // `locals` has the state of every thread, since the location may be on the stack of any; it may
    // be NULL.
    Description (*describe)(Machine *machine, const LocalState *locals, const Operation *operation);

    // Spells what an access reads or writes, or an alternative that is a sample.
    Value (*describe_value)(Machine *machine, const LocalState *locals, const Operation *operation,
                            uint64_t bits);

    // The calls under way in a stopped thread; for one that has failed, as it failed last. The
    // caller releases them. It may be NULL.
    Calls (*calls)(const Machine *machine, LocalState state);

    // The line on which the memory order of a step with these calls is written, or else `own`. It
    // may be NULL.
    Position (*order_position)(const Machine *machine, const Calls *calls, Position own,
                               const char *order);

    // The rest may be NULL in a machine that is only searched for outcomes, as a litmus test is.

    // Takes in what the thread's OPERATION_EXTEND asks for. Every LocalState becomes invalid.
    bool (*extend)(Machine *machine, uint32_t thread, const Operation *operation, Error *error);

    // The state from which this one was first reached, and by which answer; or NO_STATE.
    LocalState (*parent)(const Machine *machine, LocalState state, Answer *answer);

    // The loop that the thread went round most on its way here; no file if there is none.
    Position (*busiest_loop)(const Machine *machine, LocalState state);
    Position (*doorway_position)(const Machine *machine);
    Position (*endless_loop)(const Machine *machine, uint32_t index);

    // The thread whose end the operation waits for, or MAX_THREADS.
    uint32_t (*joined_thread)(const Machine *machine, const Operation *operation);

    // The thread that holds the lock that the operation waits for, or MAX_THREADS. `value` is what
    // the operation finds in memory.
    uint32_t (*lock_holder)(const Machine *machine, const Operation *operation, uint64_t value);

    // Whether the code that a thread can still reach might end another's wait; or, if `wait` is
    // NULL, the process. It is false only of a thread in an endless loop.
    bool (*may_end)(const Machine *machine, LocalState state, const Operation *wait);

    // The first instruction of the user's own assembly that was a step; no file if
    // none has.
    Position (*assembly_position)(const Machine *machine);

    // From now on the variable that a plain access touches is taken as `shared`, if it has a name
    // that --shared could give.
    void (*share)(Machine *machine, const Operation *access);

    // For runs that never go back, and are too long to remember. A detached state is each thread's
    // one scratch copy: resuming it overwrites it, and gives the same number again. Attaching gives
    // an ordinary state for what it holds now. A machine that cannot do this gives the state back
    // as it is.
    LocalState (*detach)(Machine *machine, LocalState state, DeadBytes dead_bytes);
    LocalState (*attach)(Machine *machine, LocalState state);

    // As resume(), under the shadow. The state that it gives has zeros in its holes; it is NO_STATE
    // unless the run arrives. With `seeds`, what comes of unheeded draws is opaque; else plain.
    LocalState (*follow)(Machine *machine, LocalState state, Answer answer, Following *following);

    // Replaces `bytes` by those of the state, in which holes have their offsets; and gives the
    // state that is like this one but for having those bytes.
    void (*get_bytes)(const Machine *machine, LocalState state, Text *bytes);
    LocalState (*with_bytes)(Machine *machine, LocalState state, const Text *bytes);

    // Of an instruction of the user's.
    Position (*code_position)(const Machine *machine, uint64_t code_address);
} MachineMethods;

struct Machine {
    const MachineMethods *methods;
    uint32_t thread_count;         // grows when a program is extended
    uint32_t extensions;           // how often it has been
    const Extensions *extended_by; // NULL in a machine that cannot be
    const Compounds *compounds;    // likewise
    Fingerprint fingerprint;
    uint32_t weaknesses; // those of every operation that a thread has come to
    bool is_program;     // its threads finish, where a lock's go round for ever
    bool has_doorway;
    bool has_library;         // of checked code, whose steps have the site of the call
    bool has_other_role;      // the file could be checked both as a lock and as a program
    bool has_assertion;       // it calls assert() or abort()
    bool has_own_threads;     // it was compiled with no -DTHREADS
    bool has_assumption;      // so some runs may be abandoned
    bool has_sections;        // some thread has stopped inside an atomic section
    bool counts_processors;   // some thread has asked how many there are
    bool has_weak_order;      // some thread has named a memory order below seq_cst
    bool has_volatile_access; // some thread has made one, or a relaxed one, while another existed
    bool has_assembly_access; // the user's own instruction has touched shared memory
    bool has_barriers;        // some thread calls membarrier(), so the steps depend on the model
    bool cancels;             // it may call pthread_cancel()
    bool takes_arguments;     // main() has parameters
    bool has_plain_sleep;     // it is a program that may sleep for a time, with nothing to wait for
    // The user's functions for each way into a lock that it has, and out again;
    // else NULL.
    const char *acquire_names[WAY_COUNT];
    const char *release_names[WAY_COUNT];
    const char *const *warnings; // the compiler's, each with its place
    size_t warning_count;
    const Position *processor_tests; // each #if that chooses code by the processor
    size_t processor_test_count;
    uint32_t endless_loop_count;
    // Whether memory orders matter, so that threads stop at fences weaker than seq_cst too; and
    // whether stores are buffered. Whoever runs the threads sets both, for the memory model in use.
    bool heeds_orders;
    bool delays_writes;
    WatchScope watch;
    bool volatile_is_plain; // so that a search for races finds those on `shared` variables too
    // The variables that are taken as `shared` though they are not declared so, and whether those
    // that wait loops read are still to be added.
    OwnedStrings shared_names;
    bool lacks_awaited_names;
    // The work done in running threads so far, in the units of its fuel: in resuming ordinary
    // states, and in starting threads or resuming detached ones.
    uint64_t effort;
    uint64_t other_effort;
    uint64_t unwatched_samples;         // calls of rand() that were taken to be unheeded, unseen
    ARRAY(OpenLocation) open_locations; // no two overlap
};

static inline const Operation *machine_operation(const Machine *machine, LocalState state) {
    return machine->methods->operation(machine, state);
}

// A bit for each Way, or none if there is only the usual one.
static inline uint32_t machine_several_ways(const Machine *machine) {
    uint32_t ways = 0;
    for (Way way = WAY_LOCK + 1; way < WAY_COUNT; way++)
        ways |= (uint32_t)(machine->acquire_names[way] != NULL) << way;
    return ways != 0 ? ways | 1U << WAY_LOCK : 0;
}

static inline Description machine_describe(Machine *machine, const LocalState *locals,
                                           const Operation *operation) {
    return machine->methods->describe(machine, locals, operation);
}

// One that overlaps these bytes, or NULL.
const OpenLocation *machine_open_location(const Machine *machine, uint64_t address, uint32_t size);

// Sets the error for an operation that is not modelled, and gives false. `reason` is NULL for the
// operation's own.
bool machine_refuse(Machine *machine, const LocalState *locals, const Operation *operation,
                    const char *reason, Error *error);

#endif
