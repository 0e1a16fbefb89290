#include "commands/command_line/arguments.h"

void arguments_release(Arguments *arguments) {
    for (size_t index = 0; index < arguments->files.count; index++)
        release(arguments->files.items[index]);
    ARRAY_RELEASE(&arguments->files);
    ARRAY_RELEASE(&arguments->thread_counts);
    build_options_release_lists(&arguments->check.build);
    *arguments = (Arguments){0};
}
