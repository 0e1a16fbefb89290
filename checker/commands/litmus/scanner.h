// Takes the words, numbers and signs of a litmus file, passing over blanks and comments. The first
// fault is kept with its line, and the text then seems to end, so every loop of a reader stops.
#ifndef PICKLOCK_COMMANDS_LITMUS_SCANNER_H
#define PICKLOCK_COMMANDS_LITMUS_SCANNER_H

#include "base/error.h"
#include "commands/litmus/test.h"

enum { MAX_NAME_LENGTH = 63 };

typedef struct Name {
    char text[MAX_NAME_LENGTH + 1];
} Name;

typedef struct Scanner {
    LitmusTest *test; // being filled in
    const char *at;
    uint32_t line;       // of `at`
    uint32_t taken_line; // of what was last taken
    Error *error;
    bool has_failed;
} Scanner;

// Blames the line of what was last taken.
void scanner_fail(Scanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Fails with "expected WHAT" and what stands there instead.
void scanner_miss(Scanner *scanner, const char *what);

// The next character that matters; zero at the end.
char scanner_peek(Scanner *scanner);
void scanner_skip(Scanner *scanner, size_t count);

// These take the sign, or the whole word in any case, if it comes next.
bool scanner_accept(Scanner *scanner, const char *sign);
bool scanner_accept_word(Scanner *scanner, const char *word);
bool scanner_sees_word(Scanner *scanner, const char *word);
void scanner_expect(Scanner *scanner, const char *sign);

bool scanner_sees_number(Scanner *scanner);
Name scanner_name(Scanner *scanner, const char *what);

// Decimal or hexadecimal; a negative one is given in two's complement.
uint64_t scanner_number(Scanner *scanner);

// Takes a variable's name and gives its number. A new one is added if `may_be_new`.
uint32_t scanner_variable(Scanner *scanner, bool may_be_new);

// A number, or a variable's name for its address.
uint64_t scanner_value(Scanner *scanner, bool may_be_new);
Register scanner_register(Scanner *scanner);
bool scanner_sees_register(Scanner *scanner);

#endif
