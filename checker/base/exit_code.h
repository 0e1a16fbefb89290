// What picklock tells the shell.
#ifndef PICKLOCK_BASE_EXIT_CODE_H
#define PICKLOCK_BASE_EXIT_CODE_H

typedef enum ExitCode {
    EXIT_NOTHING_FOUND = 0,
    EXIT_VIOLATION = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_UNFINISHED = 3,
} ExitCode;

// Of a command with several files: bad input outranks a violation, and that an unfinished search.
static inline ExitCode exit_code_graver(ExitCode one, ExitCode other) {
    static const int gravity[] = {
        [EXIT_UNFINISHED] = 1, [EXIT_VIOLATION] = 2, [EXIT_BAD_INPUT] = 3};
    return gravity[other] > gravity[one] ? other : one;
}

#endif
