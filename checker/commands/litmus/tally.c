#include "commands/litmus/tally.h"

#include <stdlib.h>

void tally_add(Tally *tally, const uint64_t *values) {
    const LitmusTest *test = tally->test;
    if (!proposition_holds(&test->filter, values)) return;
    if (tally->scratch == NULL) tally->scratch = allocate(test->places.count, sizeof *values);
    for (size_t index = 0; index < test->shown.count; index++)
        tally->scratch[test->shown.items[index]] = values[test->shown.items[index]];
    const uint32_t outcome =
        interner_add(&tally->outcomes, tally->scratch, test->places.count * sizeof *values);
    if (outcome == tally->rows.count)
        ARRAY_PUSH(&tally->rows,
                   (TallyRow){outcome, proposition_holds(&test->condition, values), 0});
    tally->rows.items[outcome].count++;
}

static int compare_rows(const void *one, const void *other, void *context) {
    const Tally *tally = context;
    const uint64_t *left = tally_values(tally, one);
    const uint64_t *right = tally_values(tally, other);
    for (size_t index = 0; index < tally->test->shown.count; index++) {
        const uint32_t place = tally->test->shown.items[index];
        if (left[place] == right[place]) continue;
        const DataType type = place_type(tally->test, tally->test->places.items[place]);
        const uint64_t sign = type.is_unsigned ? 0 : size_mask(type.size) / 2 + 1;
        return (left[place] ^ sign) < (right[place] ^ sign) ? -1 : 1;
    }
    return 0;
}

void tally_sort(Tally *tally) {
    if (tally->rows.count > 0)
        qsort_r(tally->rows.items, tally->rows.count, sizeof(TallyRow), compare_rows, tally);
}

void tally_release(Tally *tally) {
    interner_release(&tally->outcomes);
    ARRAY_RELEASE(&tally->rows);
    release(tally->scratch);
}

bool tally_has(const Tally *tally, const Tally *other, const TallyRow *row) {
    return interner_find(&tally->outcomes, tally_values(other, row),
                         interner_key_size(&other->outcomes, row->outcome)) != NOT_INTERNED;
}

void outcome_spell(Text *text, const LitmusTest *test, const uint64_t *values) {
    for (size_t index = 0; index < test->shown.count; index++) {
        const Place place = test->places.items[test->shown.items[index]];
        if (index > 0) text_append_char(text, ' ');
        place_spell(text, test, place);
        text_append_char(text, '=');
        litmus_spell_value(text, test, place_type(test, place), values[test->shown.items[index]]);
        text_append_char(text, ';');
    }
}
