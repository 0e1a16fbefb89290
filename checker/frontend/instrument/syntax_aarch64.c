#include "frontend/instrument/syntax_aarch64.h"

#include <ctype.h>
#include <stdlib.h>

static Span trimmed(const char *start, const char *end) {
    while (start < end && isblank((unsigned char)*start)) start++;
    while (start < end && isblank((unsigned char)end[-1])) end--;
    return (Span){start, (size_t)(end - start)};
}

// Takes what precedes the separator off the front, with the separator.
static Span take_until(Span *rest, char separator) {
    const char *start = rest->start;
    const char *end = start + rest->length;
    const char *found = memchr(start, separator, rest->length);
    *rest = trimmed(found != NULL ? found + 1 : end, end);
    return trimmed(start, found != NULL ? found : end);
}

bool syntax_constant(Span text, int32_t *value) {
    if (text.length == 0) return false;
    const char *digits = text.start + (text.start[0] == '#');
    char *end = NULL;
    const long number = strtol(digits, &end, 0);
    if (end == digits || end != text.start + text.length || number != (int32_t)number) return false;
    *value = (int32_t)number;
    return true;
}

bool syntax_address(Span text, Address *address) {
    *address = (Address){.text = text};
    if (!span_has(text, "]")) return false;
    Span after = {text.start + 1, text.length - 1};
    Span index = address->inside = take_until(&after, ']');
    address->base = take_until(&index, ',');
    address->is_fixed = index.length == 0 || syntax_constant(index, &address->offset);
    if (syntax_register(address->base).number > REGISTER_STACK) return false;
    if (after.length == 0) return true;
    if (span_is(after, "!")) {
        address->step = address->offset;
        return address->is_fixed;
    }
    return take_until(&after, ',').length == 0 && syntax_constant(after, &address->step);
}

bool syntax_split(const char *line, Split *split) {
    const char *comment = strstr(line, "//");
    *split = (Split){.mnemonic = {line, strcspn(line, " \t/")}};
    Span rest = trimmed(line + split->mnemonic.length, comment ? comment : line + strlen(line));
    while (rest.length > 0 && rest.start[0] != '[') {
        if (split->count == MAX_OPERANDS) return false;
        split->operands[split->count++] = take_until(&rest, ',');
    }
    split->has_address = rest.length > 0;
    return !split->has_address || syntax_address(rest, &split->address);
}

Register syntax_register(Span operand) {
    static const char letters[] = "wxbhsdqv";
    static const uint32_t sizes[] = {4, 8, 1, 2, 4, 8, 16, 0};
    const Register none = {REGISTER_NONE, 0};
    if (span_is(operand, "sp")) return (Register){REGISTER_STACK, 8};
    if (operand.length < 2 || strchr(letters, operand.start[0]) == NULL) return none;
    const size_t kind = (size_t)(strchr(letters, operand.start[0]) - letters);
    if (span_is(operand, "wzr") || span_is(operand, "xzr"))
        return (Register){REGISTER_ZERO, sizes[kind]};
    if (!isdigit((unsigned char)operand.start[1])) return none;
    char *end = NULL;
    const unsigned long number = strtoul(operand.start + 1, &end, 10);
    const bool ends_well = sizes[kind] == 0 ? *end == '.' : end == operand.start + operand.length;
    if (!ends_well || number > 31) return none;
    const bool is_vector = operand.start[0] != 'w' && operand.start[0] != 'x';
    return (Register){(uint32_t)number + (is_vector ? REGISTER_FIRST_VECTOR : 0), sizes[kind]};
}

uint32_t syntax_preserved_bit(uint32_t number) {
    const uint32_t integer = number - REGISTER_FIRST_PRESERVED;
    const uint32_t vector = number - REGISTER_FIRST_VECTOR - FIRST_PRESERVED_VECTOR;
    if (integer < PRESERVED_INTEGERS) return 1U << integer;
    return vector < PRESERVED_VECTORS ? 1U << (PRESERVED_INTEGERS + vector) : 0;
}
