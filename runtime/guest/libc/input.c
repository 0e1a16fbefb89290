// Standard input, which is the text of --input. As in glibc, one call reads at a time.
#include "guest/libc/scanning.h"
#include "guest/threads/threads.h"

enum { END_OF_FILE = -1, IS_BEING_READ = 1 };

static Reading open_input(void) {
    if (guest.input == NULL) guest_refuse(REFUSAL_NO_INPUT);
    thread_may_test_cancellation();
    const uint64_t state =
        thread_is_alone() ? record_load(RECORD_FIELD(0, input), WORD_SIZE)
                          : record_update(RECORD_FIELD(0, input), UPDATE_AWAIT_CLEAR, IS_BEING_READ,
                                          IS_BEING_READ, FLAG_HIDDEN | with_order(ORDER_ACQUIRE));
    return (Reading){.is_input = true, .at = state / 2, .end = UINT64_MAX};
}

static void close_input(const Reading *reading) {
    record_update(RECORD_FIELD(0, input), UPDATE_EXCHANGE, 2 * reading->at, 0,
                  FLAG_HIDDEN | with_order(ORDER_RELEASE));
}

// A standard stream's value is its own address.
static void require_input(uint64_t stream) {
    if (stream == 0) guest_fail(FAILURE_NO_STREAM, 0);
    if (stream != guest.variables[VARIABLE_STDIN]) guest_refuse(REFUSAL_STREAM);
}

// A program that never looks at the count would go on with a variable that was not set.
static int scan_list(uint64_t format, va_list arguments) {
    Reading reading = open_input();
    const int count = reading_scan_format(&reading, format, arguments);
    close_input(&reading);
    if (!(reading.ran_out || reading.has_failed) || !guest_draws_unheeded(DRAW_SCAN_COUNT))
        return count;
    guest.scan_refusal = reading.ran_out ? REFUSAL_SHORT_INPUT : REFUSAL_WRONG_INPUT;
    return (int)guest_glance_as(GLANCE_AT_DRAW, (uint64_t)count);
}

static int scan(uint64_t format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int count = scan_list(format, arguments);
    va_end(arguments);
    return count;
}

static int scan_stream(uint64_t stream, uint64_t format, ...) {
    require_input(stream);
    va_list arguments;
    va_start(arguments, format);
    const int count = scan_list(format, arguments);
    va_end(arguments);
    return count;
}

static int get_character(void) {
    Reading reading = open_input();
    const uint8_t byte = reading_peek(&reading, 0);
    reading.at += byte != 0;
    close_input(&reading);
    return byte != 0 ? byte : END_OF_FILE;
}

static int get_character_from(uint64_t stream) {
    require_input(stream);
    return get_character();
}

static uint64_t get_line(uint64_t line, int size, uint64_t stream) {
    require_input(stream);
    Reading reading = open_input();
    const bool has_line = size == 1 || (size > 1 && reading_peek(&reading, 0) != 0);
    uint64_t at = line;
    for (uint8_t byte = 0; byte != '\n' && --size > 0 && (byte = reading_peek(&reading, 0)) != 0;
         reading.at++)
        put_byte(at++, byte);
    if (has_line) put_byte(at, 0);
    close_input(&reading);
    return has_line ? line : 0;
}

const Import guest_input_imports[] = {
    IMPORT("scanf", scan, 0),
    IMPORT("fscanf", scan_stream, 0),
    IMPORT("getchar", get_character, 0),
    IMPORT("getc", get_character_from, 0),
    IMPORT("fgetc", get_character_from, 0),
    IMPORT("fgets", get_line, 0),
    {0},
};
