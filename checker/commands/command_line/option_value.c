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

const char *option_choices(const Option *option, const char *separator, const char *last) {
    Text text = {0};
    for (size_t index = 0; option_choice(option, index) != NULL; index++) {
        if (index > 0) text_append(&text, option_choice(option, index + 1) ? separator : last);
        text_append(&text, option_choice(option, index));
    }
    return intern_owned(text_take(&text));
}

static bool parse_choice(const Option *option, const char *value, uint64_t *index, Error *error) {
    Suggestion suggestion = {.typed = value};
    for (*index = 0; option_choice(option, *index) != NULL; ++*index) {
        if (strcmp(option_choice(option, *index), value) == 0) return true;
        suggestion_consider(&suggestion, option_choice(option, *index));
    }
    const char *what =
        option->kind == OPTION_PROPERTIES ? "property" : intern_format("%s value", option->name);
    const char *advice = intern_format("choose %s", option_choices(option, ", ", " or "));
    return suggestion_fail(&suggestion, what, advice, error);
}

// Sets a bit for each item. Bit 0 is for the first choice, or the least number.
static bool parse_set(const Option *option, const char *value, uint64_t *set, Error *error) {
    char *copy = duplicate_string(value);
    bool ok = true;
    for (char *rest = copy; ok && rest != NULL;) {
        const char *item = strsep(&rest, option->is_list ? "," : "");
        uint64_t number = 0;
        ok = option->kind == OPTION_THREADS ? parse_number(option, item, &number, error)
                                            : parse_choice(option, item, &number, error);
        if (ok) *set |= UINT64_C(1) << (number - option->minimum);
    }
    release(copy);
    return ok;
}

// In the order of the table, from the strongest model on.
static ModelList models_in(uint64_t set) {
    ModelList models = {0};
    for (size_t index = 0; memory_model_at(index) != NULL; index++)
        if ((set >> index & 1) != 0) models.items[models.count++] = memory_model_at(index);
    return models;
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
    uint64_t parsed = 0;
    switch (option->kind) {
    case OPTION_SWITCH:
    case OPTION_FORMAT: *(bool *)field = true; return true;
    case OPTION_COUNT:
        if (!parse_number(option, value, &parsed, error)) return false;
        *(uint32_t *)field = (uint32_t)parsed;
        return true;
    case OPTION_NUMBER: return parse_number(option, value, field, error);
    case OPTION_SECONDS: return parse_seconds(option, value, field, error);
    case OPTION_SIZE: return parse_size(option, value, field, error);
    case OPTION_MEMORY:
        if (!parse_set(option, value, &parsed, error)) return false;
        arguments->check.models = models_in(parsed);
        return true;
    case OPTION_PROPERTIES:
        if (!parse_set(option, value, &parsed, error)) return false;
        arguments->check.properties |= (PropertySet)parsed;
        return true;
    case OPTION_THREADS:
        arguments->check.build.has_default_threads = false;
        arguments->check.build.threads = (uint32_t)strtoul(value, NULL, 10);
        arguments->thread_counts = 0;
        return parse_set(option, value, &arguments->thread_counts, error);
    case OPTION_CHOICE:
        *(const char **)field = value;
        return parse_choice(option, value, &parsed, error);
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
