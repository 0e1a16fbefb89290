#include "commands/command_line/option_value.h"

#include "commands/command_line/suggestion.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char digits[] = "0123456789";

static bool parse_number(const Option *option, const char *value, uint64_t *number, Error *error) {
    errno = 0;
    *number = strtoull(value, NULL, 10);
    if (*value != '\0' && value[strspn(value, digits)] == '\0' && errno == 0 &&
        *number >= option->minimum && *number <= option->maximum)
        return true;
    return error_set(error, ERROR_INPUT,
                     "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                     option->name, option->minimum, option->maximum, value);
}

static bool parse_count(const Option *option, const char *value, uint32_t *count, Error *error) {
    uint64_t number = 0;
    if (!parse_number(option, value, &number, error)) return false;
    *count = (uint32_t)number;
    return true;
}

// Reads plain decimal notation, and gives the rest of the text. Anything else reads as zero: no
// sign, "inf" or "nan" gets through.
static const char *read_decimal(const char *value, double *number) {
    char *end = NULL;
    *number = strtod(value, &end);
    if (end > value + strspn(value, "0123456789.")) *number = 0;
    return end;
}

static bool parse_seconds(const Option *option, const char *value, double *seconds, Error *error) {
    const double longest = 1e9;
    if (*read_decimal(value, seconds) == '\0' && *seconds > 0 && *seconds <= longest) return true;
    return error_set(error, ERROR_INPUT, "%s takes seconds above 0, as in 2 or 0.5, not '%s'",
                     option->name, value);
}

static bool parse_size(const Option *option, const char *value, uint64_t *bytes, Error *error) {
    static const char units[] = "KMGT";
    double size = 0;
    const char *rest = read_decimal(value, &size);
    const char *unit = *rest != '\0' ? strchr(units, toupper((unsigned char)*rest)) : NULL;
    if (unit != NULL) {
        size *= (double)((uint64_t)1 << (10 * (unit - units + 1)));
        rest++;
    }
    const bool ends = *rest == '\0' || strcasecmp(rest, "B") == 0 ||
                      (unit != NULL && strcasecmp(rest, "iB") == 0);
    if (!ends || size < 1 || size > (double)INT64_MAX)
        return error_set(error, ERROR_INPUT, "%s takes a size such as 512M or 8G, not '%s'",
                         option->name, value);
    *bytes = (uint64_t)size;
    return true;
}

void option_append_choices(Text *text, const Option *option, const char *separator,
                           const char *last) {
    for (size_t index = 0; option_choice(option, index) != NULL; index++) {
        if (index > 0) text_append(text, option_choice(option, index + 1) ? separator : last);
        text_append(text, option_choice(option, index));
    }
}

static bool parse_choice(const Option *option, const char *value, size_t *index, Error *error) {
    Suggestion suggestion = {.typed = value};
    for (*index = 0; option_choice(option, *index) != NULL; ++*index) {
        if (strcmp(option_choice(option, *index), value) == 0) return true;
        suggestion_consider(&suggestion, option_choice(option, *index));
    }
    char *what = string_format("%s value", option->name);
    Text advice = {0};
    text_append(&advice, "choose ");
    option_append_choices(&advice, option, ", ", " or ");
    suggestion_fail(&suggestion, option->kind == OPTION_PROPERTIES ? "property" : what,
                    text_string(&advice), error);
    text_release(&advice);
    release(what);
    return false;
}

// The list stays in the order of the table, from the strongest model on.
static bool add_memory(const Option *option, const char *value, Arguments *arguments,
                       Error *error) {
    size_t chosen = 0;
    if (!parse_choice(option, value, &chosen, error)) return false;
    const ModelList before = arguments->check.models;
    ModelList *models = &arguments->check.models;
    models->count = 0;
    for (size_t index = 0, old = 0; memory_model_at(index) != NULL; index++) {
        const bool was_there = old < before.count && before.items[old] == memory_model_at(index);
        if (was_there || index == chosen) models->items[models->count++] = memory_model_at(index);
        old += was_there;
    }
    return true;
}

static bool add_property(const Option *option, const char *value, Arguments *arguments,
                         Error *error) {
    size_t property = 0;
    if (!parse_choice(option, value, &property, error)) return false;
    arguments->check.properties |= PROPERTY_BIT(property);
    return true;
}

static bool add_thread_count(const Option *option, const char *value, Arguments *arguments,
                             Error *error) {
    uint32_t count = 0;
    if (!parse_count(option, value, &count, error)) return false;
    if (arguments->thread_counts == 0) arguments->check.build.threads = count;
    arguments->thread_counts |= UINT64_C(1) << (count - 1);
    return true;
}

typedef bool AddItem(const Option *option, const char *value, Arguments *arguments, Error *error);

static bool add_each(AddItem *add, const Option *option, const char *list, Arguments *arguments,
                     Error *error) {
    if (!option->is_list) return add(option, list, arguments, error);
    char *copy = duplicate_string(list);
    bool ok = true;
    for (char *rest = copy; ok && rest != NULL;)
        ok = add(option, strsep(&rest, ","), arguments, error);
    release(copy);
    return ok;
}

static bool check_define(const char *value, Error *error) {
    const size_t length = strcspn(value, "=(");
    bool is_name = length > 0 && !isdigit((unsigned char)*value);
    for (size_t index = 0; index < length; index++)
        is_name = is_name && (isalnum((unsigned char)value[index]) || value[index] == '_');
    if (!is_name)
        return error_set(error, ERROR_INPUT, "-D takes NAME or NAME=VALUE, not '%s'", value);
    if (length == strlen("THREADS") && string_starts_with(value, "THREADS"))
        return error_set(error, ERROR_INPUT, "set THREADS with -n, not with -D");
    return true;
}

static bool check_compiler_flag(const char *value, Error *error) {
    const bool defines = string_starts_with(value, "-D") && value[2] != '\0';
    if (*value == '-' && value[strcspn(value, defines ? "= " : " ")] == ' ')
        return error_set(error, ERROR_INPUT,
                         "--cflag takes one word; give each word of '%s' a --cflag of its own",
                         value);
    return !defines || check_define(value + 2, error);
}

bool option_apply(const Option *option, const char *value, Arguments *arguments, Error *error) {
    void *field = (char *)arguments + option->field;
    size_t index = 0;
    switch (option->kind) {
    case OPTION_SWITCH:
    case OPTION_FORMAT: *(bool *)field = true; return true;
    case OPTION_COUNT: return parse_count(option, value, field, error);
    case OPTION_NUMBER: return parse_number(option, value, field, error);
    case OPTION_SECONDS: return parse_seconds(option, value, field, error);
    case OPTION_SIZE: return parse_size(option, value, field, error);
    case OPTION_MEMORY:
        arguments->check.models.count = 0;
        return add_each(add_memory, option, value, arguments, error);
    case OPTION_PROPERTIES: return add_each(add_property, option, value, arguments, error);
    case OPTION_THREADS:
        arguments->has_threads = true;
        arguments->thread_counts = 0;
        return add_each(add_thread_count, option, value, arguments, error);
    case OPTION_CHOICE:
        *(const char **)field = value;
        return parse_choice(option, value, &index, error);
    case OPTION_DEFINE:
    case OPTION_FOLDER:
    case OPTION_TEXTS:
    case OPTION_COMPILER_FLAG:
        ARRAY_PUSH((StringList *)field, value);
        if (option->kind == OPTION_COMPILER_FLAG) return check_compiler_flag(value, error);
        return option->kind != OPTION_DEFINE || check_define(value, error);
    case OPTION_TEXT:
    case OPTION_OUTPUT:
    case OPTION_C_OUTPUT: *(const char **)field = value; return true;
    }
    return error_set(error, ERROR_INTERNAL, "%s has no parser", option->name);
}
