#include "commands/litmus/test.h"

#include <inttypes.h>

void litmus_test_release(LitmusTest *test) {
    for (size_t index = 0; index < test->threads.count; index++)
        ARRAY_RELEASE(&test->threads.items[index].code);
    ARRAY_RELEASE(&test->variables);
    ARRAY_RELEASE(&test->threads);
    ARRAY_RELEASE(&test->places);
    ARRAY_RELEASE(&test->shown);
    ARRAY_RELEASE(&test->filter);
    ARRAY_RELEASE(&test->condition);
    text_release(&test->condition_text);
    *test = (LitmusTest){0};
}

const Location *litmus_variable_at(const LitmusTest *test, uint64_t address, uint32_t size) {
    const uint64_t number = (address - FIRST_VARIABLE_ADDRESS) / VARIABLE_SPACING;
    const bool is_inside =
        number < test->variables.count && address % VARIABLE_SPACING + size <= WORD_SIZE;
    return is_inside ? &test->variables.items[number] : NULL;
}

int64_t value_as_signed(uint64_t value, uint32_t size) {
    const uint64_t sign = size_mask(size) / 2 + 1;
    return (int64_t)(((value & size_mask(size)) ^ sign) - sign);
}

bool value_fits(uint64_t value, uint32_t size) {
    return value <= size_mask(size) || (uint64_t)value_as_signed(value, size) == value;
}

bool litmus_spell_value(Text *text, const LitmusTest *test, DataType type, uint64_t value) {
    const Location *target = litmus_variable_at(test, value, WORD_SIZE);
    const bool is_pointer = target != NULL && target->is_address_taken;
    if (is_pointer)
        text_append(text, target->name);
    else if (type.is_unsigned)
        text_format(text, "%" PRIu64, value);
    else
        text_format(text, "%" PRId64, value_as_signed(value, type.size));
    return is_pointer;
}

DataType place_type(const LitmusTest *test, Place place) {
    if (place.named.size == 0) return test->variables.items[place.owner].type;
    DataType type = test->threads.items[place.owner].types[place.named.number];
    if (type.size == 0 || type.size > place.named.size) type.size = place.named.size;
    return type;
}

void place_spell(Text *text, const LitmusTest *test, Place place) {
    if (place.named.size == 0) {
        text_format(text, "[%s]", test->variables.items[place.owner].name);
        return;
    }
    text_format(text, "%u:", place.owner);
    register_spell(text, place.named, test->is_intel);
}

bool proposition_holds(const Proposition *proposition, const uint64_t *values) {
    // Each level of nesting leaves at most an implication, a disjunction and a conjunction open.
    bool stack[3 * (MAX_NESTING + 2)] = {true};
    size_t top = 0;
    for (size_t index = 0; index < proposition->count; index++) {
        const Clause clause = proposition->items[index];
        switch (clause.connective) {
        case CONNECTIVE_EQUALS: stack[++top] = values[clause.place] == clause.value; break;
        case CONNECTIVE_TRUE: stack[++top] = true; break;
        case CONNECTIVE_NOT: stack[top] = !stack[top]; break;
        case CONNECTIVE_AND:
        case CONNECTIVE_OR:
            top--;
            // False decides a conjunction, and true a disjunction.
            if (stack[top] == (clause.connective == CONNECTIVE_AND)) stack[top] = stack[top + 1];
            break;
        }
    }
    return stack[top];
}
