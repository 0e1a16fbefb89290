// A variable is a word of flags if it is updated by and, or or exclusive or; or if it takes large
// values, and each of those has few bits set, or few runs of them. A counter soon takes one that
// has not, unless it starts or lands near a power of two. So values after a leap say nothing, and
// nor do those of a variable that starts large and only ever goes up by one.
#include "engine/result/flag_words.h"

#include "base/interner.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LARGE_VALUE = 256, FEW_BITS = 2, FEW_EDGES = 6 };

typedef struct Use {
    bool is_bitwise;
    bool has_pattern;
    bool has_plain_number;
    bool has_value;
    bool has_counted;
    bool has_jumped;
    uint64_t highest;
} Use;

static bool bits_of(uint32_t size, const Value *value, uint64_t *bits) {
    if (value->text == NULL || value->is_pointer || size == 0) return false;
    char *end = NULL;
    *bits = strtoull(value->text, &end, 10) & size_mask(size);
    return *end == '\0';
}

// A read may see an older value.
static void note_count(Use *use, uint64_t bits, uint32_t size) {
    const bool is_next = use->has_value && ((bits - use->highest) & size_mask(size)) == 1;
    const bool is_recent =
        use->has_value && ((use->highest - bits) & size_mask(size)) < LARGE_VALUE;
    use->has_counted |= is_next;
    use->has_jumped |= use->has_value ? !is_next && !is_recent : bits < LARGE_VALUE;
    if (!is_recent) use->highest = bits;
    use->has_value = true;
}

static void note_value(Use *use, const Step *step, const Value *value) {
    uint64_t bits = 0;
    if (!bits_of(step->size, value, &bits)) return;
    note_count(use, bits, step->size);
    if (bits < LARGE_VALUE) return;
    const bool is_negative = value->text[0] == '-';
    if (is_negative && size_mask(step->size) - bits < LARGE_VALUE) return;
    const bool is_round = strtoull(value->text + is_negative, NULL, 10) % 100 == 0;
    const bool is_pattern =
        !is_round && (bits > UINT16_MAX ? __builtin_popcountll(bits ^ bits << 1) <= FEW_EDGES
                                        : __builtin_popcountll(bits) <= FEW_BITS);
    use->has_pattern |= is_pattern;
    use->has_plain_number |= !is_pattern;
}

static void name_value(uint32_t size, Value *value) {
    uint64_t bits = 0;
    if (value->name == NULL && bits_of(size, value, &bits) && bits != 0)
        value->name = intern_format("0x%" PRIx64, bits);
}

typedef struct Uses {
    Interner locations;
    ARRAY(Use) uses;
} Uses;

static Use *use_of(Uses *all, const char *location) {
    if (location == NULL) location = "";
    const uint32_t number = interner_add(&all->locations, location, strlen(location) + 1);
    if (number == all->uses.count) ARRAY_PUSH(&all->uses, (Use){0});
    return &all->uses.items[number];
}

static bool is_of_flags(const Use *use) {
    const bool only_counts = use->has_counted && !use->has_jumped;
    return use->is_bitwise || (use->has_pattern && !use->has_plain_number && !only_counts);
}

void flag_words_name(Trace *trace) {
    Uses all = {0};
    bool has_leapt = false;
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        Use *use = use_of(&all, step->location);
        use->is_bitwise |= step->is_bitwise;
        has_leapt |= step_is_leap(step);
        if (has_leapt) continue;
        note_value(use, step, &step->old);
        note_value(use, step, &step->value);
    }
    for (size_t index = 0; index < trace->steps.count; index++) {
        Step *step = &trace->steps.items[index];
        for (size_t place = 0; place < step->holdings.count; place++) {
            Holding *holding = &step->holdings.items[place];
            if (is_of_flags(use_of(&all, holding->location)))
                name_value(holding->size, &holding->value);
        }
        if (!is_of_flags(use_of(&all, step->location))) continue;
        name_value(step->size, &step->value);
        name_value(step->size, &step->old);
        name_value(step->size, &step->overwritten);
    }
    interner_release(&all.locations);
    ARRAY_RELEASE(&all.uses);
}
