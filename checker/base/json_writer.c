#include "base/json_writer.h"

#include "base/utf8.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void append_quoted(Text *text, const char *string) {
    text_append_char(text, '"');
    while (*string != '\0') {
        const uint32_t character = utf8_take(&string);
        if (character == '"' || character == '\\')
            text_format(text, "\\%c", (char)character);
        else if (character == '\n')
            text_append(text, "\\n");
        else if (character < ' ' || character == '\x7f')
            text_format(text, "\\u%04x", character);
        else
            utf8_append_character(text, character);
    }
    text_append_char(text, '"');
}

static void start_line(const JsonWriter *writer) {
    text_format(writer->text, "\n%*s", (int)writer->depth * 2, "");
}

static void start_member(JsonWriter *writer, const char *key) {
    if (writer->depth > 0) {
        if (writer->has_member) text_append(writer->text, writer->one_line_depth > 0 ? ", " : ",");
        if (writer->one_line_depth == 0) start_line(writer);
    }
    writer->has_member = true;
    if (key == NULL) return;
    append_quoted(writer->text, key);
    text_append(writer->text, ": ");
}

static void begin(JsonWriter *writer, const char *key, JsonLayout layout, char bracket) {
    start_member(writer, key);
    text_append_char(writer->text, bracket);
    writer->depth++;
    writer->has_member = false;
    if (layout == JSON_ONE_LINE && writer->one_line_depth == 0)
        writer->one_line_depth = writer->depth;
}

static void end(JsonWriter *writer, char bracket) {
    writer->depth--;
    if (writer->has_member && writer->one_line_depth == 0) start_line(writer);
    if (writer->one_line_depth > writer->depth) writer->one_line_depth = 0;
    text_append_char(writer->text, bracket);
    writer->has_member = true;
    if (writer->depth == 0) text_append_char(writer->text, '\n');
}

void json_begin_object(JsonWriter *writer, const char *key, JsonLayout layout) {
    begin(writer, key, layout, '{');
}

JsonWriter json_begin_document(Text *text) {
    JsonWriter writer = {.text = text};
    json_begin_object(&writer, NULL, JSON_INDENTED);
    json_write_unsigned(&writer, "schema", JSON_SCHEMA);
    return writer;
}

void json_end_object(JsonWriter *writer) { end(writer, '}'); }

void json_begin_array(JsonWriter *writer, const char *key, JsonLayout layout) {
    begin(writer, key, layout, '[');
}

void json_end_array(JsonWriter *writer) { end(writer, ']'); }

void json_write_string(JsonWriter *writer, const char *key, const char *string) {
    start_member(writer, key);
    if (string == NULL)
        text_append(writer->text, "null");
    else
        append_quoted(writer->text, string);
}

void json_write_unsigned(JsonWriter *writer, const char *key, uint64_t number) {
    start_member(writer, key);
    text_format(writer->text, "%" PRIu64, number);
}

void json_write_signed(JsonWriter *writer, const char *key, int64_t number) {
    start_member(writer, key);
    text_format(writer->text, "%" PRId64, number);
}

void json_write_real(JsonWriter *writer, const char *key, double number) {
    start_member(writer, key);
    if (isfinite(number))
        text_format(writer->text, "%.6g", number);
    else
        text_append(writer->text, "null");
}

void json_write_bool(JsonWriter *writer, const char *key, bool truth) {
    start_member(writer, key);
    text_append(writer->text, truth ? "true" : "false");
}

void json_write_null(JsonWriter *writer, const char *key) { json_write_string(writer, key, NULL); }

void json_write_numeral(JsonWriter *writer, const char *key, const char *numeral) {
    const size_t length = json_number_length(numeral);
    if (length == 0 || numeral[length] != '\0') {
        json_write_string(writer, key, numeral);
        return;
    }
    start_member(writer, key);
    text_append(writer->text, numeral);
}

static size_t count_digits(const char *string) { return strspn(string, "0123456789"); }

size_t json_number_length(const char *string) {
    size_t length = string[0] == '-' ? 1 : 0;
    if (count_digits(string + length) == 0) return 0;
    length += string[length] == '0' ? 1 : count_digits(string + length);
    if (string[length] == '.' && count_digits(string + length + 1) > 0)
        length += 1 + count_digits(string + length + 1);
    if (string[length] != 'e' && string[length] != 'E') return length;
    const size_t exponent =
        length + (string[length + 1] == '+' || string[length + 1] == '-' ? 2 : 1);
    const size_t digits = count_digits(string + exponent);
    return digits > 0 ? exponent + digits : length;
}
