// printf() and its kin. Nothing is printed, but what would be must still be there to read. That is
// checked in as few steps as can be, none of which traces show; a constant takes none at all.
#include "guest/libc/formats.h"
#include "guest/threads/threads.h"

#include <stdarg.h>
#include <unistd.h>

enum { FLOATING_REGISTERS = 8 };

// What was printed is not counted, but the call must not seem to have failed.
enum { SOME_CHARACTERS = 1 };

static uint8_t live_byte(uint64_t address) {
    return (uint8_t)(access_is_private(address, 1, false) ? bytes_get(pointer_at(address), 1)
                                                          : shared_load(address, 1, FLAG_HIDDEN));
}

// The first byte past a variable or block fails as any access to it would.
static void overrun(uint64_t end) { access_load(end, 1, FLAG_HIDDEN); }

static void read_bytes(uint64_t address, uint64_t count) {
    const uint64_t room = count != 0 ? access_room(address) : 0;
    if (count > room) overrun(address + room);
}

// Any zero within the variable or block will end the string, and the last byte most often is one.
static void read_string(uint64_t address, uint64_t most) {
    const uint64_t room = most != 0 ? access_room(address) : 0;
    if (most <= room) return;
    for (uint64_t offset = room; offset-- > 0;)
        if (live_byte(address + offset) == 0) return;
    overrun(address + room);
}

static bool is_floating(uint8_t letter) {
    const uint32_t lower = letter | 0x20U;
    return lower == 'a' || (lower >= 'e' && lower <= 'g');
}

// It gives up at numbered arguments, and where floating ones overflow their registers.
static int print_list(uint64_t format, va_list arguments) {
    uint32_t floating_count = 0;
    for (Cursor cursor = format_start(format, FLAG_HIDDEN); cursor.byte != 0;
         format_advance(&cursor)) {
        if (cursor.byte != '%') continue;
        Conversion conversion = format_read_conversion(&cursor);
        const uint8_t letter = conversion.letter;
        floating_count += is_floating(letter);
        if (letter == 0 || letter == '$' || floating_count > FLOATING_REGISTERS) break;
        if (letter == 'n') guest_refuse(REFUSAL_PRINTED_COUNT);
        if (conversion.width == AMOUNT_IN_ARGUMENT) (void)va_arg(arguments, int);
        if (conversion.precision == AMOUNT_IN_ARGUMENT)
            conversion.precision = va_arg(arguments, int);
        if (letter == '%' || letter == 'm' || is_floating(letter)) continue;
        const uint64_t argument = va_arg(arguments, uint64_t);
        if (letter == 's')
            read_string(argument,
                        conversion.precision >= 0 ? (uint64_t)conversion.precision : UINT64_MAX);
    }
    return SOME_CHARACTERS;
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
static void warn_list(uint64_t format, va_list arguments) {
    if (format != 0) print_list(format, arguments);
}

static _Noreturn void warn_list_and_exit(int status, uint64_t format, va_list arguments) {
    warn_list(format, arguments);
    thread_exit_process(status);
}

// Calls `function` with the arguments that are given and then the list of those after `format`.
#define PASS_LIST(function, ...)                                                                   \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    function(__VA_ARGS__, arguments);                                                              \
    va_end(arguments)

static int print(uint64_t format, ...) {
    PASS_LIST(print_list, format);
    return SOME_CHARACTERS;
}

static int print_to_stream(uint64_t stream, uint64_t format, ...) {
    PASS_LIST(print_list_to_stream, stream, format);
    return SOME_CHARACTERS;
}

static int print_to(UNUSED descriptor, uint64_t format, ...) {
    PASS_LIST(print_list, format);
    return SOME_CHARACTERS;
}

static void warn_of(uint64_t format, ...) { PASS_LIST(warn_list, format); }

static void warn_and_exit(int status, uint64_t format, ...) {
    PASS_LIST(warn_list_and_exit, status, format);
}

static int put_string(uint64_t string) {
    read_string(string, UINT64_MAX);
    return SOME_CHARACTERS;
}

static void put_error(uint64_t prefix) {
    if (prefix != 0) put_string(prefix);
}

static int put_character(int character) { return (uint8_t)character; }

static uint64_t write_items(uint64_t items, uint64_t size, uint64_t count) {
    read_bytes(items, size * count);
    return size != 0 ? count : 0;
}

static int put_string_to(uint64_t string, uint64_t stream) {
    require_stream(stream);
    return put_string(string);
}

static int put_character_to(int character, uint64_t stream) {
    require_stream(stream);
    return put_character(character);
}

static uint64_t write_items_to(uint64_t items, uint64_t size, uint64_t count, uint64_t stream) {
    require_stream(stream);
    return write_items(items, size, count);
}

// Any other descriptor could carry a message to another thread.
static uint64_t write_bytes(int descriptor, uint64_t bytes, uint64_t count) {
    if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO)
        guest_refuse(REFUSAL_DESCRIPTOR);
    return write_items(bytes, 1, count);
}

static int succeed(void) { return 0; }

const Import guest_output_imports[] = {
    IMPORT("printf", print, 0),
    IMPORT("fprintf", print_to_stream, 0),
    IMPORT("dprintf", print_to, 0),
    IMPORT("vprintf", print_list, 0),
    IMPORT("vfprintf", print_list_to_stream, 0),
    IMPORT("vdprintf", print_list_to, 0),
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
    IMPORT("fflush", succeed, 0),
    IMPORT("setlinebuf", succeed, 0),
    IMPORT("setbuf", succeed, 0),
    IMPORT("setvbuf", succeed, 0),
    {0},
};
