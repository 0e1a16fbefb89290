// A variable is a word of flags if it is updated by and, or or exclusive or; or if it takes large
// values, and each of those has few bits set, or few runs of them. A counter soon takes one that
// has not.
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
} Use;

static bool bits_of(const Step *step, const Value *value, uint64_t *bits) {
    if (value->text == NULL || value->is_pointer || step->size == 0) return false;
    char *end = NULL;
    *bits = strtoull(value->text, &end, 10) & size_mask(step->size);
    return *end == '\0';
}

static void note_value(Use *use, const Step *step, const Value *value) {
    uint64_t bits = 0;
    if (!bits_of(step, value, &bits) || bits < LARGE_VALUE) return;
    const bool is_negative = value->text[0] == '-';
    if (is_negative && size_mask(step->size) - bits < LARGE_VALUE) return;
    const bool is_round = strtoull(value->text + is_negative, NULL, 10) % 100 == 0;
    const bool is_pattern =
        !is_round && (bits > UINT16_MAX ? __builtin_popcountll(bits ^ bits << 1) <= FEW_EDGES
                                        : __builtin_popcountll(bits) <= FEW_BITS);
    use->has_pattern |= is_pattern;
    use->has_plain_number |= !is_pattern;
}

static void name_value(const Step *step, Value *value) {
    uint64_t bits = 0;
    if (value->name == NULL && bits_of(step, value, &bits) && bits != 0)
        value->name = intern_format("0x%" PRIx64, bits);
}

static uint32_t number_of(Interner *locations, const Step *step) {
    const char *location = step->location != NULL ? step->location : "";
    return interner_add(locations, location, strlen(location) + 1);
}

void flag_words_name(Trace *trace) {
    Interner locations = {0};
    Use *uses = allocate(trace->steps.count, sizeof *uses);
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        const uint32_t number = number_of(&locations, step);

        uses[number].is_bitwise |= step->is_bitwise;
        note_value(&uses[number], step, &step->value);
        note_value(&uses[number], step, &step->old);
    }
    for (size_t index = 0; index < trace->steps.count; index++) {
        Step *step = &trace->steps.items[index];
        const Use use = uses[number_of(&locations, step)];
        if (!use.is_bitwise && (!use.has_pattern || use.has_plain_number)) continue;
        name_value(step, &step->value);
        name_value(step, &step->old);
        name_value(step, &step->overwritten);
    }
    interner_release(&locations);
    release(uses);
}
