// The inside of a machine made from C, shared by the files of this folder.
#ifndef PICKLOCK_FRONTEND_COMPILED_PROGRAM_H
#define PICKLOCK_FRONTEND_COMPILED_PROGRAM_H

#include "frontend/compiled/atomic_bytes.h"
#include "frontend/compiled/heeding.h"
#include "frontend/compiled/origins.h"
#include "frontend/compiled/runner.h"
#include "frontend/compiled/watch.h"
#include "frontend/instrument/instrument.h"
#include "frontend/object/debug_bit_fields.h"
#include "frontend/object/debug_info.h"

enum { MAX_SHARED_STACK_PARTS = 1024 };

typedef struct Allocation {
    uint32_t size;
    uint64_t code_address; // of the call
    uint32_t site;
} Allocation;

enum { MOST_FRAMES = 32 };

// Where a thread stands in each function that is under way, innermost first.
typedef struct Backtrace {
    uint64_t addresses[MOST_FRAMES]; // of the code; for all but the first, what follows the call
    uint32_t count;
} Backtrace;

// What is known of a write of a `volatile` variable; see increments.c.
typedef struct WriteSite {
    WriteKind kind;
    uint32_t probes;
    uint32_t long_looks;
} WriteSite;

typedef struct Program {
    Machine machine;  // first, so that a Machine is its Program
    StringList paths; // of its source files, borrowed
    char *input;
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
    BitFields bit_fields;
    // Without heeding orders, and with: only then is it known that a load is made alone.
    AtomicBytes atomics[2];
    Compounds compounds;

    // For each of the machine's shared names, the address of the one variable that it stands for,
    // or zero for all of that name.
    ARRAY(uint64_t) shared_variables;

    ARRAY(WriteSite) write_sites; // for each site

    uint32_t assembly_site; // as assembly_position() in MachineMethods gives it

    Operation setup_failure; // what init() ended with, if its kind is OPERATION_FAIL

    Backtrace failures[INIT_THREAD + 1]; // the latest of each thread

    DebugInfo *debug;
    Allocation allocations[INIT_THREAD + 1][HEAP_SLOTS]; // the latest in each slot, for names
} Program;

static inline Program *program_of(Machine *machine) { return (Program *)machine; }

static inline const Program *constant_program_of(const Machine *machine) {
    return (const Program *)machine;
}

#endif
