// The functions of <string.h>. On shared memory they take one step for each aligned word or each
// character, in order of address.
#include "guest/memory/blocks.h"

#include "guest/memory/frames.h"
#include "guest/memory/stacks.h"

// Word by word, a run could pass from one variable of a frame into the next.
static void require_one_variable(uint64_t start, uint64_t size) {
    if (size > 0 && stack_is_own(start, 1)) frames_require(start, size);
}

uint64_t memory_move(uint64_t to, uint64_t from, uint64_t size) {
    require_one_variable(from, size);
    require_one_variable(to, size);
    const bool backwards = to > from && to - from < size;
    for (uint64_t done = 0; done < size;) {
        const uint64_t offset = backwards ? size - done - 1 : done;
        const uint32_t piece =
            backwards ? 1
                      : access_piece_size(to + done, access_piece_size(from + done, size - done));
        access_store(to + offset, piece, access_load(from + offset, piece, FLAG_PLAIN), FLAG_PLAIN);
        done += piece;
    }
    return to;
}

static void require_apart(uint64_t to, uint64_t written, uint64_t from, uint64_t read) {
    if (written != 0 && read != 0 && (to - from < read || from - to < written))
        guest_fail(FAILURE_OVERLAP, 0);
}

// Compilers copy a struct onto itself with memcpy().
static uint64_t copy_apart(uint64_t to, uint64_t from, uint64_t size) {
    if (to != from) require_apart(to, size, from, size);
    return memory_move(to, from, size);
}

void memory_fill(uint64_t to, uint8_t byte, uint64_t size, uint32_t flags) {
    require_one_variable(to, size);
    if (byte == 0 && size > 0 && access_is_blank(to) && size <= access_room(to)) return;
    for (uint64_t done = 0; done < size;) {
        const uint32_t piece = access_piece_size(to + done, size - done);
        access_store(to + done, piece, byte * (UINT64_MAX / UINT8_MAX), flags);
        done += piece;
    }
}

static uint64_t set(uint64_t to, int byte, uint64_t size) {
    memory_fill(to, (uint8_t)byte, size, FLAG_PLAIN);
    return to;
}

static void zero(uint64_t to, uint64_t size) { memory_fill(to, 0, size, FLAG_PLAIN); }

uint8_t byte_at(uint64_t address) { return (uint8_t)access_use(address, 1, FLAG_PLAIN); }

void put_byte(uint64_t address, uint8_t byte) { access_store(address, 1, byte, FLAG_PLAIN); }

static int compare_prefix(uint64_t first, uint64_t second, uint64_t size) {
    for (uint64_t index = 0; index < size; index++) {
        const uint8_t byte = byte_at(first + index);
        const int difference = byte - byte_at(second + index);
        if (difference != 0 || byte == 0) return difference;
    }
    return 0;
}

static void read_all(uint64_t start, uint64_t size) {
    for (uint64_t done = 0, piece = 0; done < size; done += piece) {
        piece = access_piece_size(start + done, size - done);
        access_load(start + done, (uint32_t)piece, FLAG_PLAIN);
    }
}

// It may read past the first difference, though what it finds there decides nothing.
static int compare_memory(uint64_t first, uint64_t second, uint64_t size) {
    for (uint64_t index = 0; index < size; index++) {
        const uint8_t byte = byte_at(first + index);
        const int difference = byte - byte_at(second + index);
        if (difference == 0) continue;
        require_one_variable(first, size);
        require_one_variable(second, size);
        read_all(first + index + 1, size - index - 1);
        read_all(second + index + 1, size - index - 1);
        return difference;
    }
    return 0;
}

static int compare_strings(uint64_t first, uint64_t second) {
    return compare_prefix(first, second, UINT64_MAX);
}

uint64_t string_length(uint64_t string) {
    uint64_t count = 0;
    while (byte_at(string + count) != 0) count++;
    return count;
}

static uint64_t find_character(uint64_t string, int wanted) {
    for (;; string++) {
        const uint8_t byte = byte_at(string);
        if (byte == (uint8_t)wanted) return string;
        if (byte == 0) return 0;
    }
}

static uint64_t find_last_character(uint64_t string, int wanted) {
    uint64_t last = 0;
    for (;; string++) {
        const uint8_t byte = byte_at(string);
        if (byte == (uint8_t)wanted) last = string;
        if (byte == 0) return last;
    }
}

static uint64_t find_byte(uint64_t bytes, int wanted, uint64_t size) {
    for (uint64_t index = 0; index < size; index++)
        if (byte_at(bytes + index) == (uint8_t)wanted) return bytes + index;
    return 0;
}

static uint64_t bounded_length(uint64_t string, uint64_t most) {
    const uint64_t end = find_byte(string, 0, most);
    return end != 0 ? end - string : most;
}

// Gives the end of the copy.
static uint64_t copy_to_end(uint64_t to, uint64_t from) {
    const uint64_t size = string_length(from) + 1;
    require_apart(to, size, from, size);
    return memory_move(to, from, size) + size - 1;
}

static uint64_t copy_string(uint64_t to, uint64_t from) {
    copy_to_end(to, from);
    return to;
}

static uint64_t copy_prefix(uint64_t to, uint64_t from, uint64_t size) {
    uint8_t byte = 1;
    for (uint64_t index = 0; index < size; index++) {
        if (byte != 0) {
            require_apart(to, size, from + index, 1);
            byte = byte_at(from + index);
        }
        put_byte(to + index, byte);
    }
    return to;
}

static uint64_t append_prefix(uint64_t to, uint64_t from, uint64_t most) {
    const uint64_t start = string_length(to);
    const uint64_t length = bounded_length(from, most);
    require_apart(to, start + length + 1, from, length + (length < most));
    memory_move(to + start, from, length);
    put_byte(to + start + length, 0);
    return to;
}

static uint64_t append_string(uint64_t to, uint64_t from) {
    return append_prefix(to, from, UINT64_MAX);
}

static uint64_t find_string(uint64_t string, uint64_t wanted) {
    for (const uint64_t length = string_length(wanted); compare_prefix(string, wanted, length) != 0;
         string++)
        if (byte_at(string) == 0) return 0;
    return string;
}

enum { SPAN_INSIDE = 1, SPAN_OUTSIDE };

static uint64_t span(uint64_t string, uint64_t set, UNUSED third, UNUSED fourth, UNUSED fifth,
                     uint32_t side) {
    uint64_t count = 0;
    for (uint8_t byte = 0; (byte = byte_at(string + count)) != 0 &&
                           (find_character(set, byte) != 0) == (side == SPAN_INSIDE);)
        count++;
    return count;
}

const Import guest_string_imports[] = {
    IMPORT("strrchr", find_last_character, 0),
    IMPORT("memchr", find_byte, 0),
    IMPORT("strnlen", bounded_length, 0),
    IMPORT("strstr", find_string, 0),
    IMPORT("strspn", span, SPAN_INSIDE),
    IMPORT("strcspn", span, SPAN_OUTSIDE),
    IMPORT("memcpy", copy_apart, 0),
    IMPORT("memmove", memory_move, 0),
    IMPORT("memset", set, 0),
    IMPORT("__tsan_memcpy", copy_apart, 0),
    IMPORT("__tsan_memmove", memory_move, 0),
    IMPORT("__tsan_memset", set, 0),
    IMPORT("bzero", zero, 0),
    IMPORT("memcmp", compare_memory, 0),
    IMPORT("strcmp", compare_strings, 0),
    IMPORT("strncmp", compare_prefix, 0),
    IMPORT("strlen", string_length, 0),
    IMPORT("strcpy", copy_string, 0),
    IMPORT("strncpy", copy_prefix, 0),
    IMPORT("strcat", append_string, 0),
    IMPORT("strncat", append_prefix, 0),
    IMPORT("stpcpy", copy_to_end, 0),
    IMPORT("strchr", find_character, 0),
    {0},
};
