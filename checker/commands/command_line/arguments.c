#include "commands/command_line/arguments.h"

void arguments_release(Arguments *arguments) {
    owned_strings_release(&arguments->files);
    build_options_release_lists(&arguments->check.build);
    *arguments = (Arguments){0};
}
