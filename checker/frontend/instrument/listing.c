#include "frontend/instrument/listing.h"

#include "frontend/instrument/dialect.h"
#include "frontend/instrument/inline_assembly.h"
#include "frontend/instrument/unwinding.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct Reader {
    const Unit *unit;
    Listing listing;
    Function function;
    CallRanges call_ranges;
    bool is_from_clang;
    bool in_function;
    bool in_inline;
    Site place;
    Span exported; // the name in the latest directive that gives a linkage
    Linkage linkage;
} Reader;

static const char *directive_arguments(const char *line, const char *name) {
    const size_t length = strlen(name);
    return strncmp(line, name, length) == 0 && isblank((unsigned char)line[length]) ? line + length
                                                                                    : NULL;
}

static size_t label_length(const char *line) {
    const size_t length = strcspn(line, ": \t");
    return line[length] == ':' && *line != INLINE_UNKNOWN ? length : 0;
}

static bool is_comment(const char *line) {
    return line[0] == '#' || string_starts_with(line, dialect_comment);
}

static bool comment_is(const char *line, const char *word) {
    return is_comment(line) && string_starts_with(line + strspn(line, "#/ "), word);
}

static void read_file(Reader *reader, const char *arguments) {
    char *rest = NULL;
    const size_t number = strtoul(arguments, &rest, 10);
    if (rest == arguments || number > UINT16_MAX) return;
    const Unit *unit = reader->unit;
    sites_add_file(unit->sites, unit->number, (uint32_t)number, rest,
                   unit->translation.source.path);
}

// Code inlined from a system header, such as _mm_mfence(), keeps the user's line that called it.
static void read_place(Reader *reader, const char *arguments) {
    char *rest = NULL;
    const size_t number = strtoul(arguments, &rest, 10);
    const uint32_t line = (uint32_t)strtoul(rest, &rest, 10);
    const Sites *sites = reader->unit->sites;
    const uint32_t file = sites_file_numbered(sites, reader->unit->number, (uint32_t)number);
    if (line == 0 || file == UINT32_MAX) return;
    const SourceFile *files = sites->files.items;
    if (files[file].is_system && reader->place.line != 0 && !files[reader->place.file].is_system)
        return;
    reader->place = (Site){.file = file, .line = line, .column = (uint32_t)strtoul(rest, NULL, 10)};
}

static void add_statement(Reader *reader, const char *text, Instruction instruction,
                          bool is_inline) {
    Statement statement = {text, instruction, reader->place, .target = NO_STATEMENT};
    statement.site.is_inline = is_inline;
    ARRAY_PUSH(&reader->function.statements, statement);
    reader->function.takes_frame_address |= instruction.takes_frame_address;
    reader->listing.uses_vectors |= instruction.uses_vectors;
}

// A hint is left out.
static void add_inline_statement(Reader *reader, const char *line) {
    const Instruction instruction = *line == INLINE_UNKNOWN
                                        ? (Instruction){.kind = INSTRUCTION_UNSUPPORTED}
                                        : dialect_decode_inline(line);
    if (instruction.kind != INSTRUCTION_NONE)
        add_statement(reader, line + (*line == INLINE_UNKNOWN), instruction, true);
}

static void resolve_jumps(Function *function) {
    Interner labels = {0};
    ARRAY(size_t) places = {0};
    Statement *statements = function->statements.items;
    for (size_t index = 0; index < function->statements.count; index++) {
        const size_t length = label_length(statements[index].text);
        if (length > 0 && interner_add(&labels, statements[index].text, length) == places.count)
            ARRAY_PUSH(&places, index);
    }
    for (size_t index = 0; index < function->statements.count; index++) {
        Statement *statement = &statements[index];
        Instruction *jump = &statement->instruction;
        if (jump->kind == INSTRUCTION_JUMP || jump->kind == INSTRUCTION_BRANCH) {
            const uint32_t label = interner_find(&labels, jump->target.start, jump->target.length);
            if (label < places.count) {
                statement->target = places.items[label];
                statements[statement->target].is_jumped_to = true;
                statements[statement->target].is_landing_pad |= jump->unwinds;
            } else if (statement->site.is_inline) {
                jump->kind = INSTRUCTION_UNSUPPORTED;
            }
        }
        function->has_loop |= statement->target <= index && !jump->unwinds;
        function->has_unknown_jump |= jumps_to_unknown(statement);
    }
    interner_release(&labels);
    ARRAY_RELEASE(&places);
}

// The compilers' own helpers have no lines.
static bool is_of_library(const Reader *reader) {
    const Statements *statements = &reader->function.statements;
    for (const Statement *statement = statements->items; statement != ARRAY_END(statements);
         statement++)
        if (statement->site.line != 0)
            return reader->unit->sites->files.items[statement->site.file].is_of_library;
    return translation_language(&reader->unit->translation) == LANGUAGE_CPP;
}

static void end_function(Reader *reader) {
    const Span name = reader->function.name;
    if (name.length > 0) interner_add(&reader->listing.names, name.start, name.length);
    reader->function.is_of_library = is_of_library(reader);
    unwinding_add_branches(&reader->call_ranges, &reader->function);
    reader->function.is_from_clang = reader->is_from_clang;
    resolve_jumps(&reader->function);
    dialect_study_frame(&reader->function);
    reader->listing.has_loop |= reader->function.has_loop && !reader->function.is_of_library;
    ARRAY_PUSH(&reader->listing.functions, reader->function);
    reader->function = (Function){0};
    reader->in_function = false;
    reader->place = (Site){0};
}

// GCC leaves its own line directives between two pieces of inline assembly.
static bool is_compilers_own(const char *line) {
    return directive_arguments(line, ".loc") != NULL || directive_arguments(line, ".file") != NULL;
}

// A function begins with `.type NAME, @function`, and its linkage is given just before.
static void read_preface(Reader *reader, const char *line) {
    Function *function = &reader->function;
    text_format(&function->preface, "%s\n", line);
    const Span directive = {line, strcspn(line, " \t")};
    const char *arguments = line + directive.length + strspn(line + directive.length, " \t");
    const Span name = {arguments, strcspn(arguments, ", \t")};
    if (span_is_among(directive, ".weak .globl .global")) {
        reader->exported = name;
        reader->linkage = span_is(directive, ".weak") ? LINKAGE_WEAK : LINKAGE_GLOBAL;
    } else if (span_is(directive, ".type") &&
               (strstr(line, "@function") != NULL || strstr(line, "%function") != NULL)) {
        function->name = name;
        function->linkage =
            spans_are_alike(name, reader->exported) ? reader->linkage : LINKAGE_STATIC;
        reader->in_function = true;
    }
}

// Whether the user's own assembly follows this line.
static bool is_inline_after(const char *line, bool is_inline) {
    if (comment_is(line, "APP") || comment_is(line, "Start of file scope")) return true;
    return is_inline && !comment_is(line, "NO_APP") && !comment_is(line, "End of file scope");
}

static bool read_line(Reader *reader, const char *line, Error *error) {
    reader->in_inline = is_inline_after(line, reader->in_inline);
    if (line[0] == '\0' || is_comment(line)) return true;

    const char *arguments = directive_arguments(line, ".file");
    if (arguments != NULL) read_file(reader, arguments);
    if ((arguments = directive_arguments(line, ".loc")) != NULL) read_place(reader, arguments);
    const bool is_users = reader->in_inline && !is_compilers_own(line) && label_length(line) == 0;
    const bool is_instruction = line[0] != '.' && label_length(line) == 0;
    if (!reader->in_function && (is_users || is_instruction))
        return error_set(error, ERROR_INPUT,
                         "%s: assembly outside a function (`%s`) is not modelled; write it in C",
                         reader->unit->translation.source.path, line);
    // Clang opens an alias as it does a function.
    if (reader->function.statements.count == 0 && directive_arguments(line, ".set") != NULL) {
        reader->function.name = (Span){0};
        reader->in_function = false;
    }
    const Instruction instruction =
        is_instruction && !is_users ? dialect_decode(line) : (Instruction){0};
    symbols_note_line(&reader->listing.symbols, line, &instruction);
    if (is_users) {
        add_inline_statement(reader, line);
    } else if (!reader->in_function) {
        read_preface(reader, line);
    } else {
        add_statement(reader, line, instruction, false);
        if (directive_arguments(line, ".size") != NULL) end_function(reader);
    }
    return true;
}

// Cuts the next line out of the text, without its indentation.
static char *take_line(char **rest) {
    char *line = strsep(rest, "\n");
    return line == NULL ? NULL : line + strspn(line, " \t");
}

// Writes the assembly again with one simple statement to a line.
static void simplify(Text *assembly, Text *lines) {
    text_append(assembly, "");
    InlineAssembly users = {0};
    bool is_inline = false;
    for (char *rest = assembly->items, *line = NULL; (line = take_line(&rest)) != NULL;) {
        const bool was_inline = is_inline;
        is_inline = is_inline_after(line, is_inline);
        if (was_inline && !is_inline) inline_assembly_end_piece(&users, lines);
        if (was_inline && is_inline && !is_compilers_own(line))
            inline_assembly_add_line(&users, line, lines);
        else
            dialect_simplify(line, false, lines);
    }
    inline_assembly_release(&users);
}

bool listing_read(Unit *unit, Error *error) {
    Reader reader = {.unit = unit,
                     .is_from_clang = compiler_is_clang(translation_language(&unit->translation))};
    simplify(&unit->translation.assembly, &reader.listing.lines);
    text_release(&unit->translation.assembly);
    if (translation_language(&unit->translation) == LANGUAGE_CPP)
        unwinding_find_ranges(text_string(&reader.listing.lines), &reader.call_ranges);
    bool ok = true;
    for (char *rest = reader.listing.lines.items, *line = NULL;
         ok && (line = take_line(&rest)) != NULL;)
        ok = read_line(&reader, line, error);
    end_function(&reader);
    unwinding_release_ranges(&reader.call_ranges);
    listing_release(ok ? &unit->listing : &reader.listing);
    if (ok) unit->listing = reader.listing;
    return ok;
}

void listing_release(Listing *listing) {
    for (size_t index = 0; index < listing->functions.count; index++) {
        Function *function = &listing->functions.items[index];
        text_release(&function->preface);
        ARRAY_RELEASE(&function->statements);
        for (size_t local = 0; local < function->locals.count; local++)
            ARRAY_RELEASE(&function->locals.items[local].block);
        ARRAY_RELEASE(&function->locals);
        ARRAY_RELEASE(&function->unplaced);
        owned_strings_release(&function->rewritten);
    }
    ARRAY_RELEASE(&listing->functions);
    interner_release(&listing->names);
    symbols_release(&listing->symbols);
    text_release(&listing->lines);
    *listing = (Listing){0};
}

// A file that defines a name twice does not assemble.
const Function *listing_function(const Listing *listing, Span name) {
    const Span original = symbols_original(&listing->symbols, name);
    const uint32_t number = interner_find(&listing->names, original.start, original.length);
    return number == NOT_INTERNED ? NULL : &listing->functions.items[number];
}
