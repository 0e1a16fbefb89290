// Takes typed fields out of a saved document. The first fault is kept and later calls go on
// harmlessly, so that a reader is a plain list of fields with one test at its end.
#ifndef PICKLOCK_REPORT_JSON_JSON_FIELDS_H
#define PICKLOCK_REPORT_JSON_JSON_FIELDS_H

#include "base/json_reader.h"

typedef struct Fields {
    const char *name; // of the file
    Error *error;
    bool has_failed;
} Fields;

void fields_fail(Fields *fields, const Json *where, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Fails unless `object` is an object, with this member, and not null.
void fields_require(Fields *fields, const Json *object, const char *key);

// For these a missing or null member is no fault, and gives NULL, false, or `absent`.
const Json *fields_get(Fields *fields, const Json *object, const char *key, JsonKind kind);
const char *fields_string(Fields *fields, const Json *object, const char *key); // interned
bool fields_bool(Fields *fields, const Json *object, const char *key);
uint64_t fields_number(Fields *fields, const Json *object, const char *key, uint64_t most,
                       uint64_t absent);

static inline size_t fields_count(const Json *array) {
    return array == NULL ? 0 : array->members.count;
}

// The number below `count` that `name_of` spells as the string does. Fails, giving 0, if there is
// none; `what` names the set in the message. A NULL string gives 0 too.
uint32_t fields_choice(Fields *fields, const Json *string, const char *what,
                       const char *(*name_of)(uint32_t), uint32_t count);

#endif
