#include "base/limits.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { PATH_SIZE = 4096 };

static atomic_int stop_reason;
static atomic_uint_fast64_t bytes_in_use;
static uint64_t byte_limit = UINT64_MAX;
static uint64_t given_bytes;
static uint32_t sharers = 1;  // of the machine
static double deadline;       // by limits_now(), or zero
static double final_deadline; // which the other comes before while time is allotted

void limits_stop(StopReason reason) {
    // A graver reason replaces one that could be forgiven.
    if ((int)reason > stop_reason) stop_reason = (int)reason;
}

static void on_signal(int number) { limits_stop(number == SIGALRM ? STOP_TIME : STOP_INTERRUPT); }

// The first number in a file, or UINT64_MAX if there is none (cgroups write "max").
static uint64_t number_in_file(const char *folder, const char *name) {
    char text[2 * PATH_SIZE];
    snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "re");
    if (file == NULL) return UINT64_MAX;
    const uint64_t number = fgets(text, sizeof text, file) != NULL ? strtoull(text, NULL, 10) : 0;
    fclose(file);
    return number == 0 ? UINT64_MAX : number;
}

// A limit may be set on any ancestor of the group.
static uint64_t smallest_limit_above(const char *root, const char *group, const char *name) {
    char folder[PATH_SIZE];
    snprintf(folder, sizeof folder, "%s%s", root, group);
    uint64_t smallest = UINT64_MAX;
    while (strlen(folder) >= strlen(root)) {
        const uint64_t limit = number_in_file(folder, name);
        if (limit < smallest) smallest = limit;
        *strrchr(folder, '/') = '\0';
    }
    return smallest;
}

static uint64_t memory_of_machine(void) {
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (groups == NULL) return bytes;
    char line[PATH_SIZE / 2];
    while (fgets(line, sizeof line, groups) != NULL) {
        line[strcspn(line, "\n")] = '\0';
        const char *group = strchr(line, '/');
        uint64_t limit = UINT64_MAX;
        if (group != NULL && strncmp(line, "0::", 3) == 0)
            limit = smallest_limit_above("/sys/fs/cgroup", group, "memory.max");
        else if (group != NULL && strstr(line, ":memory:") != NULL)
            limit = smallest_limit_above("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
        if (limit < bytes) bytes = limit;
    }
    fclose(groups);
    return bytes;
}

// A second Ctrl-C finds the default handler, and so ends the process at once.
static void catch_signal(int number) {
    const struct sigaction action = {.sa_handler = on_signal,
                                     .sa_flags = (int)(SA_RESETHAND | SA_ONSTACK | SA_RESTART)};
    sigaction(number, &action, NULL);
}

static void set_alarm(double seconds) {
    catch_signal(SIGALRM);
    const int64_t microseconds = (int64_t)(seconds * 1e6) + 1;
    const struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_REAL, &timer, NULL);
}

static void cancel_alarm(void) { setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL); }

void limits_share_machine(uint32_t processes) { sharers = processes; }

uint64_t limits_given_bytes(void) { return given_bytes; }

void limits_start(uint64_t max_bytes, double timeout_seconds) {
    byte_limit = max_bytes != 0 ? max_bytes : memory_of_machine() / 10 * 8 / sharers;
    given_bytes = max_bytes;
    catch_signal(SIGINT);
    const double longest_seconds = 1e9;
    if (timeout_seconds > longest_seconds) timeout_seconds = longest_seconds;
    deadline = final_deadline = timeout_seconds > 0 ? limits_now() + timeout_seconds : 0;
    if (timeout_seconds > 0) set_alarm(timeout_seconds);
}

void limits_share_time(uint32_t parts) {
    const double left = deadline - limits_now();
    if (deadline == 0) return;
    cancel_alarm();
    if (left <= 0) {
        limits_stop(STOP_TIME);
        return;
    }
    int expected = STOP_TIME;
    atomic_compare_exchange_strong(&stop_reason, &expected, STOP_NONE);
    set_alarm(left / parts);
}

void limits_allot_time(uint32_t parts) {
    if (deadline == 0) return;
    const double now = limits_now();
    deadline = now + (final_deadline - now) / parts;
    limits_share_time(1);
}

StopReason limits_stop_reason(void) {
    return (StopReason)atomic_load_explicit(&stop_reason, memory_order_relaxed);
}

bool limits_reached(void) { return limits_stop_reason() != STOP_NONE; }

void limits_forgive_memory(void) {
    int expected = STOP_MEMORY;
    atomic_compare_exchange_strong(&stop_reason, &expected, STOP_NONE);
}

void limits_lift(void) {
    cancel_alarm();
    deadline = 0;
    byte_limit = UINT64_MAX;
    stop_reason = STOP_NONE;
}

const char *limits_describe(StopReason reason) {
    static const char *const words[] = {"finished", "memory ran out", "time ran out",
                                        "interrupted"};
    return words[reason];
}

bool limits_try_charge(size_t bytes) {
    if (atomic_fetch_add(&bytes_in_use, bytes) + bytes <= byte_limit) return true;
    limits_refund(bytes);
    limits_stop(STOP_MEMORY);
    return false;
}

bool limits_have_room(size_t bytes) { return bytes_in_use + bytes <= byte_limit; }

void limits_charge(size_t bytes) {
    if (atomic_fetch_add(&bytes_in_use, bytes) + bytes > byte_limit) limits_stop(STOP_MEMORY);
}

void limits_refund(size_t bytes) { atomic_fetch_sub(&bytes_in_use, bytes); }

uint64_t limits_bytes_in_use(void) { return bytes_in_use; }

double limits_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

uint32_t limits_core_count(void) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
    const uint32_t count = (uint32_t)CPU_COUNT(&allowed);
    // A launcher may have given each process its own cores already.
    const uint32_t share = (uint32_t)sysconf(_SC_NPROCESSORS_ONLN) / sharers;
    return share == 0 ? 1 : share < count ? share : count;
}
