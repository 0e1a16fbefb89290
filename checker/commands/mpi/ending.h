// Ends the ranks so that mpiexec gives the right exit code. Once MPICH's has passed a signal on, it
// counts whatever a rank exits or dies with as 0. It still heeds the code of an abort.
#ifndef PICKLOCK_COMMANDS_MPI_ENDING_H
#define PICKLOCK_COMMANDS_MPI_ENDING_H

#include "base/exit_code.h"

// How long a rank waits for the others once the run is to end.
enum { SECONDS_AFTER_A_STOP = 5 };

// From now on, a signal that asks the rank to end interrupts its search. Until now it has waited.
void ending_watch_signals(void);

// Ends every rank, once what this one printed has been passed on.
_Noreturn void ending_abort(ExitCode code);

#endif
