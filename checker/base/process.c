// Memory files stand in for pipes, so nothing has to be pumped and nothing can block. The child
// stays in our process group: a signal that ends the group ends it too. One that would end this
// process alone is put off until the child has gone.
#include "base/process.h"

#include "base/array.h"
#include "base/limits.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PRODUCT_DESCRIPTOR = 3, SIGNAL_STATUS = 128, CHUNK_SIZE = 16384 };
enum { POLL_MILLISECONDS = 20, GRACE_MILLISECONDS = 500 };

// Item k becomes the child's descriptor k.
typedef ARRAY(int) Descriptors;

// A file in memory takes all of a write at once, or has no room for it.
int process_memory_file(const void *bytes, size_t size, int lowest) {
    const int created = memfd_create("picklock", MFD_CLOEXEC);
    if (created < 0) return -1;
    const int file = pwrite(created, bytes, size, 0) == (ssize_t)size
                         ? fcntl(created, F_DUPFD_CLOEXEC, lowest)
                         : -1;
    close(created);
    return file;
}

static void read_all(int descriptor, Text *text) {
    char chunk[CHUNK_SIZE];
    ssize_t count = 0;
    while ((count = pread(descriptor, chunk, sizeof chunk, (off_t)text->count)) > 0)
        text_append_bytes(text, chunk, (size_t)count);
}

static bool open_files(const ProcessRequest *request, Descriptors *files) {
    const size_t count = PROCESS_FIRST_ATTACHMENT + request->attachment_count;
    files->items = allocate(count, sizeof *files->items);
    files->capacity = count;
    const Text empty = {0};
    for (size_t k = 0; k < count; k++) {
        const Text *contents =
            k == STDIN_FILENO && request->input != NULL ? request->input : &empty;
        if (k >= PROCESS_FIRST_ATTACHMENT)
            contents = &request->attachments[k - PROCESS_FIRST_ATTACHMENT];
        const int file = process_memory_file(text_string(contents), contents->count, (int)count);
        if (file < 0) return false;
        ARRAY_PUSH(files, file);
    }
    return true;
}

// Gives an errno, or zero.
static int start(const char *const *arguments, const Descriptors *files, pid_t *child) {
    // Whoever started us may have left this signal ignored, which would lose the exit status.
    signal(SIGCHLD, SIG_DFL);
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure != 0) return failure;
    for (size_t k = 0; k < files->count && failure == 0; k++)
        failure = posix_spawn_file_actions_adddup2(&actions, files->items[k], (int)k);
    // A rank blocks SIGTERM, which its children must still get. The attributes' mask is empty.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    if (failure == 0)
        failure = posix_spawnp(child, arguments[0], &actions, &attributes, (char *const *)arguments,
                               environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

static const int fatal_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
static atomic_int deferred_signal;

static void defer(int number) { deferred_signal = number; }

// Leaves alone a signal that is ignored, or that has a handler of its own.
static void replace_handlers(sighandler_t old, sighandler_t new) {
    for (size_t k = 0; k < COUNT_OF(fatal_signals); k++) {
        struct sigaction action;
        if (sigaction(fatal_signals[k], NULL, &action) == 0 && action.sa_handler == old)
            signal(fatal_signals[k], new);
    }
}

// Returns as soon as the process has ended, or a signal has come.
static void await_end(pid_t process, int milliseconds) {
    struct pollfd ended = {.fd = (int)syscall(SYS_pidfd_open, process, 0), .events = POLLIN};
    poll(&ended, 1, ended.fd >= 0 ? milliseconds : 1);
    if (ended.fd >= 0) close(ended.fd);
}

typedef ARRAY(pid_t) Family;

// Each member is stopped before its children are listed, so that it makes no more.
static void stop_family(Family *family) {
    for (size_t k = 0; k < family->count; k++) {
        kill(family->items[k], SIGSTOP);
        char text[CHUNK_SIZE];
        snprintf(text, sizeof text, "/proc/%d/task/%d/children", family->items[k],
                 family->items[k]);
        FILE *list = fopen(text, "re");
        if (list == NULL) continue;
        char *next = fgets(text, sizeof text, list);
        long child = 0;
        while (next != NULL && (child = strtol(next, &next, 10)) > 0)
            ARRAY_PUSH(family, (pid_t)child);
        fclose(list);
    }
}

// A compiler driver leaves the work to children of its own, which would outlive it. Each is asked
// first, so that it can remove its temporary files.
static void end_family(pid_t root) {
    Family family = {0};
    ARRAY_PUSH(&family, root);
    stop_family(&family);
    for (size_t k = 0; k < family.count; k++) {
        kill(family.items[k], SIGTERM);
        kill(family.items[k], SIGCONT);
    }
    for (size_t k = 0; k < family.count; k++) await_end(family.items[k], GRACE_MILLISECONDS);
    stop_family(&family);
    for (size_t k = 0; k < family.count; k++) kill(family.items[k], SIGKILL);
    ARRAY_RELEASE(&family);
}

static int wait_for(pid_t child) {
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (limits_reached() || deferred_signal != 0) end_family(child);
        await_end(child, POLL_MILLISECONDS);
    }
    return WIFSIGNALED(status) ? SIGNAL_STATUS + WTERMSIG(status) : WEXITSTATUS(status);
}

static bool run(const ProcessRequest *request, Descriptors *files, ProcessResult *result,
                Error *error) {
    const char *name = request->arguments[0];
    if (!open_files(request, files))
        return error_set(error, ERROR_UNFINISHED, "cannot make files in memory for %s: %s", name,
                         strerror(errno));
    pid_t child = 0;
    const int failure = start(request->arguments, files, &child);
    if (failure != 0)
        return error_set(error, ERROR_INPUT, "cannot run %s '%s': %s; %s",
                         request->role != NULL ? request->role : "the program", name,
                         strerror(failure),
                         request->remedy != NULL ? request->remedy : "install it");
    result->status = wait_for(child);
    read_all(files->items[STDOUT_FILENO], &result->output);
    read_all(files->items[STDERR_FILENO], &result->messages);
    read_all(files->items[PRODUCT_DESCRIPTOR], &result->product);
    if (result->status != 0 && limits_reached())
        return error_set(error, ERROR_UNFINISHED, "%s while %s was running",
                         limits_describe(limits_stop_reason()), name);
    return true;
}

bool process_run(const ProcessRequest *request, ProcessResult *result, Error *error) {
    *result = (ProcessResult){0};
    Descriptors files = {0};
    replace_handlers(SIG_DFL, defer);
    const bool ended = run(request, &files, result, error);
    replace_handlers(defer, SIG_DFL);
    if (deferred_signal != 0) raise(deferred_signal);
    for (size_t k = 0; k < files.count; k++) close(files.items[k]);
    ARRAY_RELEASE(&files);
    return ended;
}

void process_result_release(ProcessResult *result) {
    text_release(&result->output);
    text_release(&result->messages);
    text_release(&result->product);
}
