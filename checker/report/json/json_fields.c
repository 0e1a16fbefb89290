#include "report/json/json_fields.h"

#include "base/interner.h"
#include "base/terminal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void fields_fail(Fields *fields, const Json *where, const char *format, ...) {
    if (fields->has_failed) return;
    Text words = {0};
    Text safe = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&words, format, arguments);
    va_end(arguments);
    terminal_append_safe(&safe, text_string(&words));
    error_set(fields->error, ERROR_INPUT, "%s:%u: %s", fields->name, where->line,
              text_string(&safe));
    fields->has_failed = true;
    text_release(&words);
    text_release(&safe);
}

void fields_require(Fields *fields, const Json *object, const char *key) {
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL)
        fields_fail(fields, object, "expected an object with \"%s\"", key);
}

const Json *fields_get(Fields *fields, const Json *object, const char *key, JsonKind kind) {
    static const char *const kinds[] = {
        [JSON_NULL] = "null",       [JSON_BOOL] = "true or false", [JSON_NUMBER] = "a number",
        [JSON_STRING] = "a string", [JSON_ARRAY] = "an array",     [JSON_OBJECT] = "an object"};
    const Json *member = json_member(object, key);
    if (member == NULL || member->kind == JSON_NULL) return NULL;
    if (member->kind == kind) return member;
    fields_fail(fields, member, "\"%s\" must be %s", key, kinds[kind]);
    return NULL;
}

const char *fields_string(Fields *fields, const Json *object, const char *key) {
    const Json *member = fields_get(fields, object, key, JSON_STRING);
    return member == NULL ? NULL : intern(member->text);
}

bool fields_bool(Fields *fields, const Json *object, const char *key) {
    const Json *member = fields_get(fields, object, key, JSON_BOOL);
    return member != NULL && strcmp(member->text, "true") == 0;
}

uint64_t fields_number(Fields *fields, const Json *object, const char *key, uint64_t most,
                       uint64_t absent) {
    const Json *member = fields_get(fields, object, key, JSON_NUMBER);
    if (member == NULL) return absent;
    char *end = NULL;
    errno = 0;
    const uint64_t number = strtoull(member->text, &end, 10);
    if (member->text[0] != '-' && *end == '\0' && errno == 0 && number <= most) return number;
    fields_fail(fields, member, "\"%s\" must be a whole number from 0 to %" PRIu64, key, most);
    return absent;
}

uint32_t fields_choice(Fields *fields, const Json *string, const char *what,
                       const char *(*name_of)(uint32_t), uint32_t count) {
    if (string == NULL) return 0;
    const char *word = string->kind == JSON_STRING ? string->text : "";
    for (uint32_t choice = 0; choice < count; choice++)
        if (strcmp(word, name_of(choice)) == 0) return choice;
    fields_fail(fields, string, "unknown %s \"%.40s\"", what, word);
    return 0;
}
