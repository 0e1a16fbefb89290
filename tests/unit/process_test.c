// Child processes: their files, their endings, and that a limit takes their children too.
#include "base/limits.h"
#include "base/process.h"

#include <assert.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static bool run_script(const char *script, ProcessResult *result, Error *error) {
    Text texts[2] = {{0}};
    text_append(&texts[0], "input");
    text_append(&texts[1], "attachment");
    const ProcessRequest request = {.arguments = (const char *const[]){"sh", "-c", script, NULL},
                                    .input = &texts[0],
                                    .attachments = &texts[1],
                                    .attachment_count = 1};
    const bool ended = process_run(&request, result, error);
    text_release(&texts[0]);
    text_release(&texts[1]);
    return ended;
}

static void test_files_and_status(void) {
    ProcessResult result;
    Error error = {0};
    assert(run_script("cat; echo said >&2; cat /proc/self/fd/4 >&3; exit 7", &result, &error));
    assert(result.status == 7);
    assert(strcmp(text_string(&result.output), "input") == 0);
    assert(strcmp(text_string(&result.messages), "said\n") == 0);
    assert(strcmp(text_string(&result.product), "attachment") == 0);
    process_result_release(&result);
    assert(run_script("kill -KILL $$", &result, &error));
    assert(result.status == 128 + SIGKILL);
    process_result_release(&result);
}

static void test_missing_program(void) {
    ProcessResult result;
    Error error = {0};
    const ProcessRequest request = {.arguments = (const char *const[]){"no-such-program", NULL}};
    assert(!process_run(&request, &result, &error));
    assert(strstr(error.message, strerror(ENOENT)) != NULL && error.kind == ERROR_INPUT);
    error_release(&error);
}

static void test_limit_ends_the_family(void) {
    // The whole family inherits this pipe, which hangs up when the last of them has gone.
    int ends[2];
    assert(pipe(ends) == 0);
    assert(dup2(ends[1], 9) == 9);
    close(ends[1]);
    limits_start(0, 0);
    ProcessResult result;
    Error error = {0};
    assert(!run_script("sleep 200 & kill -INT $PPID; wait", &result, &error));
    assert(error.kind == ERROR_UNFINISHED);
    close(9);
    assert(poll(&(struct pollfd){.fd = ends[0]}, 1, 60000) == 1);
    error_release(&error);
    process_result_release(&result);
}

int main(void) {
    test_files_and_status();
    test_missing_program();
    test_limit_ends_the_family();
    return 0;
}
