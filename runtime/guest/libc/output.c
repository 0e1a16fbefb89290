// printf(), sprintf() and their kin. Nothing reaches a stream, but all that would is read as the
// real call reads it, so it must be there, and can race.
#include "guest/libc/printer.h"
#include "guest/threads/threads.h"

#include <unistd.h>

static int print_list(uint64_t format, va_list arguments) {
    thread_may_test_cancellation();
    return printer_print(&(Output){0}, format, arguments);
}

static int store_list_bounded(uint64_t buffer, uint64_t size, uint64_t format, va_list arguments) {
    return printer_print(&(Output){.buffer = buffer, .size = size}, format, arguments);
}

static int store_list(uint64_t buffer, uint64_t format, va_list arguments) {
    return store_list_bounded(buffer, UINT64_MAX, format, arguments);
}

static void require_stream(uint64_t stream) {
    if (stream == 0) guest_fail(FAILURE_NO_STREAM, 0);
}

static int print_list_to_stream(uint64_t stream, uint64_t format, va_list arguments) {
    require_stream(stream);
    return print_list(format, arguments);
}

static int print_list_to(UNUSED descriptor, uint64_t format, va_list arguments) {
    return print_list(format, arguments);
}

// For the functions of <err.h> the format may be null.
static int warn_list(uint64_t format, va_list arguments) {
    return format != 0 ? print_list(format, arguments) : 0;
}

static _Noreturn int warn_list_and_exit(int status, uint64_t format, va_list arguments) {
    warn_list(format, arguments);
    thread_exit_process(status);
}

// Returns what `function` gives for the arguments that are named and then the list of those after
// `format`.
#define PASS_LIST(function, ...)                                                                   \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    const int count = function(__VA_ARGS__, arguments);                                            \
    va_end(arguments);                                                                             \
    return count

static int print(uint64_t format, ...) { PASS_LIST(print_list, format); }

static int print_to_stream(uint64_t stream, uint64_t format, ...) {
    PASS_LIST(print_list_to_stream, stream, format);
}

static int print_to(UNUSED descriptor, uint64_t format, ...) { PASS_LIST(print_list, format); }

static int store(uint64_t buffer, uint64_t format, ...) { PASS_LIST(store_list, buffer, format); }

static int store_bounded(uint64_t buffer, uint64_t size, uint64_t format, ...) {
    PASS_LIST(store_list_bounded, buffer, size, format);
}

static int warn_of(uint64_t format, ...) { PASS_LIST(warn_list, format); }

static int warn_and_exit(int status, uint64_t format, ...) {
    PASS_LIST(warn_list_and_exit, status, format);
}

static int put_string(uint64_t string) {
    thread_may_test_cancellation();
    return (int)printer_print_string(string) + 1;
}

static void put_error(uint64_t prefix) {
    if (prefix != 0)
        put_string(prefix);
    else
        thread_may_test_cancellation();
}

static int put_character(int character) {
    thread_may_test_cancellation();
    return (uint8_t)character;
}

static uint64_t write_items(uint64_t items, uint64_t size, uint64_t count) {
    printer_print_items(items, size, count);
    return size != 0 ? count : 0;
}

static int put_string_to(uint64_t string, uint64_t stream) {
    require_stream(stream);
    put_string(string);
    return 1;
}

static int put_character_to(int character, uint64_t stream) {
    require_stream(stream);
    return put_character(character);
}

static uint64_t write_items_to(uint64_t items, uint64_t size, uint64_t count, uint64_t stream) {
    require_stream(stream);
    thread_may_test_cancellation();
    return write_items(items, size, count);
}

// Any other descriptor could carry a message to another thread.
static uint64_t write_bytes(int descriptor, uint64_t bytes, uint64_t count) {
    if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO)
        guest_refuse(REFUSAL_DESCRIPTOR);
    thread_test_cancellation();
    return write_items(bytes, 1, count);
}

static int flush(void) {
    thread_may_test_cancellation();
    return 0;
}

static int succeed(void) { return 0; }

const Import guest_output_imports[] = {
    IMPORT("printf", print, 0),
    IMPORT("fprintf", print_to_stream, 0),
    IMPORT("dprintf", print_to, 0),
    IMPORT("vprintf", print_list, 0),
    IMPORT("vfprintf", print_list_to_stream, 0),
    IMPORT("vdprintf", print_list_to, 0),
    IMPORT("sprintf", store, 0),
    IMPORT("snprintf", store_bounded, 0),
    IMPORT("vsprintf", store_list, 0),
    IMPORT("vsnprintf", store_list_bounded, 0),
    IMPORT("warn", warn_of, 0),
    IMPORT("warnx", warn_of, 0),
    IMPORT("vwarn", warn_list, 0),
    IMPORT("vwarnx", warn_list, 0),
    IMPORT("err", warn_and_exit, 0),
    IMPORT("errx", warn_and_exit, 0),
    IMPORT("verr", warn_list_and_exit, 0),
    IMPORT("verrx", warn_list_and_exit, 0),
    IMPORT("puts", put_string, 0),
    IMPORT("fputs", put_string_to, 0),
    IMPORT("perror", put_error, 0),
    IMPORT("putchar", put_character, 0),
    IMPORT("putc", put_character_to, 0),
    IMPORT("fputc", put_character_to, 0),
    IMPORT("fwrite", write_items_to, 0),
    IMPORT("write", write_bytes, 0),
    IMPORT("fflush", flush, 0),
    IMPORT("setlinebuf", succeed, 0),
    IMPORT("setbuf", succeed, 0),
    IMPORT("setvbuf", succeed, 0),
    {0},
};
