#include "base/error.h"

#include "base/allocate.h"
#include "base/text.h"

#include <stdio.h>

bool error_set(Error *error, ErrorKind kind, const char *format, ...) {
    if (error == NULL || error->message != NULL) return false;
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&text, format, arguments);
    va_end(arguments);
    *error = (Error){.kind = kind, .message = text_take(&text)};
    return false;
}

ExitCode error_report(Error *error) {
    const ErrorKind kind = error->kind;
    fprintf(stderr, "picklock: %s%s\n", kind == ERROR_INTERNAL ? "internal error: " : "",
            error->message != NULL ? error->message : "failed");
    error_release(error);
    return kind == ERROR_INPUT ? EXIT_BAD_INPUT : EXIT_UNFINISHED;
}

void error_release(Error *error) {
    release(error->message);
    *error = (Error){0};
}
