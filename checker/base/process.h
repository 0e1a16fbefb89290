// Runs another program and waits for it. There is no shell, and all its files live in memory.
#ifndef PICKLOCK_BASE_PROCESS_H
#define PICKLOCK_BASE_PROCESS_H

#include "base/error.h"
#include "base/text.h"

// Names by which the program can open its files. Attachment k is descriptor
// PROCESS_FIRST_ATTACHMENT + k in the same folder.
#define PROCESS_FILE_FOLDER "/proc/self/fd/"
#define PROCESS_INPUT_PATH PROCESS_FILE_FOLDER "0"
#define PROCESS_PRODUCT_PATH PROCESS_FILE_FOLDER "3"
enum { PROCESS_FIRST_ATTACHMENT = 4 };

typedef struct ProcessRequest {
    const char *const *arguments; // ends with NULL; the first is looked for on PATH
    const Text *input;            // standard input, or NULL for an empty one
    const Text *attachments;
    size_t attachment_count;
    // For the message if it cannot be started: what it is, and what to do then. Either may be NULL.
    const char *role;
    const char *remedy;
} ProcessRequest;

typedef struct ProcessResult {
    int status;    // its exit code, or 128 plus the signal that ended it
    Text output;   // standard output
    Text messages; // standard error
    Text product;  // what it wrote to PROCESS_PRODUCT_PATH
} ProcessResult;

// True if the program ran to its end, whatever its status. Reaching a limit kills it, with its
// children, and is an ERROR_UNFINISHED. So does a signal such as SIGTERM, which then ends this
// process too. The caller releases the result in either case.
bool process_run(const ProcessRequest *request, ProcessResult *result, Error *error);
void process_result_release(ProcessResult *result);

// A descriptor of a file in memory that holds these bytes, or -1. With `lowest` above all of a
// child's numbers, placing one file never closes another.
int process_memory_file(const void *bytes, size_t size, int lowest);

#endif
