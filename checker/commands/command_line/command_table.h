// The commands, declared once. Dispatch, help, the man page and completion all read this table.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_COMMAND_TABLE_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_COMMAND_TABLE_H

#include "commands/command_line/arguments.h"

// One bit each, so that an option can name several.
typedef enum CommandBit {
    COMMAND_CHECK = 1 << 0,
    COMMAND_COVER = 1 << 1,
    COMMAND_COMPARE = 1 << 2,
    COMMAND_FENCE = 1 << 3,
    COMMAND_STRESS = 1 << 4,
    COMMAND_LITMUS = 1 << 5,
    COMMAND_EXPLORE = 1 << 6,
    COMMAND_REPLAY = 1 << 7,
    COMMAND_LIST = 1 << 8,
    COMMAND_NEW = 1 << 9,
    COMMAND_DESCRIBE = 1 << 10,
    COMMAND_RELAX = 1 << 11,
} CommandBit;

typedef enum OperandKind {
    OPERAND_NONE,
    OPERAND_LOCK, // a C file, or the bare name of a lock in the library
    OPERAND_LITMUS,
    OPERAND_RESULT,
    OPERAND_NEW_FILE,
    OPERAND_FORMAT,
} OperandKind;

extern const char *const operand_placeholders[];

enum { MAX_OPERANDS = 2, MAX_EXAMPLES = 7 };

typedef struct Example {
    const char *words; // what follows "picklock COMMAND"
    const char *purpose;
} Example;

typedef struct Command {
    const char *name;
    ExitCode (*run)(const Arguments *arguments);
    CommandBit bit;
    OperandKind operands[MAX_OPERANDS];
    bool repeats;         // its first operand may be given many times
    bool joins;           // and those are the files of one program
    bool takes_arguments; // for main(), after --
    const char *summary;
    const char *description;
    Example examples[MAX_EXAMPLES];
} Command;

// The last has no name.
extern const Command commands[];

const Command *command_find(const char *name);

// The least number of operands, and the most unless the command repeats.
size_t command_operand_count(const Command *command);

// How many of the operands, from the first, are C files. `given` is a number that the command
// accepts.
size_t command_lock_count(const Command *command, size_t given);

// Each lives in NAME/command.c.
ExitCode check_command(const Arguments *arguments);
ExitCode cover_command(const Arguments *arguments);
ExitCode compare_command(const Arguments *arguments);
ExitCode fence_command(const Arguments *arguments);
ExitCode relax_command(const Arguments *arguments);
ExitCode stress_command(const Arguments *arguments);
ExitCode litmus_command(const Arguments *arguments);
ExitCode explore_command(const Arguments *arguments);
ExitCode replay_command(const Arguments *arguments);
ExitCode list_command(const Arguments *arguments);
ExitCode new_command(const Arguments *arguments);
ExitCode describe_command(const Arguments *arguments);

#endif
