// What a command writes. An output that would destroy a file, or could not be written, is refused
// before any work is done.
#ifndef PICKLOCK_COMMANDS_COMMAND_LINE_OUTPUTS_H
#define PICKLOCK_COMMANDS_COMMAND_LINE_OUTPUTS_H

#include "base/text.h"
#include "commands/command_line/command_table.h"

// Creates and changes nothing.
bool outputs_check(const Command *command, const Arguments *arguments, Error *error);

// Standard output, and the file of each flag.
typedef struct Outputs {
    Text text;
    Text html;
    Text dot;
    Text graph;
    Text plot;
} Outputs;

// Prints the text, writes each file that was asked for, and releases them all.
bool outputs_deliver(Outputs *outputs, const Arguments *arguments, Error *error);

#endif
