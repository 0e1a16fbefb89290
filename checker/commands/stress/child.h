// A process that runs the user's code, from a file in memory, while we watch. It reads the text of
// --input, its output is dropped, it leaves no core file, and it dies with us.
#ifndef PICKLOCK_COMMANDS_STRESS_CHILD_H
#define PICKLOCK_COMMANDS_STRESS_CHILD_H

#include "base/error.h"
#include "base/text.h"

#include <sys/types.h>

enum { CHILD_NO_SCOREBOARD = -1, CHILD_TAIL_SIZE = 1024 };

typedef struct Child {
    pid_t process;
    int messages; // reads its standard error; negative once that is closed
    bool has_ended;
    int status; // as waitpid() gives it, once it has ended
    // Seconds for which we have watched it. Time in which we were suspended or kept off the
    // processor counts for little, since the child probably fared no better.
    double watched;
    double last_look;
    char tail[CHILD_TAIL_SIZE]; // the end of what it wrote to standard error
    size_t tail_length;
} Child;

// A descriptor of a file in memory that holds these bytes, or -1. The caller closes it.
int child_memory_file(const void *bytes, size_t size, Error *error);

typedef struct Launch {
    int executable; // these three are memory files
    int input;
    int scoreboard;
    StringList words; // for main(), ending with NULL
} Launch;

// On success the caller must call child_finish().
bool child_start(Child *child, const Launch *launch, Error *error);

// Waits so long, or until the child ends. Returns whether it is still running.
bool child_watch(Child *child, double seconds);

// Kills the child unless it has ended, and collects it.
void child_finish(Child *child);

// How a child that ended by itself did so, with its last message.
const char *child_describe_end(const Child *child);
bool child_failed_assertion(const Child *child);

#endif
