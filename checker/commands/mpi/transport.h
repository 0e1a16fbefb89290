// A Cluster of the processes that mpiexec started.
#ifndef PICKLOCK_COMMANDS_MPI_TRANSPORT_H
#define PICKLOCK_COMMANDS_MPI_TRANSPORT_H

#include "base/cluster.h"

// Call it first. The same thread must make every exchange.
const Cluster *transport_open(int *count, char ***words);
void transport_close(void);

#endif
