// picklock-mpi: `check`, with its search for exclusion and assertions spread over MPI ranks.
#include "commands/command_line/command_table.h"
#include "commands/command_line/dispatch.h"
#include "commands/mpi/ending.h"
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

int main(int count, char **words) {
    if (count < 1) return EXIT_BAD_INPUT;
    ending_watch_signals();
    const Cluster *cluster = transport_open(&count, &words);
    if (cluster->rank == 0) {
        cluster_join(cluster);
        const ExitCode code = lead((const char *const *)words + 1);
        // Even with no signal so far, since one may yet come and cost the code.
        if (code != EXIT_NOTHING_FOUND) ending_abort(code);
        breadth_first_dismiss(cluster);
    } else {
        breadth_first_serve(cluster);
    }
    transport_close();
    return EXIT_NOTHING_FOUND;
}
