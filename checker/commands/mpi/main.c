// picklock-mpi: `check`, with its search for exclusion and assertions spread over MPI ranks.
#include "commands/command_line/command_table.h"
#include "commands/command_line/dispatch.h"
#include "commands/mpi/transport.h"
#include "engine/breadth_first/search.h"

static ExitCode lead(const char *const *words) {
    const Command *command = words[0] != NULL ? command_find(words[0]) : NULL;
    if (command == NULL || command->bit == COMMAND_CHECK) return dispatch(words);
    Error error = {0};
    error_set(&error, ERROR_INPUT, "picklock-mpi runs only check; use 'picklock %s'",
              command->name);
    return error_report(&error);
}

// mpiexec gives the highest code of any rank, so the others give zero.
int main(int count, char **words) {
    if (count < 1) return EXIT_BAD_INPUT;
    const Cluster *cluster = transport_open(&count, &words);
    ExitCode code = EXIT_NOTHING_FOUND;
    if (cluster->rank == 0) {
        cluster_join(cluster);
        code = lead((const char *const *)words + 1);
        breadth_first_dismiss(cluster);
    } else {
        breadth_first_serve(cluster);
    }
    transport_close();
    return (int)code;
}
