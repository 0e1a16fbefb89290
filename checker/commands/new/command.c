// picklock new: copies runtime/starting_point.c to a name that is not yet taken.
#include "commands/command_line/command_table.h"
#include "frontend/source/language.h"
#include "frontend/source/resources.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool create_file(const char *path, const Text *content, Error *error) {
    if (language_ending_length(path) == 0)
        return error_set(error, ERROR_INPUT,
                         "a lock's name ends in .c or .cpp, as in my_lock.c; '%s' does not", path);
    // Mode x also refuses a dangling link, and a file that appears at the last moment.
    FILE *file = fopen(path, "wxe");
    if (file == NULL && errno == EEXIST)
        return error_set(error, ERROR_INPUT, "%s already exists; choose another name", path);
    if (file == NULL)
        return error_set(error, ERROR_INPUT, "cannot write %s: %s", path, strerror(errno));
    const bool written = fputs(text_string(content), file) != EOF;
    if (fclose(file) == 0 && written) return true;
    error_set(error, ERROR_INPUT, "cannot write %s: %s", path, strerror(errno));
    remove(path);
    return false;
}

ExitCode new_command(const Arguments *arguments) {
    const char *path = arguments->files.items[0];
    Error error = {0};
    const char *original = intern_format("%s/starting_point.c", resource_folder(RESOURCE_RUNTIME));
    Source source = {0};
    const bool ok =
        source_load(&source, original, &error) && create_file(path, &source.text, &error);
    source_release(&source);
    if (!ok) return error_report(&error);
    printf("Wrote %s. Edit it, then check it with 'picklock check'.\n", path);
    return EXIT_NOTHING_FOUND;
}
