#include "commands/mpi/ending.h"

#include "base/limits.h"

#include <fcntl.h>
#include <mpi.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

// Every thread blocks them, and one waits for them. So not even a second one can kill the rank.
static sigset_t signals;

static void block_signals(void) {
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGQUIT);
    sigaddset(&signals, SIGUSR1);
    sigprocmask(SIG_BLOCK, &signals, NULL);
}

// It runs before the constructors of MPI's libraries, which take a while.
__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = block_signals;

// In the words of PMI-1, for where MPI_Abort cannot be called or does not tell mpiexec.
static void ask_launcher_to_abort(ExitCode code) {
    const char *channel = getenv("PMI_FD");
    if (channel == NULL) return;
    struct pollfd launcher = {.fd = (int)strtol(channel, NULL, 10), .events = POLLIN};
    dprintf(launcher.fd, "cmd=abort exitcode=%d\n", (int)code);
    poll(&launcher, 1, SECONDS_AFTER_A_STOP * 1000); // for it to end this process
}

static void *watch(void *unused) {
    int number = 0;
    sigwait(&signals, &number);
    limits_stop(STOP_INTERRUPT);
    // MPI waits for ever to start, if the signal killed a rank that was still being loaded.
    sleep(SECONDS_AFTER_A_STOP);
    int has_started = 0;
    MPI_Initialized(&has_started);
    if (has_started != 0) return unused;
    ask_launcher_to_abort(EXIT_UNFINISHED);
    _Exit(EXIT_UNFINISHED);
}

void ending_watch_signals(void) {
    pthread_t watcher;
    if (pthread_create(&watcher, NULL, watch, NULL) == 0) pthread_detach(watcher);
}

// On an abort, mpiexec throws away what it has not read.
static void wait_until_read(FILE *stream) {
    fflush(stream);
    struct stat file;
    struct pollfd reader = {.fd = fileno(stream)};
    if (fstat(reader.fd, &file) != 0 || !S_ISFIFO(file.st_mode)) return;
    for (int unread = 0; ioctl(reader.fd, FIONREAD, &unread) == 0 && unread > 0;)
        if (poll(&reader, 1, 1) != 0) return;
}

void ending_abort(ExitCode code) {
    wait_until_read(stdout);
    wait_until_read(stderr);
    int ranks = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks == 1) ask_launcher_to_abort(code);
    // MPI would announce a crash, and the reason has been given.
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere >= 0) dup2(nowhere, STDERR_FILENO);
    MPI_Abort(MPI_COMM_WORLD, (int)code);
    _Exit((int)code);
}
