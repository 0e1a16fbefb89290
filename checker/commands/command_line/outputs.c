#include "commands/command_line/outputs.h"

#include "base/output_file.h"
#include "commands/command_line/option_table.h"

#include <string.h>
#include <unistd.h>

static const char *output_path(const Option *option, const Arguments *arguments) {
    if (option->kind != OPTION_OUTPUT && option->kind != OPTION_C_OUTPUT) return NULL;
    const void *field = (const char *)arguments + option->field;
    return *(const char *const *)field;
}

// Such a file may be an input that the command line does not name, as an included header is.
static bool is_precious(const Option *option, const char *path) {
    const char *suffix = strrchr(path, '.');
    if (suffix == NULL || access(path, F_OK) != 0) return false;
    if (strcasecmp(suffix, ".c") == 0) return option->kind != OPTION_C_OUTPUT;
    return strcasecmp(suffix, ".h") == 0 || strcasecmp(suffix, ".litmus") == 0;
}

static bool check_output(const Option *option, const char *path, const Arguments *arguments,
                         Error *error) {
    for (size_t index = 0; index < arguments->files.count; index++)
        if (!output_file_check(path, arguments->files.items[index], error)) return false;
    for (size_t index = 0; index < arguments->check.build.companions.count; index++)
        if (!output_file_check(path, arguments->check.build.companions.items[index], error))
            return false;
    if (is_precious(option, path))
        return error_set(error, ERROR_INPUT, "%s %s would overwrite a source file", option->name,
                         path);
    return true;
}

bool outputs_check(const Command *command, const Arguments *arguments, Error *error) {
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each)) {
        const char *path = output_path(each, arguments);
        if (path == NULL) continue;
        if (!check_output(each, path, arguments, error)) return false;
        for (const Option *later = option_next(command, each); later != NULL;
             later = option_next(command, later)) {
            const char *other = output_path(later, arguments);
            if (other != NULL && output_file_is_same(path, other))
                return error_set(error, ERROR_INPUT, "%s and %s would both write %s", each->name,
                                 later->name, path);
        }
    }
    return true;
}
