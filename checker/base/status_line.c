#include "base/status_line.h"

#include "base/limits.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static const double first_delay_seconds = 1.0;
static const double interval_seconds = 0.25;

static struct {
    const char *label; // NULL while there is nobody to show it to
    const char *reason;
    bool is_shown;
    double due;
    double last_time;
    uint64_t last_states;
    uint64_t steps; // of the user's code
    uint64_t work;  // in those, since the clock was last read
    double code_due;
} status;

void status_line_begin(const char *memory_model) {
    status.label = isatty(STDERR_FILENO) ? memory_model : NULL;
    status.last_time = limits_now();
    status.last_states = status.steps = 0;
    status.reason = NULL;
    status.due = status.last_time + first_delay_seconds;
}

void status_line_explain(const char *reason) {
    if (status.label != NULL) status.reason = reason;
}

void status_line_update(const char *activity, uint64_t states, uint64_t depth) {
    if (status.label == NULL) return;
    const double now = limits_now();
    if (now < status.due) return;
    const uint64_t gained = states >= status.last_states ? states - status.last_states : states;
    fprintf(stderr,
            "\r%s: %s%s%s, %" PRIu64 " states, %.2f M/s, depth %" PRIu64 ", %" PRIu64 " MiB\033[K",
            status.label, activity, status.reason != NULL ? " with " : "",
            status.reason != NULL ? status.reason : "", states,
            (double)gained / (now - status.last_time) / 1e6, depth, limits_bytes_in_use() >> 20);
    status.is_shown = true;
    status.last_time = now;
    status.last_states = states;
    status.due = now + interval_seconds;
}

void status_line_note_work(uint64_t work) {
    enum { WORK_BETWEEN_LOOKS = 20000 };
    if (status.label == NULL) return;
    status.steps++;
    status.work += work;
    if (status.work < WORK_BETWEEN_LOOKS) return;
    status.work = 0;
    const double now = limits_now();
    // It waits longer, so as not to take turns with a search that runs the code.
    if (now < status.due + interval_seconds || now < status.code_due) return;
    fprintf(stderr, "\r%s: running the code, %" PRIu64 " steps, %" PRIu64 " MiB\033[K",
            status.label, status.steps, limits_bytes_in_use() >> 20);
    status.is_shown = true;
    status.code_due = now + interval_seconds;
}

void status_line_announce(const char *news) {
    fprintf(stderr, "%spicklock: %s\n", status.is_shown ? "\r\033[K" : "", news);
    status.is_shown = false;
}

void status_line_end(void) {
    if (status.is_shown) fputs("\r\033[K", stderr);
    status.is_shown = false;
    status.label = NULL;
}
