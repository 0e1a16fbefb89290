// The flags, declared once. Parsing, validation, help, the man page and completion all read this
// table. A flag whose meaning or default differs between commands has a row for each meaning.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_OPTION_TABLE_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_OPTION_TABLE_H

#include "commands/command_line/command_table.h"

// What a flag takes, and the type of the field that receives it.
typedef enum OptionKind {
    OPTION_SWITCH,        // bool
    OPTION_FORMAT,        // bool; a switch that excludes the others of its kind
    OPTION_COUNT,         // uint32_t
    OPTION_NUMBER,        // uint64_t
    OPTION_THREADS,       // thread_counts, and check.build.threads
    OPTION_SECONDS,       // double
    OPTION_SIZE,          // uint64_t
    OPTION_CHOICE,        // const char *, one of `choices`
    OPTION_MEMORY,        // check.models
    OPTION_PROPERTIES,    // check.properties
    OPTION_DEFINE,        // StringList
    OPTION_FOLDER,        // StringList
    OPTION_COMPILER_FLAG, // StringList
    OPTION_TEXTS,         // StringList
    OPTION_TEXT,          // const char *, which may be empty
    OPTION_OUTPUT,        // const char *, a file to write
    OPTION_C_OUTPUT,      // const char *, a C file to write
} OptionKind;

enum { MAX_CHOICES = 3 };

typedef struct Option {
    const char *name;      // with its dashes
    const char *long_name; // another spelling of a one-letter name, or NULL
    const char *argument;  // its placeholder, or NULL for a switch
    OptionKind kind;
    bool is_list;      // of values, with commas
    uint32_t commands; // CommandBits
    size_t field;      // an offset into Arguments
    uint64_t minimum;  // of a whole number
    uint64_t maximum;
    const char *choices[MAX_CHOICES];
    const char *preset;    // the default, parsed as if the user gave it
    const char *otherwise; // or else, in words, what happens without the flag
    const char *help;
} Option;

// The options of a command in order: pass NULL for the first. NULL follows the last. With no
// command, those of every command.
const Option *option_next(const Command *command, const Option *previous);

// The words that an option accepts, by index; NULL after the last, or if it takes free text.
const char *option_choice(const Option *option, size_t index);

#endif
