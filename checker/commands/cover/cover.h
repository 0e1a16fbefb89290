// The lower bound of Burns and Lynch, tried on one lock. In a covering state some threads are in
// lock(), each about to store, and between them they cover every register; the others are idle, and
// one of those, the spare, could enter running alone.
#ifndef PICKLOCK_COMMANDS_COVER_COVER_H
#define PICKLOCK_COMMANDS_COVER_COVER_H

#include "commands/cover/argument.h"
#include "commands/cover/survey.h"

// How near the lock comes to a covering state. Each value is nearer than the one before.
typedef enum Approach {
    APPROACH_PARTIAL,  // some register is always uncovered
    APPROACH_NO_SPARE, // all are covered at once, but never with the other threads idle
    APPROACH_BLOCKED,  // they are, but no idle thread can then enter
    APPROACH_COVERING,
} Approach;

typedef struct Cover {
    const char *file; // borrowed from the source
    uint32_t threads;
    const BuildOptions *build; // borrowed from the options
    Fingerprint fingerprint;
    Run run; // only its states, seconds, bounds, assumptions and reason for being unfinished
    Extent extent;
    Registers registers;
    size_t most_covered; // at once, by threads in lock()
    Approach approach;
    bool breaks_exclusion; // in some run, whether or not there is a covering state
    bool fails;
    bool has_alarm;    // the names of its counters allow one of those two
    Covering covering; // if that is the approach
} Cover;

// Reaching a limit is a success. Release the result even on failure.
bool cover_source(const Source *source, const CheckOptions *options, Cover *cover, Error *error);

// The same for a lock that is open, with one way in. `cover` starts zeroed.
bool cover_machine(Machine *machine, const CheckOptions *options, Cover *cover, Error *error);

void cover_release(Cover *cover);
ExitCode cover_exit_code(const Cover *cover);

#endif
