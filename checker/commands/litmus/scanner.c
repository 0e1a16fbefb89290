#include "commands/litmus/scanner.h"

#include "base/terminal.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES_QUOTED = 24 };

static const char no_break_space[] = "\xC2\xA0";

void scanner_fail(Scanner *scanner, const char *format, ...) {
    if (scanner->has_failed) return;
    Text reason = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&reason, format, arguments);
    va_end(arguments);
    Text safe = {0};
    terminal_append_safe(&safe, text_string(&reason));
    error_set(scanner->error, ERROR_INPUT, "%s:%u: %s", scanner->test->path, scanner->taken_line,
              text_string(&safe));
    text_release(&reason);
    text_release(&safe);
    scanner->has_failed = true;
    scanner->at = "";
}

void scanner_miss(Scanner *scanner, const char *what) {
    if (scanner_peek(scanner) == '\0') {
        scanner_fail(scanner, "expected %s, but the file ends", what);
        return;
    }
    const size_t length = strcspn(scanner->at, " \t\n");
    scanner->taken_line = scanner->line;
    scanner_fail(scanner, "expected %s, but found '%.*s'", what,
                 length < MOST_BYTES_QUOTED ? (int)length : MOST_BYTES_QUOTED, scanner->at);
}

static void advance(Scanner *scanner, size_t count) {
    for (; count > 0; count--) scanner->line += *scanner->at++ == '\n';
}

void scanner_skip(Scanner *scanner, size_t count) {
    scanner->taken_line = scanner->line;
    advance(scanner, count);
}

static bool is_at_pair(const Scanner *scanner, const char *pair) {
    return scanner->at[0] == pair[0] && scanner->at[1] == pair[1];
}

static bool skip_comment(Scanner *scanner, const char *opening, const char *closing, bool nests) {
    if (!is_at_pair(scanner, opening)) return false;
    const uint32_t first_line = scanner->line;
    advance(scanner, 2);
    for (size_t depth = 1; *scanner->at != '\0';) {
        const bool opens = nests && is_at_pair(scanner, opening);
        const bool closes = is_at_pair(scanner, closing);
        advance(scanner, opens || closes ? 2 : 1);
        depth += opens;
        if (closes && --depth == 0) return true;
    }
    scanner->taken_line = first_line;
    scanner_fail(scanner, "the '%s' here is never closed by '%s'", opening, closing);
    return true;
}

char scanner_peek(Scanner *scanner) {
    for (;;) {
        if (isspace((unsigned char)*scanner->at))
            advance(scanner, 1);
        else if (is_at_pair(scanner, no_break_space))
            advance(scanner, 2);
        else if (is_at_pair(scanner, "//"))
            advance(scanner, strcspn(scanner->at, "\n"));
        else if (!skip_comment(scanner, "(*", "*)", true) &&
                 !skip_comment(scanner, "/*", "*/", false) &&
                 !skip_comment(scanner, "<<", ">>", false))
            return *scanner->at;
    }
}

bool scanner_accept(Scanner *scanner, const char *sign) {
    if (scanner_peek(scanner) != sign[0] || !string_starts_with(scanner->at, sign)) return false;
    scanner_skip(scanner, strlen(sign));
    return true;
}

void scanner_expect(Scanner *scanner, const char *sign) {
    if (!scanner_accept(scanner, sign)) scanner_miss(scanner, intern_format("'%s'", sign));
}

static size_t word_length(const char *start) {
    size_t length = 0;
    while (isalnum((unsigned char)start[length]) || start[length] == '_') length++;
    return length;
}

bool scanner_sees_word(Scanner *scanner, const char *word) {
    return tolower((unsigned char)scanner_peek(scanner)) == tolower(word[0]) &&
           word_length(scanner->at) == strlen(word) &&
           strncasecmp(scanner->at, word, strlen(word)) == 0;
}

bool scanner_accept_word(Scanner *scanner, const char *word) {
    if (!scanner_sees_word(scanner, word)) return false;
    scanner_skip(scanner, strlen(word));
    return true;
}

static bool sees_name(Scanner *scanner) {
    const char next = scanner_peek(scanner);
    return isalpha((unsigned char)next) || next == '_';
}

bool scanner_sees_number(Scanner *scanner) {
    const char next = scanner_peek(scanner);
    return isdigit((unsigned char)next) || next == '-';
}

Name scanner_name(Scanner *scanner, const char *what) {
    Name name = {{0}};
    if (!sees_name(scanner)) scanner_miss(scanner, what);
    const size_t length = word_length(scanner->at);
    memcpy(name.text, scanner->at, length < MAX_NAME_LENGTH ? length : MAX_NAME_LENGTH);
    scanner_skip(scanner, length);
    if (length > MAX_NAME_LENGTH)
        scanner_fail(scanner, "a name has more than the limit of %d characters", MAX_NAME_LENGTH);
    return name;
}

uint64_t scanner_number(Scanner *scanner) {
    const bool is_negative = scanner_accept(scanner, "-");
    const bool has_digit = isdigit((unsigned char)scanner_peek(scanner));
    const char *start = scanner->at;
    char *end = NULL;
    errno = 0;
    const uint64_t number = strtoull(start, &end, strncasecmp(start, "0x", 2) == 0 ? 16 : 10);
    const bool is_too_large = errno != 0 || (is_negative && number > (uint64_t)INT64_MAX + 1);
    if (!has_digit || end != start + word_length(start)) scanner_miss(scanner, "a number");
    scanner_skip(scanner, word_length(scanner->at));
    if (is_too_large) scanner_fail(scanner, "a number does not fit in 64 bits");
    return is_negative ? 0 - number : number;
}

uint32_t scanner_variable(Scanner *scanner, bool may_be_new) {
    LitmusTest *test = scanner->test;
    const Name name = scanner_name(scanner, "a variable");
    if (register_find(name.text, test->is_intel).size >= sizeof(uint32_t))
        scanner_fail(scanner, "%s is a register, where a variable was expected", name.text);
    uint32_t number = 0;
    for (; number < test->variables.count; number++)
        if (strcmp(test->variables.items[number].name, name.text) == 0) return number;
    if (!may_be_new)
        scanner_fail(scanner, "%s is in neither the initial state nor the code", name.text);
    if (number >= MAX_VARIABLES)
        scanner_fail(scanner, "there are more than the limit of %d variables", MAX_VARIABLES);
    ARRAY_PUSH(&test->variables, (Location){.name = intern(name.text)});
    return number;
}

uint64_t scanner_value(Scanner *scanner, bool may_be_new) {
    if (!scanner_accept(scanner, "&") && !sees_name(scanner)) return scanner_number(scanner);
    const uint32_t number = scanner_variable(scanner, may_be_new);
    scanner->test->variables.items[number].is_address_taken = true;
    return variable_address(number);
}

Register scanner_register(Scanner *scanner) {
    scanner_accept(scanner, "%");
    const Name name = scanner_name(scanner, "a register");
    const Register named = register_find(name.text, scanner->test->is_intel);
    if (named.size != 0) return named;
    scanner_fail(scanner, "%s is not a register that an %s test may use", name.text,
                 scanner->test->is_intel ? "X86" : "X86_64");
    return (Register){ACCUMULATOR, WORD_SIZE};
}

bool scanner_sees_register(Scanner *scanner) {
    if (scanner_peek(scanner) == '%') return true;
    if (!scanner->test->is_intel) return false;
    // A register that X86 lacks is still seen, so that it is refused and not taken for a variable.
    Name name = {{0}};
    const size_t length = word_length(scanner->at);
    if (length <= MAX_NAME_LENGTH) memcpy(name.text, scanner->at, length);
    return register_find(name.text, false).size != 0 || strcasecmp(name.text, "esp") == 0;
}
