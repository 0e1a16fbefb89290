// Writes JSON into a Text, with commas and indentation seen to. Whatever bytes go in, valid UTF-8
// comes out. `key` names the member inside an object, and is NULL anywhere else.
#ifndef PICKLOCK_BASE_JSON_WRITER_H
#define PICKLOCK_BASE_JSON_WRITER_H

#include "base/text.h"

#include <stdint.h>

// The "schema" of every JSON document that picklock writes.
enum { JSON_SCHEMA = 1 };

// Start with (JsonWriter){.text = &text}. Closing the outermost value ends the line.
typedef struct JsonWriter {
    Text *text;
    uint32_t depth;
    uint32_t one_line_depth; // of the outermost open value that is kept on one line, or 0
    bool has_member;         // the innermost open value is not empty
} JsonWriter;

typedef enum JsonLayout { JSON_INDENTED, JSON_ONE_LINE } JsonLayout;

// Begins the outermost object, and writes its "schema".
JsonWriter json_begin_document(Text *text);

void json_begin_object(JsonWriter *writer, const char *key, JsonLayout layout);
void json_end_object(JsonWriter *writer);
void json_begin_array(JsonWriter *writer, const char *key, JsonLayout layout);
void json_end_array(JsonWriter *writer);

// A NULL string is written as null.
void json_write_string(JsonWriter *writer, const char *key, const char *string);
void json_write_unsigned(JsonWriter *writer, const char *key, uint64_t number);
void json_write_signed(JsonWriter *writer, const char *key, int64_t number);
// Six significant digits; null unless finite.
void json_write_real(JsonWriter *writer, const char *key, double number);
void json_write_bool(JsonWriter *writer, const char *key, bool truth);
void json_write_null(JsonWriter *writer, const char *key);

// Writes the text as a number if JSON would read it as one, else as a string.
void json_write_numeral(JsonWriter *writer, const char *key, const char *numeral);

// How many bytes at the start of the string make a JSON number; 0 if none do.
size_t json_number_length(const char *string);

#endif
