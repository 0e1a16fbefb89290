// Numbers from text: strtol(), sscanf() and their kin.
#include "guest/libc/scanning.h"

#include <errno.h>
#include <stdarg.h>

enum { MAX_BASE = 36 };

static uint64_t parse(uint64_t string, uint64_t end, uint32_t base, UNUSED fourth, UNUSED fifth,
                      uint32_t kind) {
    if (base == 1 || base > MAX_BASE) {
        set_error_number(EINVAL);
        return 0;
    }
    Reading reading = reading_of_string(string);
    const Integer integer = reading_take_integer(&reading, base, kind != 'u');
    if (end != 0) access_store(end, WORD_SIZE, reading.at, FLAG_PLAIN);
    if (integer.overflows) set_error_number(ERANGE);
    return integer.value;
}

static int scan_string(uint64_t string, uint64_t format, ...) {
    Reading reading = reading_of_string(string);
    va_list arguments;
    va_start(arguments, format);
    const int count = reading_scan_format(&reading, format, arguments);
    va_end(arguments);
    return count;
}

static uint64_t parse_decimal(uint64_t string) { return parse(string, 0, 10, 0, 0, 'd'); }

const Import guest_numeral_imports[] = {
    IMPORT("atoi", parse_decimal, 0),
    IMPORT("atol", parse_decimal, 0),
    IMPORT("atoll", parse_decimal, 0),
    IMPORT("strtol", parse, 'd'),
    IMPORT("strtoll", parse, 'd'),
    IMPORT("strtoul", parse, 'u'),
    IMPORT("strtoull", parse, 'u'),
    IMPORT("sscanf", scan_string, 0),
    {0},
};
