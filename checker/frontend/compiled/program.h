// The inside of a machine made from C or C++, shared by the files of this folder.
#ifndef PICKLOCK_FRONTEND_COMPILED_PROGRAM_H
#define PICKLOCK_FRONTEND_COMPILED_PROGRAM_H

#include "frontend/compiled/atomic_bytes.h"
#include "frontend/compiled/heeding.h"
#include "frontend/compiled/origins.h"
#include "frontend/compiled/runner.h"
#include "frontend/compiled/watch.h"
#include "frontend/compiled/weaknesses.h"
#include "frontend/instrument/instrument.h"
#include "frontend/object/debug_bit_fields.h"
#include "frontend/object/debug_info.h"

enum { MAX_SHARED_STACK_PARTS = 1024 };

typedef struct Allocation {
    uint32_t size;
    uint64_t code_address; // of the call
    uint32_t site;
    bool is_of_library; // of C++, which has made that call
    bool has_type;      // it has been looked for
    const DebugEntry *type;
    uint32_t start; // of what has that type
} Allocation;

enum { MOST_FRAMES = 64 };

// Where a thread stands in each function that is under way, innermost first.
typedef struct Backtrace {
    uint64_t addresses[MOST_FRAMES]; // of the code; for all but the first, what follows the call
    uint32_t count;
    uint32_t site; // of the first
} Backtrace;

// What is known of a write of a `volatile` variable; see increments.c.
typedef struct WriteSite {
    WriteKind kind;
    uint32_t probes;
    uint32_t long_looks;
} WriteSite;
// See library_calls.h.
typedef struct LibraryCall {
    uint32_t site;         // at which the thread really stands
    const char *outermost; // what the user's code has called, as in "push()" or "std::sort"
    const char *innermost; // the last function of the library's interface that this has led to
    bool is_of_atomic;     // the user's own, so the step is theirs too
} LibraryCall;

typedef struct Program {
    Machine machine;  // first, so that a Machine is its Program
    StringList paths; // of its source files, borrowed
    char *input;
    bool shows_library;
    Instrumented instrumented;
    Image image;
    Runner runner;
    Origins origins;
    Heeding heeding;
    Watcher watcher;
    Extensions extensions;
    ARRAY(Range) shared_stack;
    ARRAY(PassedArea) passed_areas;
    ARRAY(Layout) layouts; // of each site
    ARRAY(ReturnSite) return_sites;
    ARRAY(FrameRule) frame_rules;
    BitFields bit_fields;
    // Without heeding orders, and with: only then is it known that a load is made alone.
    AtomicBytes atomics[2];
    Compounds compounds;
    Counts counts;

    // For each of the machine's shared names, the address of the one variable that it stands for,
    // or zero for all of that name.
    ARRAY(uint64_t) shared_variables;

    ARRAY(WriteSite) write_sites; // for each site

    uint32_t assembly_site; // as assembly_position() in MachineMethods gives it

    Operation setup_failure; // what init() ended with, if its kind is OPERATION_FAIL

    Backtrace failures[INIT_THREAD + 1]; // the latest of each thread

    Interner final_calls; // of LibraryCalls; a thread that ends in one has its number, plus one

    DebugInfo *debug;
    Allocation allocations[INIT_THREAD + 1][HEAP_SLOTS]; // the latest in each slot, for names
} Program;

static inline Program *program_of(Machine *machine) { return (Program *)machine; }

static inline const Program *constant_program_of(const Machine *machine) {
    return (const Program *)machine;
}

#endif
