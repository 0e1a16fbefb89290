// Failures and their exit codes. A function that can fail returns false or NULL and fills an Error.
#ifndef PICKLOCK_BASE_ERROR_H
#define PICKLOCK_BASE_ERROR_H

#include "base/exit_code.h"

#include <stdbool.h>

typedef enum ErrorKind {
    ERROR_INPUT,      // the user's file, flags or tools
    ERROR_UNFINISHED, // a limit ended the work before there was a result to report
    ERROR_INTERNAL,   // a fault of picklock's own, which must never pass for a verdict
} ErrorKind;

// A zeroed one holds no error.
typedef struct Error {
    ErrorKind kind;
    char *message; // without "picklock: " or a last newline
} Error;

// Keeps the first error, which is the cause. Always returns false. `error` is NULL if the caller
// has no use for the reason.
bool error_set(Error *error, ErrorKind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Prints the error on standard error, releases it, and gives its exit code.
ExitCode error_report(Error *error);
void error_release(Error *error);

#endif
