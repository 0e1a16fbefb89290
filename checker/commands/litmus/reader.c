// A test is a title, header lines, the initial state in braces, a table of code with a column for
// each thread, and a question.
#include "commands/litmus/reader.h"

#include "commands/litmus/instruction_reader.h"
#include "commands/litmus/question_reader.h"

#include <stdio.h>
#include <string.h>

enum { MAX_INSTRUCTIONS = 1000 };

static const struct {
    const char *name;
    DataType type;
} types[] = {
    {"char", {1, false}},     {"short", {2, false}},    {"int", {4, false}},
    {"long", {8, false}},     {"int8_t", {1, false}},   {"int16_t", {2, false}},
    {"int32_t", {4, false}},  {"int64_t", {8, false}},  {"uint8_t", {1, true}},
    {"uint16_t", {2, true}},  {"uint32_t", {4, true}},  {"uint64_t", {8, true}},
    {"intptr_t", {8, false}}, {"uintptr_t", {8, true}},
};

static void read_title(Scanner *scanner) {
    LitmusTest *test = scanner->test;
    const Name architecture = scanner_name(scanner, "a title such as 'X86_64 SB'");
    test->is_intel = strcasecmp(architecture.text, "X86") == 0;
    if (!test->is_intel && strcasecmp(architecture.text, "X86_64") != 0)
        scanner_fail(scanner, "the architecture %s is not supported; only X86 and X86_64 are",
                     architecture.text);
    scanner_peek(scanner);
    const size_t length = strcspn(scanner->at, " \t\n{\"");
    if (length == 0 || scanner->line != scanner->taken_line)
        scanner_fail(scanner, "the test needs a name after its architecture");
    if (scanner->has_failed) return;
    test->name = intern_format("%.*s", (int)length, scanner->at);
    scanner_skip(scanner, length);
}

// A description in quotes and lines such as "Cycle=..." say nothing that changes an outcome.
static void skip_header(Scanner *scanner) {
    const uint32_t title_line = scanner->taken_line;
    while (!scanner->has_failed && !scanner_accept(scanner, "{")) {
        const char *at = scanner->at;
        const char *quote = *at == '"' ? strchr(at + 1, '"') : NULL;
        if (*at == '\0') {
            scanner->taken_line = title_line;
            scanner_fail(scanner, "no initial state in braces follows the title; it may be { }");
        } else {
            scanner_skip(scanner, quote != NULL ? (size_t)(quote + 1 - at) : strcspn(at, "\n"));
        }
    }
}

static DataType read_type(Scanner *scanner) {
    const bool is_unsigned = scanner_accept_word(scanner, "unsigned");
    DataType type = {is_unsigned ? sizeof(uint32_t) : 0, false};
    for (size_t index = 0; index < COUNT_OF(types); index++) {
        if (!scanner_accept_word(scanner, types[index].name)) continue;
        type = types[index].type;
        break;
    }
    type.is_unsigned |= is_unsigned;
    while (type.size != 0 && scanner_accept(scanner, "*"))
        type = (DataType){scanner->test->is_intel ? sizeof(uint32_t) : WORD_SIZE, true};
    return type;
}

static void read_initial_value(Scanner *scanner) {
    LitmusTest *test = scanner->test;
    const DataType type = read_type(scanner);
    const Place place = question_read_place(scanner, true);
    const bool has_value = scanner_accept(scanner, "=");
    const uint64_t value = has_value ? scanner_value(scanner, true) : 0;
    if (place.named.size == 0) {
        Location *variable = &test->variables.items[place.owner];
        if (type.size != 0) variable->type = type;
        if (has_value) variable->initial = value;
        if (variable->type.size != 0 && !value_fits(variable->initial, variable->type.size))
            scanner_fail(scanner, "the value of %s is too large for its type", variable->name);
        return;
    }
    while (test->threads.count <= place.owner) ARRAY_PUSH(&test->threads, (LitmusThread){0});
    LitmusThread *thread = &test->threads.items[place.owner];
    if (type.size != 0) thread->types[place.named.number] = type;
    const uint32_t size = place_type(test, place).size;
    if (has_value) thread->registers[place.named.number] = value & size_mask(size);
    if (!value_fits(value, size)) scanner_fail(scanner, "a value is too large for its register");
}

static void read_initial_state(Scanner *scanner) {
    while (!scanner->has_failed && !scanner_accept(scanner, "}")) {
        if (scanner_accept(scanner, ";")) continue;
        read_initial_value(scanner);
        if (scanner_peek(scanner) != '}') scanner_expect(scanner, ";");
    }
    scanner_accept(scanner, ";");
}

static void read_thread_names(Scanner *scanner) {
    LitmusTest *test = scanner->test;
    size_t count = 0;
    do {
        char name[sizeof "P18446744073709551615"];
        snprintf(name, sizeof name, "P%zu", count);
        if (!scanner_accept_word(scanner, name)) scanner_miss(scanner, name);
        if (count == test->threads.count) ARRAY_PUSH(&test->threads, (LitmusThread){0});
        if (++count > MAX_THREADS)
            scanner_fail(scanner, "there are more than the limit of %d threads", MAX_THREADS);
    } while (scanner_accept(scanner, "|"));
    scanner_expect(scanner, ";");
    if (count < test->threads.count)
        scanner_fail(scanner, "the initial state names a thread P%zu, which has no column",
                     test->threads.count - 1);
}

static void read_row(Scanner *scanner) {
    LitmusTest *test = scanner->test;
    for (size_t column = 0; column < test->threads.count && !scanner->has_failed; column++) {
        LitmusThread *thread = &test->threads.items[column];
        if (scanner_peek(scanner) != '|' && scanner_peek(scanner) != ';')
            ARRAY_PUSH(&thread->code, instruction_read(scanner));
        if (thread->code.count > MAX_INSTRUCTIONS)
            scanner_fail(scanner, "P%zu has more than the limit of %d instructions", column,
                         MAX_INSTRUCTIONS);
        const bool is_last = column + 1 == test->threads.count;
        if (scanner_accept(scanner, is_last ? "|" : ";"))
            scanner_fail(scanner, "this row has too %s columns for %zu threads",
                         is_last ? "many" : "few", test->threads.count);
        scanner_expect(scanner, is_last ? ";" : "|");
    }
}

static bool may_reach_past_an_int(const LitmusTest *test, size_t variable, const Argument *argument,
                                  uint32_t size) {
    if (argument->kind != ARGUMENT_MEMORY) return false;
    const bool is_indirect = argument->named.size != 0;
    const uint64_t offset = argument->value - (is_indirect ? 0 : variable_address(variable));
    return offset < WORD_SIZE && offset + size > sizeof(uint32_t) &&
           (!is_indirect || test->variables.items[variable].is_address_taken);
}

// A variable that was not declared is an int, unless its value or some access needs more.
static uint8_t size_by_use(const LitmusTest *test, size_t variable) {
    bool is_wide = !value_fits(test->variables.items[variable].initial, sizeof(uint32_t));
    for (size_t thread = 0; thread < test->threads.count; thread++) {
        for (size_t index = 0; index < test->threads.items[thread].code.count; index++) {
            const Instruction *each = &test->threads.items[thread].code.items[index];
            is_wide |= may_reach_past_an_int(test, variable, &each->target, each->size) ||
                       may_reach_past_an_int(test, variable, &each->source, each->size);
        }
    }
    return is_wide ? WORD_SIZE : sizeof(uint32_t);
}

bool litmus_read(const Source *source, LitmusTest *test, Error *error) {
    *test = (LitmusTest){.path = intern(source->path)};
    Scanner scanner = {test, text_string(&source->text), 1, 1, error, false};
    read_title(&scanner);
    skip_header(&scanner);
    read_initial_state(&scanner);
    read_thread_names(&scanner);
    while (scanner_peek(&scanner) != '\0' && !question_is_next(&scanner)) read_row(&scanner);
    for (size_t number = 0; number < test->variables.count; number++) {
        Location *variable = &test->variables.items[number];
        if (variable->type.size == 0) variable->type.size = size_by_use(test, number);
        variable->initial &= size_mask(variable->type.size);
    }
    question_read(&scanner);
    return !scanner.has_failed;
}
