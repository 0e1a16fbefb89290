#include "commands/editing/joining.h"

#include "frontend/compiled/compiled.h"
#include "frontend/instrument/translation.h"
#include "frontend/source/lines.h"

#include <stdlib.h>

// Past these an #include stays as it is, which joining_prepare() then sees.
enum { MOST_HEADERS_DEEP = 100, MOST_JOINED_BYTES = 32 << 20 };

typedef struct Joiner {
    const UserFiles *files;
    const Edits *edits;
    Seams seams;
    Text text;
    uint32_t depth;
    // The headers that are read only once, and that have been read whenever this point is.
    ARRAY(uint32_t) settled;
    ARRAY(size_t) conditions; // for each #if that is open, how many were settled before it
} Joiner;

// How far a file has been copied.
typedef struct Cursor {
    uint32_t file;
    size_t offset;
    size_t edit;
} Cursor;

static const char *text_of(const Joiner *joiner, uint32_t file) {
    return text_string(&joiner->files->list.items[file].source.text);
}

static bool has_directive(const Lexed *lexed, const char *name, const Token *operand) {
    const Tokens *words = &lexed->directives;
    for (size_t at = 0; at + 2 < words->count; at++)
        if (token_is(&words->items[at], "#") && token_is(&words->items[at + 1], name) &&
            tokens_are_alike(&words->items[at + 2], operand))
            return true;
    return false;
}

static bool has_pragma_once(const UserFile *file) {
    const Token once = token_of("once");
    return has_directive(&file->lexed, "pragma", &once);
}

// Whether all of it lies in one `#ifndef NAME` that first of all defines NAME, for good.
static bool has_guard(const UserFiles *files, const UserFile *file) {
    const Tokens *code = &file->lexed.code;
    const Token *sign = file->lexed.directives.items;
    const Token *end = ARRAY_END(&file->lexed.directives);
    if (file->lexed.directives.count < 8 || (code->count > 0 && code->items[0].start < sign->start))
        return false;
    const Token *name = sign + 2;
    if (token_is(sign + 1, "if") && token_is(sign + 2, "!") && token_is(sign + 3, "defined"))
        name = sign + 4 + token_is(sign + 4, "(");
    else if (!token_is(sign + 1, "ifndef"))
        return false;
    const Token *second = sign + tokens_in_directive(sign, end);
    if (end - second < 3 || second > name + 2 || !token_is(second + 1, "define") ||
        !tokens_are_alike(second + 2, name) || has_directive(&files->lexed, "undef", name))
        return false;
    size_t depth = 1;
    for (sign = second; sign + 1 < end; sign += tokens_in_directive(sign, end)) {
        if (depth == 1 && token_is_among(sign + 1, "else elif elifdef elifndef")) return false;
        depth += token_is_among(sign + 1, "if ifdef ifndef");
        if (token_is(sign + 1, "endif") && --depth == 0) break;
    }
    return depth == 0 && sign + tokens_in_directive(sign, end) == end &&
           (code->count == 0 || code->items[code->count - 1].start < sign->start);
}

// With the edits that lie before `end`.
static void copy_up_to(Joiner *joiner, Cursor *cursor, size_t end) {
    const char *text = text_of(joiner, cursor->file);
    for (; cursor->edit < joiner->edits->count; cursor->edit++) {
        const Edit *edit = &joiner->edits->items[cursor->edit];
        if (edit->file < cursor->file) continue;
        if (edit->file > cursor->file || edit->offset > end) break;
        text_append_bytes(&joiner->text, text + cursor->offset, edit->offset - cursor->offset);
        text_append(&joiner->text, edit->inserted);
        cursor->offset = edit->offset + edit->removed;
    }
    if (cursor->offset >= end) return;
    text_append_bytes(&joiner->text, text + cursor->offset, end - cursor->offset);
    cursor->offset = end;
}

// A line that ends with a backslash takes the next with it.
static void end_line(Text *text) {
    if (text->count > 0 && text->items[text->count - 1] != '\n') text_append_char(text, '\n');
    if (string_ends_with(text->items + (text->count < 2 ? 0 : text->count - 2), "\\\n"))
        text_append_char(text, '\n');
}

static void mark_line(Joiner *joiner, uint32_t file, uint32_t line) {
    if (joiner->seams != SEAMS_FOR_COMPILER) return;
    end_line(&joiner->text);
    lines_append_directive(&joiner->text, user_files_path(joiner->files, file), line);
}

// Past the line end of the directive whose last token this is. `line` gets the next line's number.
static size_t end_of_directive(const char *text, const Token *last, uint32_t *line) {
    const char *at = last->start + last->length;
    while (token_space_length(at) > 0) at += token_space_length(at);
    at += *at == '\n';
    *line = last->line;
    for (const char *each = last->start; each < at; each++) *line += *each == '\n';
    return (size_t)(at - text);
}

static bool is_settled(const Joiner *joiner, uint32_t file) {
    for (size_t index = 0; index < joiner->settled.count; index++)
        if (joiner->settled.items[index] == file) return true;
    return false;
}

static void append_file(Joiner *joiner, uint32_t number);

// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_HEADERS_DEEP
static void append_header(Joiner *joiner, uint32_t number) {
    const UserFile *file = &joiner->files->list.items[number];
    Text *text = &joiner->text;
    if (file->stays_on_disk || joiner->depth == MOST_HEADERS_DEEP ||
        text->count > MOST_JOINED_BYTES) {
        char *path = realpath(file->source.path, NULL);
        text_format(text, "#include \"%s\"\n", path != NULL ? path : file->source.path);
        free(path);
        return;
    }
    if (is_settled(joiner, number)) return;
    const bool has_pragma = has_pragma_once(file);
    const char *name = path_last_part(file->source.path);
    if (has_pragma || has_guard(joiner->files, file)) ARRAY_PUSH(&joiner->settled, number);
    if (joiner->seams == SEAMS_FOR_READER) text_format(text, "/* %s begins. */\n", name);
    if (has_pragma)
        text_format(text, "#ifndef PICKLOCK_HEADER_%u\n#define PICKLOCK_HEADER_%u\n", number,
                    number);
    mark_line(joiner, number, 1);
    joiner->depth++;
    append_file(joiner, number);
    joiner->depth--;
    end_line(text);
    if (has_pragma) text_append(text, "#endif\n");
    if (joiner->seams == SEAMS_FOR_READER) text_format(text, "/* %s ends. */\n", name);
}

// True if it ends a branch. What that has read may not have been, and its #line not heeded.
static bool note_condition(Joiner *joiner, const Token *word, bool is_of_guard) {
    const bool ends_branch = token_is_among(word, "else elif elifdef elifndef endif");
    if (is_of_guard) return ends_branch;
    if (token_is_among(word, "if ifdef ifndef"))
        ARRAY_PUSH(&joiner->conditions, joiner->settled.count);
    if (ends_branch && joiner->conditions.count > 0) {
        joiner->settled.count = joiner->conditions.items[joiner->conditions.count - 1];
        joiner->conditions.count -= token_is(word, "endif");
    }
    return ends_branch;
}

// NOLINTNEXTLINE(misc-no-recursion): as above
static void append_file(Joiner *joiner, uint32_t number) {
    const UserFile *file = &joiner->files->list.items[number];
    const char *text = text_of(joiner, number);
    const Tokens *words = &file->lexed.directives;
    const Inclusion *inclusion = file->inclusions.items;
    const bool is_guarded = has_guard(joiner->files, file);
    Cursor cursor = {.file = number};
    for (size_t at = 0, count = 0; at < words->count; at += count) {
        const Token *sign = &words->items[at];
        count = tokens_in_directive(sign, ARRAY_END(words));
        if (count < 2) continue;
        uint32_t line = 0;
        const size_t end = end_of_directive(text, sign + count - 1, &line);
        const bool includes = inclusion != ARRAY_END(&file->inclusions) && inclusion->sign == sign;
        if (includes ||
            (count == 3 && token_is(sign + 1, "pragma") && token_is(sign + 2, "once"))) {
            copy_up_to(joiner, &cursor, (size_t)(sign->start - text));
            cursor.offset = end;
            if (includes) append_header(joiner, inclusion++->file);
            mark_line(joiner, number, line);
        } else if (note_condition(joiner, sign + 1,
                                  is_guarded && (at == 0 || at + count == words->count))) {
            copy_up_to(joiner, &cursor, end);
            mark_line(joiner, number, line);
        }
    }
    copy_up_to(joiner, &cursor, file->source.text.count);
}

static Text join(const UserFiles *files, uint32_t unit, const Edits *edits, Seams seams) {
    Joiner joiner = {.files = files, .edits = edits, .seams = seams};
    text_append(&joiner.text, "");
    append_file(&joiner, unit);
    ARRAY_RELEASE(&joiner.settled);
    ARRAY_RELEASE(&joiner.conditions);
    return joiner.text;
}

bool joining_is_needed(const UserFiles *files, uint32_t unit, const Edits *edits) {
    bool *is_reached = user_files_reached_from(files, unit);
    bool is_needed = false;
    for (size_t index = 0; index < edits->count; index++)
        is_needed |= edits->items[index].file != unit && is_reached[edits->items[index].file];
    release(is_reached);
    return is_needed;
}

Text joining_text(const UserFiles *files, uint32_t unit, const Edits *edits, Seams seams) {
    if (joining_is_needed(files, unit, edits)) return join(files, unit, edits, seams);
    Edits own = edits_of_file(edits, unit);
    const Text text = edits_apply(&own, &files->list.items[unit].source.text);
    ARRAY_RELEASE(&own);
    return text;
}

// Another build may include a header in a way that the first does not.
static bool reads_no_original(const Machine *machine, const UserFiles *files, const Edits *edits,
                              Error *error) {
    const StringList *headers = compiled_headers(machine);
    for (size_t index = 0; index < headers->count; index++) {
        const uint32_t file = user_files_find(files, headers->items[index]);
        for (size_t edit = 0; file != NO_FILE && edit < edits->count; edit++)
            if (edits->items[edit].file == file)
                return error_set(error, ERROR_INPUT,
                                 "%s is included through a macro or a flag, so its edits cannot be "
                                 "checked",
                                 headers->items[index]);
    }
    return true;
}

Machine *joining_compile(const UserFiles *files, const Edits *edits, const char *const *openings,
                         const BuildOptions *build, uint32_t rounds, Error *error) {
    Source *units = allocate(files->unit_count, sizeof *units);
    for (uint32_t unit = 0; unit < files->unit_count; unit++) {
        Text text = joining_text(files, unit, edits, SEAMS_FOR_COMPILER);
        units[unit].path = files->list.items[unit].source.path;
        if (openings != NULL) text_format(&units[unit].text, "%s\n#line 1\n", openings[unit]);
        text_append(&units[unit].text, text_string(&text));
        text_release(&text);
    }
    BuildOptions options = *build;
    options.companion_sources = units + 1;
    Machine *machine = compiled_open(units, &options, rounds, error);
    if (machine != NULL && !reads_no_original(machine, files, edits, error)) {
        compiled_close(machine);
        machine = NULL;
    }
    for (uint32_t unit = 0; unit < files->unit_count; unit++) text_release(&units[unit].text);
    release(units);
    return machine;
}

// Such a header would find other files from another folder, or is the system's by its own word.
static bool depends_on_its_place(const UserFile *file) {
    const Tokens *words = &file->lexed.directives;
    for (size_t at = 1; at + 1 < words->count; at++) {
        const Token *word = &words->items[at];
        if (token_is_among(word, "include_next __has_include_next system_header") ||
            (token_is(word - 1, "#") && token_is(word, "include") && word[1].is_word) ||
            (token_is(word - 1, "__has_include") && *word[1].start == '"'))
            return true;
    }
    return false;
}

static void leave_on_disk(UserFile *file, const char *reason) {
    file->stays_on_disk = true;
    if (file->fixed_for == NULL) file->fixed_for = reason;
}

// What the preprocessor makes of it, but for the names of files. It is empty on failure.
static Text preprocess(const Source *source, const BuildOptions *build, StringList *headers) {
    BuildOptions options = *build;
    options.flags = (StringList){0};
    ARRAY_APPEND(&options.flags, &build->flags);
    ARRAY_PUSH(&options.flags, "-Wno-builtin-macro-redefined");
    ARRAY_PUSH(&options.flags, "-D__FILE__=\"\"");
    Text shown = {0};
    Text code = {0};
    translation_show(source, &options, &shown, NULL);
    lines_list_headers(text_string(&shown), headers);
    for (Line line = lines_first(text_string(&shown)); *line.start != '\0'; lines_advance(&line))
        if (!string_starts_with(line.start, "#include"))
            text_format(&code, "%.*s\n", line.length, line.start);
    text_release(&shown);
    ARRAY_RELEASE(&options.flags);
    return code;
}

// False if the joined unit reads from the disk a header that it also has the text of.
static bool try_joining(UserFiles *files, uint32_t unit, const BuildOptions *build,
                        const Text *original) {
    Source joined = {.path = files->list.items[unit].source.path,
                     .text = join(files, unit, &(Edits){0}, SEAMS_FOR_COMPILER)};
    StringList read = {0};
    Text code = preprocess(&joined, build, &read);
    bool is_settled = true;
    for (size_t index = 0; index < read.count; index++) {
        const uint32_t file = user_files_find(files, read.items[index]);
        if (file == NO_FILE || files->list.items[file].stays_on_disk) continue;
        leave_on_disk(
            &files->list.items[file],
            "its file is also included through a macro, a flag or a header that is not edited");
        is_settled = false;
    }
    const bool differs = lines_differ(text_string(original), text_string(&code), &(Line){0});
    for (size_t file = files->unit_count; is_settled && differs && file < files->list.count; file++)
        leave_on_disk(
            &files->list.items[file],
            "the headers do not mean the same once their text stands in for each #include");
    text_release(&code);
    ARRAY_RELEASE(&read);
    text_release(&joined.text);
    return is_settled;
}

void joining_prepare(UserFiles *files, const BuildOptions *build, StringList *inputs) {
    for (size_t file = files->unit_count; file < files->list.count; file++)
        if (depends_on_its_place(&files->list.items[file]))
            leave_on_disk(&files->list.items[file],
                          "its header includes a file through a macro or #include_next, tests for "
                          "one, or is marked as the system's");
    Text *originals = allocate(files->unit_count, sizeof *originals);
    for (uint32_t unit = 0; unit < files->unit_count; unit++)
        originals[unit] = preprocess(&files->list.items[unit].source, build, inputs);
    for (bool is_settled = files->list.count == 1; !is_settled;) {
        is_settled = true;
        for (uint32_t unit = 0; unit < files->unit_count; unit++)
            is_settled &= try_joining(files, unit, build, &originals[unit]);
    }
    for (uint32_t unit = 0; unit < files->unit_count; unit++) text_release(&originals[unit]);
    release(originals);
}
