// Recursive descent. The text ends with a zero byte, which no rule accepts, so none reads past it.
#include "base/json_reader.h"

#include "base/interner.h"
#include "base/json_writer.h"
#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>

enum { HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, SURROGATE_SPAN = 0x400 };

typedef struct Parser {
    const char *name;
    const char *at;
    const char *end;
    uint32_t line;
    Error *error;
} Parser;

static bool fail(const Parser *parser, const char *complaint) {
    return error_set(parser->error, ERROR_INPUT, "%s:%u: not valid JSON: %s", parser->name,
                     parser->line, parser->at == parser->end ? "it ends too soon" : complaint);
}

static void skip_space(Parser *parser) {
    for (size_t count = strspn(parser->at, " \t\r\n"); count > 0; count--)
        parser->line += *parser->at++ == '\n';
}

static bool take(Parser *parser, const char *word) {
    if (!string_starts_with(parser->at, word)) return false;
    parser->at += strlen(word);
    return true;
}

static bool take_token(Parser *parser, const char *token) {
    skip_space(parser);
    return take(parser, token);
}

static bool take_code_unit(Parser *parser, uint32_t *unit) {
    char digits[5] = {0};
    if (!take(parser, "\\u") || strspn(parser->at, "0123456789abcdefABCDEF") < 4) return false;
    memcpy(digits, parser->at, 4);
    parser->at += 4;
    *unit = (uint32_t)strtoul(digits, NULL, 16);
    return true;
}

static bool parse_escape(Parser *parser, Text *text) {
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = parser->at[1] == '\0' ? NULL : strchr(letters, parser->at[1]);
    if (letter != NULL) {
        text_append_char(text, meanings[letter - letters]);
        parser->at += 2;
        return true;
    }
    uint32_t character = 0;
    if (!take_code_unit(parser, &character) || character == 0)
        return fail(parser, "a string has a bad escape");
    if (character - HIGH_SURROGATE < 2 * SURROGATE_SPAN) {
        uint32_t low = 0;
        if (character >= LOW_SURROGATE || !take_code_unit(parser, &low) ||
            low - LOW_SURROGATE >= SURROGATE_SPAN)
            return fail(parser, "a string has half a surrogate pair");
        character = 0x10000 + (character - HIGH_SURROGATE) * SURROGATE_SPAN + (low - LOW_SURROGATE);
    }
    utf8_append_character(text, character);
    return true;
}

static bool parse_character(Parser *parser, Text *text) {
    const unsigned char first = (unsigned char)*parser->at;
    if (first < ' ') return fail(parser, "a string is not closed, or has a control character");
    if (first == '\\') return parse_escape(parser, text);
    const char *start = parser->at;
    utf8_append_character(text, utf8_take(&parser->at));
    if (first < 0x80 || parser->at > start + 1) return true;
    parser->at = start;
    return fail(parser, "a string is not UTF-8");
}

// After the opening quote.
static bool parse_string(Parser *parser, char **string) {
    Text text = {0};
    bool is_valid = true;
    while (is_valid && !take(parser, "\"")) is_valid = parse_character(parser, &text);
    *string = text_take(&text);
    return is_valid;
}

static bool parse_key(Parser *parser, char **key) {
    if (!take_token(parser, "\"")) return fail(parser, "expected a key in quotes");
    return parse_string(parser, key) && (take_token(parser, ":") || fail(parser, "expected ':'"));
}

static bool has_distinct_keys(const Json *object) {
    Interner keys = {0};
    for (size_t index = 0; index < object->members.count; index++)
        interner_add(&keys, object->members.items[index].key,
                     strlen(object->members.items[index].key));
    const bool has = interner_count(&keys) == object->members.count;
    interner_release(&keys);
    return has;
}

static bool parse_value(Parser *parser, Json *json, uint32_t depth);

// After the opening bracket.
static bool parse_members(Parser *parser, Json *json, JsonKind kind, uint32_t depth) {
    const bool is_object = kind == JSON_OBJECT;
    json->kind = kind;
    if (depth == JSON_MOST_DEPTH) return fail(parser, "it is nested too deeply");
    if (take_token(parser, is_object ? "}" : "]")) return true;
    do {
        ARRAY_PUSH(&json->members, (Json){0});
        Json *member = &json->members.items[json->members.count - 1];
        if (is_object && !parse_key(parser, &member->key)) return false;
        if (!parse_value(parser, member, depth + 1)) return false;
    } while (take_token(parser, ","));
    if (*parser->at != (is_object ? '}' : ']'))
        return fail(parser, is_object ? "expected ',' or '}'" : "expected ',' or ']'");
    if (is_object && !has_distinct_keys(json)) return fail(parser, "an object has a key twice");
    parser->at++;
    return true;
}

static bool parse_value(Parser *parser, Json *json, uint32_t depth) {
    skip_space(parser);
    json->line = parser->line;
    if (take(parser, "null")) return true;
    if (take(parser, "{")) return parse_members(parser, json, JSON_OBJECT, depth);
    if (take(parser, "[")) return parse_members(parser, json, JSON_ARRAY, depth);
    if (take(parser, "\"")) {
        json->kind = JSON_STRING;
        return parse_string(parser, &json->text);
    }
    const char *start = parser->at;
    json->kind = take(parser, "true") || take(parser, "false") ? JSON_BOOL : JSON_NUMBER;
    if (json->kind == JSON_NUMBER) parser->at += json_number_length(start);
    if (parser->at == start) return fail(parser, "expected a value");
    json->text = string_format("%.*s", (int)(parser->at - start), start);
    return true;
}

bool json_parse(const char *name, const Text *text, Json *root, Error *error) {
    const char *start = text_string(text);
    Parser parser = {
        .name = name, .at = start, .end = start + text->count, .line = 1, .error = error};
    *root = (Json){0};
    if (!parse_value(&parser, root, 0)) return false;
    skip_space(&parser);
    return parser.at == parser.end || fail(&parser, "more follows the end of the document");
}

void json_release(Json *json) {
    for (size_t index = 0; index < json->members.count; index++)
        json_release(&json->members.items[index]);
    ARRAY_RELEASE(&json->members);
    release(json->key);
    release(json->text);
    *json = (Json){0};
}

const Json *json_member(const Json *object, const char *key) {
    if (object == NULL || object->kind != JSON_OBJECT) return NULL;
    for (size_t index = 0; index < object->members.count; index++)
        if (strcmp(object->members.items[index].key, key) == 0)
            return &object->members.items[index];
    return NULL;
}
