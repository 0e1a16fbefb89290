// The child's standard error is a pipe. Draining it keeps a talkative child from blocking, and its
// end wakes us as soon as the child has gone.
#include "commands/stress/child.h"

#include "base/interner.h"
#include "base/limits.h"
#include "base/process.h"
#include "harness/scoreboard.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { READ_END, WRITE_END };
enum { NANOSECONDS = 1000000000 };

static const double longest_credited_gap = 0.1;
static const double exit_poll_seconds = 0.0001;

int child_memory_file(const void *bytes, size_t size, Error *error) {
    const int file = process_memory_file(bytes, size, SCOREBOARD_DESCRIPTOR + 1);
    if (file < 0)
        error_set(error, ERROR_UNFINISHED, "cannot make a file in memory: %s", strerror(errno));
    return file;
}

// Runs in the new process. Returns only if it fails, with errno set.
static void become_child(pid_t parent, const Launch *launch, int messages) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) return;
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    if (dup2(messages, STDERR_FILENO) < 0) return;
    const int nothing = open("/dev/null", O_RDWR);
    if (nothing < 0 || lseek(launch->input, 0, SEEK_SET) != 0 ||
        dup2(launch->input, STDIN_FILENO) < 0 || dup2(nothing, STDOUT_FILENO) < 0)
        return;
    if (launch->scoreboard != CHILD_NO_SCOREBOARD &&
        dup2(launch->scoreboard, SCOREBOARD_DESCRIPTOR) < 0)
        return;
    // An emulator that the kernel starts for a foreign executable has to open it again.
    fcntl(launch->executable, F_SETFD, 0);
    fexecve(launch->executable, (char *const *)(uintptr_t)launch->words.items, environ);
}

// Gives an errno, or zero. The child reports one through a pipe that a successful exec closes.
static int spawn(Child *child, const Launch *launch, int messages) {
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0) return errno;
    const pid_t parent = getpid();
    child->process = fork();
    if (child->process == 0) {
        become_child(parent, launch, messages);
        const int cause = errno;
        _exit(write(report[WRITE_END], &cause, sizeof cause) < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
    }
    int failure = child->process < 0 ? errno : 0;
    close(report[WRITE_END]);
    if (read(report[READ_END], &failure, sizeof failure) > 0) waitpid(child->process, NULL, 0);
    close(report[READ_END]);
    return failure;
}

bool child_start(Child *child, const Launch *launch, Error *error) {
    int messages[2];
    if (pipe2(messages, O_CLOEXEC) != 0)
        return error_set(error, ERROR_UNFINISHED, "cannot make a pipe: %s", strerror(errno));
    fcntl(messages[READ_END], F_SETFL, O_NONBLOCK);
    *child = (Child){.messages = messages[READ_END], .last_look = limits_now()};
    const int failure = spawn(child, launch, messages[WRITE_END]);
    close(messages[WRITE_END]);
    if (failure == 0) return true;
    close(messages[READ_END]);
    return error_set(error, failure == ENOEXEC ? ERROR_INPUT : ERROR_UNFINISHED,
                     "cannot run the compiled code: %s%s", strerror(failure),
                     failure == ENOEXEC ? "; does CC build for this machine?" : "");
}

// Returns whether there was anything to read.
static bool read_messages(Child *child) {
    if (child->messages < 0) return false;
    enum { HALF = CHILD_TAIL_SIZE / 2 };
    if (child->tail_length > HALF) {
        memmove(child->tail, child->tail + child->tail_length - HALF, HALF);
        child->tail_length = HALF;
    }
    const ssize_t count = read(child->messages, child->tail + child->tail_length, HALF - 1);
    if (count > 0) child->tail_length += (size_t)count;
    child->tail[child->tail_length] = '\0';
    if (count == 0) {
        close(child->messages);
        child->messages = -1;
    }
    return count > 0;
}

static void wait_for_message(const Child *child, double seconds) {
    if (child->messages < 0 && seconds > exit_poll_seconds) seconds = exit_poll_seconds;
    const long nanoseconds = (long)(seconds * NANOSECONDS);
    const struct timespec timeout = {nanoseconds / NANOSECONDS, nanoseconds % NANOSECONDS};
    ppoll(&(struct pollfd){.fd = child->messages, .events = POLLIN}, 1, &timeout, NULL);
}

bool child_watch(Child *child, double seconds) {
    double now = limits_now();
    const double deadline = now + seconds;
    while (!child->has_ended && now < deadline) {
        wait_for_message(child, deadline - now);
        read_messages(child);
        child->has_ended = waitpid(child->process, &child->status, WNOHANG) != 0;
        now = limits_now();
    }
    const double gap = now - child->last_look;
    child->watched += gap < longest_credited_gap ? gap : longest_credited_gap;
    child->last_look = now;
    return !child->has_ended;
}

void child_finish(Child *child) {
    if (!child->has_ended) {
        kill(child->process, SIGKILL);
        while (waitpid(child->process, NULL, 0) < 0 && errno == EINTR) {
        }
    }
    // No more than a pipe holds: a process that the child forked may still be writing.
    enum { READS_IN_FULL_PIPE = 256 };
    for (int reads = 0; reads < READS_IN_FULL_PIPE && read_messages(child); reads++) {
    }
    if (child->messages >= 0) close(child->messages);
    child->messages = -1;
}

// The last line on standard error, less the name of the process, which means nothing to the user.
static const char *last_message(const Child *child) {
    size_t end = child->tail_length;
    while (end > 0 && child->tail[end - 1] == '\n') end--;
    size_t start = end;
    while (start > 0 && child->tail[start - 1] != '\n') start--;
    if (string_starts_with(child->tail + start, "stress: ")) start += strlen("stress: ");
    return start < end ? intern_format(": %.*s", (int)(end - start), child->tail + start) : "";
}

bool child_failed_assertion(const Child *child) {
    return WIFSIGNALED(child->status) && WTERMSIG(child->status) == SIGABRT &&
           memmem(child->tail, child->tail_length, "Assertion", strlen("Assertion")) != NULL;
}

const char *child_describe_end(const Child *child) {
    const char *message = last_message(child);
    if (child_failed_assertion(child)) return intern_format("failed an assertion%s", message);
    if (WIFSIGNALED(child->status))
        return intern_format("crashed (%s)%s", strsignal(WTERMSIG(child->status)), message);
    return intern_format("exited with status %d%s", WEXITSTATUS(child->status), message);
}
