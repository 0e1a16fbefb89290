// The hook before the read names the field's own bytes, but not its type. So a byte beside them is
// left out only if it holds no neighbouring bit-field in any structure that could lie there.
#include "guest/guards/bit_fields.h"

static uint64_t end_of(Range range) { return range.address + range.size; }

static uint64_t smaller(uint64_t one, uint64_t other) { return one < other ? one : other; }

static uint64_t larger(uint64_t one, uint64_t other) { return one > other ? one : other; }

static void set_field(uint64_t address, uint64_t size) {
    guest.block->field = map_offset(address);
    guest.block->field_size = (uint32_t)size;
}

static void announce_range(uint64_t address, uint64_t size) {
    set_field(0, 0);
    for (size_t index = 0; index < guest.bit_field_count; index++)
        if (guest.bit_fields[index].size == size) set_field(address, size);
}

static void announce_sized(uint64_t address, UNUSED second, UNUSED third, UNUSED fourth,
                           UNUSED fifth, uint32_t size) {
    announce_range(address, size);
}

// The memory location that holds the field, or no bytes if no structure fits. The load is aligned,
// so it shows where in a word the field lies.
static Range location_of(Range field, uint64_t load_size, bool by_variable) {
    uint64_t start = UINT64_MAX;
    uint64_t end = 0;
    for (size_t index = 0; index < guest.bit_field_count; index++) {
        const BitField *known = &guest.bit_fields[index];
        if (known->size != field.size || (field.address - known->offset) % load_size != 0 ||
            !(by_variable ? field.address - known->variable.address < known->variable.size
                          : known->variable.size == 0))
            continue;
        start = smaller(start, field.address - known->before);
        end = larger(end, end_of(field) + known->after);
    }
    return end != 0 ? (Range){start, end - start} : (Range){0};
}

// It is not inlined, so that what it has worked with is no part of the thread's state.
__attribute__((noinline)) Range bit_fields_narrow(Range read) {
    const Range field = {MAP_BASE + guest.block->field, guest.block->field_size};
    if (end_of(read) <= field.address || end_of(field) <= read.address) return read;
    // A packed field may take several loads, the lowest first.
    if (end_of(read) >= end_of(field)) set_field(0, 0);
    Range location = location_of(field, read.size, true);
    if (location.size == 0) location = location_of(field, read.size, false);
    if (location.size == 0) return read;
    const uint64_t start = larger(read.address, location.address);
    return (Range){start, smaller(end_of(read), end_of(location)) - start};
}

const Import guest_bit_field_imports[] = {
    IMPORT("__tsan_read_range", announce_range, 0),
    IMPORT("__tsan_read1", announce_sized, 1),
    IMPORT("__tsan_read2", announce_sized, 2),
    IMPORT("__tsan_read4", announce_sized, 4),
    {0},
};
