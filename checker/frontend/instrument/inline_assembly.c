#include "frontend/instrument/inline_assembly.h"

#include "frontend/instrument/dialect.h"

#include <ctype.h>
#include <stdlib.h>

static bool is_symbol_character(char character) {
    return isalnum((unsigned char)character) || character == '_' || character == '.';
}

static size_t symbol_length(const char *text) {
    size_t length = 0;
    while (is_symbol_character(text[length])) length++;
    return length;
}

static const char *skip_blanks(const char *text) { return text + strspn(text, " \t\r"); }

static size_t numeral_length(const char *text) { return strspn(text, "0123456789"); }

static uint32_t *definitions_of(InlineAssembly *assembly, const char *numeral) {
    const uint32_t number = interner_add(&assembly->numerals, numeral, numeral_length(numeral));
    if (number == assembly->definitions.count) ARRAY_PUSH(&assembly->definitions, 0);
    return &assembly->definitions.items[number];
}

// A numeral may be defined many times, so each definition gets a name of its own.
static void append_local_label(Text *output, const char *numeral, uint32_t definition) {
    text_format(output, ".Lpicklock_%.*s_%u", (int)numeral_length(numeral), numeral, definition);
}

static void add_label(InlineAssembly *assembly, const char *name, size_t length, Text *output) {
    if (numeral_length(name) == length)
        append_local_label(output, name, ++*definitions_of(assembly, name));
    else
        text_append_bytes(output, name, length);
    text_append(output, ":\n");
}

static void append_lower(Text *output, const char *word, size_t length) {
    for (size_t index = 0; index < length; index++)
        text_append_char(output, (char)tolower((unsigned char)word[index]));
}

static void append_operands(InlineAssembly *assembly, const char *start, Text *output) {
    for (const char *at = start; *at != '\0';) {
        const size_t length = symbol_length(at);
        const size_t digits = numeral_length(at);
        if (digits > 0 && length == digits + 1 && (at[digits] == 'b' || at[digits] == 'f'))
            append_local_label(output, at, *definitions_of(assembly, at) + (at[digits] == 'f'));
        else if (length > 0 && at > start && at[-1] == '%')
            append_lower(output, at, length);
        else if (length > 0)
            text_append_bytes(output, at, length);
        else if (!isspace((unsigned char)*at))
            text_append_char(output, *at);
        if (*at == ',') text_append_char(output, ' ');
        at += length > 0 ? length : 1;
    }
}

static void add_unknown(const char *statement, Text *output) {
    text_format(output, "%c%s\n", INLINE_UNKNOWN, statement);
}

static void add_instruction(InlineAssembly *assembly, const char *statement, Text *output) {
    const size_t length = strcspn(statement, " \t\r$%(*");
    Text *line = &assembly->prefixes;
    const size_t start = line->count;
    append_lower(line, statement, length);
    const char *rest = skip_blanks(statement + length);
    if (length > 0 && is_among(line->items + start, length, dialect_prefixes)) {
        text_append_char(line, ' ');
        if (*rest != '\0') add_instruction(assembly, rest, output);
        return;
    }
    if (*rest != '\0') text_append_char(line, ' ');
    append_operands(assembly, rest, line);
    dialect_simplify(text_string(line), true, output);
    if (assembly->bypass.count > 0) {
        text_format(output, "%s .Lpicklock_bypass_%u\n%s", dialect_jump, ++assembly->bypass_count,
                    text_string(&assembly->bypass));
        dialect_simplify(text_string(line) + start, true, output);
        text_format(output, ".Lpicklock_bypass_%u:\n", assembly->bypass_count);
    }
    text_release(&assembly->bypass);
    text_release(line);
}

// Code that is put out of line stays where it is, and is jumped over.
static void begin_aside(InlineAssembly *assembly, const char *statement, Text *output) {
    const bool has_code = string_starts_with(statement, ".subsection") ||
                          strstr(statement, ".text") != NULL || strstr(statement, "\"ax\"") != NULL;
    assembly->aside = has_code ? ASIDE_CODE : ASIDE_DATA;
    if (has_code)
        text_format(output, "%s .Lpicklock_aside_%u\n", dialect_jump, ++assembly->aside_count);
}

static void end_aside(InlineAssembly *assembly, Text *output) {
    if (assembly->aside == ASIDE_CODE) {
        add_unknown("the end of a section", output);
        text_format(output, ".Lpicklock_aside_%u:\n", assembly->aside_count);
    }
    assembly->aside = ASIDE_NONE;
}

// Clang gives each byte a directive of its own.
static void add_bytes(InlineAssembly *assembly, const char *list, Text *output) {
    for (char *end = NULL; *list != '\0';
         list = end + strcspn(end, ",") + (strchr(end, ',') != NULL)) {
        text_format(&assembly->bytes, " %#04lx", strtoul(list, &end, 0));
        if (end == list || strchr(",", *skip_blanks(end)) == NULL)
            text_append(&assembly->bytes, "...");
        const char *spelled = dialect_spell_bytes(text_string(&assembly->bytes) + 1);
        if (spelled == NULL) continue;
        text_release(&assembly->bytes);
        add_instruction(assembly, spelled, output);
    }
}

static void end_bytes(InlineAssembly *assembly, Text *output) {
    if (assembly->bytes.count == 0) return;
    text_format(output, "%c.byte%s\n", INLINE_UNKNOWN, text_string(&assembly->bytes));
    text_release(&assembly->bytes);
    assembly->is_lost = true;
}

static void add_directive(InlineAssembly *assembly, const char *statement, Text *output) {
    const size_t length = symbol_length(statement);
    const bool is_aside = assembly->aside != ASIDE_NONE;
    const char *argument = skip_blanks(statement + length);
    if (!is_aside && is_among(statement, length, ".section .pushsection .subsection .text") &&
        *argument != '\0' && strcmp(argument, "0") != 0) {
        begin_aside(assembly, statement, output);
    } else if (is_aside && is_among(statement, length, ".previous .popsection .text .subsection")) {
        end_aside(assembly, output);
    } else if (assembly->aside == ASIDE_DATA || string_starts_with(statement, ".cfi_") ||
               is_among(statement, length, ".align .p2align .balign .att_syntax")) {
        return;
    } else if (is_among(statement, length, ".byte")) {
        add_bytes(assembly, statement + length, output);
    } else {
        add_unknown(statement, output);
        assembly->is_lost = true;
    }
}

static void add_statement(InlineAssembly *assembly, const char *statement, Text *output) {
    statement = skip_blanks(statement);
    if (*statement != '\0' && !string_starts_with(statement, ".byte")) end_bytes(assembly, output);
    for (size_t length = 0;
         (length = symbol_length(statement)) > 0 && *skip_blanks(statement + length) == ':';) {
        add_label(assembly, statement, length,
                  assembly->prefixes.count > 0 ? &assembly->bypass : output);
        statement = skip_blanks(skip_blanks(statement + length) + 1);
    }
    if (*statement == '\0') return;
    if (assembly->is_lost)
        add_unknown(statement, output);
    else if (*statement == '.')
        add_directive(assembly, statement, output);
    else if (assembly->aside != ASIDE_DATA)
        add_instruction(assembly, statement, output);
}

// Moves up to the end of the statement, and keeps what is no comment.
static const char *read_statement(InlineAssembly *assembly, const char *at, Text *statement) {
    for (bool is_quoted = false; *at != '\0'; at++) {
        if (!is_quoted && string_starts_with(at, assembly->is_in_comment ? "*/" : "/*")) {
            assembly->is_in_comment = !assembly->is_in_comment;
            text_append_char(statement, ' ');
            at++;
        } else if (!assembly->is_in_comment) {
            if (!is_quoted && *at == ';') return at + 1;
            if (!is_quoted && string_starts_with(at, dialect_comment)) return at + strlen(at);
            is_quoted ^= *at == '"';
            text_append_char(statement, *at);
        }
    }
    return at;
}

void inline_assembly_add_line(InlineAssembly *assembly, const char *line, Text *output) {
    while (*line != '\0' && (*line != '#' || assembly->is_in_comment)) {
        Text statement = {0};
        line = read_statement(assembly, line, &statement);
        while (statement.count > 0 && isspace((unsigned char)statement.items[statement.count - 1]))
            statement.items[--statement.count] = '\0';
        add_statement(assembly, text_string(&statement), output);
        text_release(&statement);
    }
}

void inline_assembly_end_piece(InlineAssembly *assembly, Text *output) {
    end_bytes(assembly, output);
    if (assembly->prefixes.count > 0) add_unknown(text_string(&assembly->prefixes), output);
    text_append(output, text_string(&assembly->bypass));
    text_release(&assembly->bypass);
    if (assembly->aside != ASIDE_NONE) {
        end_aside(assembly, output);
        add_unknown(assembly->is_lost ? "a directive in a section of its own"
                                      : "a section that does not end",
                    output);
    }
    text_release(&assembly->prefixes);
    assembly->is_lost = assembly->is_in_comment = false;
}

void inline_assembly_release(InlineAssembly *assembly) {
    interner_release(&assembly->numerals);
    ARRAY_RELEASE(&assembly->definitions);
    text_release(&assembly->bytes);
    text_release(&assembly->bypass);
    text_release(&assembly->prefixes);
}
