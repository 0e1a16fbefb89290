#include "commands/command_line/outputs.h"

#include "base/output_file.h"
#include "commands/command_line/option_table.h"
#include "frontend/source/language.h"
#include "report/dot/picture.h"

#include <unistd.h>

static const char *output_path(const Option *option, const Arguments *arguments) {
    if (option->kind != OPTION_OUTPUT && option->kind != OPTION_C_OUTPUT) return NULL;
    const void *field = (const char *)arguments + option->field;
    return *(const char *const *)field;
}

// Such a file may be an input that the command line does not name, as an included header is.
static bool is_precious(const Option *option, const char *path) {
    return access(path, F_OK) == 0 &&
           (path_has_ending(path, ".h") || path_has_ending(path, ".hpp") ||
            path_has_ending(path, ".litmus") ||
            ((path_has_ending(path, ".c") || language_of(path) == LANGUAGE_CPP) &&
             option->kind != OPTION_C_OUTPUT));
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
    return picture_check(arguments->dot, error) && picture_check(arguments->graph, error);
}

bool outputs_deliver(Outputs *outputs, const Arguments *arguments, Error *error) {
    const char *input = arguments->files.items[0];
    const bool ok =
        output_print(&outputs->text, error) &&
        (arguments->html == NULL ||
         output_file_write(arguments->html, input, &outputs->html, error)) &&
        (arguments->plot == NULL ||
         output_file_write(arguments->plot, input, &outputs->plot, error)) &&
        (arguments->dot == NULL || picture_write(arguments->dot, input, &outputs->dot, error)) &&
        (arguments->graph == NULL ||
         picture_write(arguments->graph, input, &outputs->graph, error));
    text_release(&outputs->text);
    text_release(&outputs->html);
    text_release(&outputs->dot);
    text_release(&outputs->graph);
    text_release(&outputs->plot);
    return ok;
}
