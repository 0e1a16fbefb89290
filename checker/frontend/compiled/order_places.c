#include "frontend/compiled/order_places.h"

#include "base/file_identity.h"
#include "frontend/compiled/program.h"
#include "frontend/source/tokens.h"

#include <strings.h>

enum { MOST_MACROS_DEEP = 4 };

typedef struct UserFile {
    Source source;
    size_t first_token;
    size_t end_token;
} UserFile;

typedef struct Finder {
    ARRAY(UserFile) files;
    Lexed lexed; // of them all
    const char *order;
} Finder;

static void add_files(Finder *finder, const StringList *paths) {
    for (size_t index = 0; index < paths->count; index++) {
        UserFile file = {.first_token = finder->lexed.code.count};
        if (!source_reload(&file.source, paths->items[index], NULL)) continue;
        tokens_read(&finder->lexed, text_string(&file.source.text));
        file.end_token = finder->lexed.code.count;
        ARRAY_PUSH(&finder->files, file);
    }
}

static bool ends_with_name(const Token *token, const char *name) {
    const size_t length = strlen(name);
    return token->length >= length &&
           strncasecmp(token->start + token->length - length, name, length) == 0;
}

// A library may have names of its own, such as rte_memory_order_release. Each is a whole argument.
static bool is_order(const Token *token, const Token *end) {
    static const char *const names[] = {"relaxed", "consume", "acquire",
                                        "release", "acq_rel", "seq_cst"};
    bool is = false;
    for (size_t index = 0; index < COUNT_OF(names); index++)
        is |= ends_with_name(token, names[index]);
    return is && token + 1 < end && token_is_among(token + 1, ", )");
}

static Position position_of(const Finder *finder, const Token *token) {
    for (const UserFile *file = finder->files.items; file < ARRAY_END(&finder->files); file++)
        if ((uintptr_t)token->start - (uintptr_t)file->source.text.items < file->source.text.count)
            return (Position){intern(file->source.path), token->line, token->column};
    return (Position){0};
}

// Among these tokens, or in the macros that they call. A macro may have several definitions, and a
// text may have been edited, so any order will do where none has the step's name.
// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_MACROS_DEEP
static const Token *find_order(const Finder *finder, const Token *first, const Token *end,
                               uint32_t depth) {
    const Token *any = NULL;
    for (const Token *token = first; token != end; token++) {
        const bool is_call = token + 1 < end && token_is(token + 1, "(");
        const Macro *macro = is_call && depth < MOST_MACROS_DEEP
                                 ? tokens_next_macro(&finder->lexed, token, NULL)
                                 : NULL;
        const Token *found = is_order(token, end) ? token : NULL;
        for (; found != NULL || macro != NULL; found = NULL) {
            if (found == NULL) {
                found = find_order(finder, macro->body.items, ARRAY_END(&macro->body), depth + 1);
                macro = tokens_next_macro(&finder->lexed, token, macro);
            }
            if (found != NULL && ends_with_name(found, finder->order)) return found;
            if (any == NULL) any = found;
        }
    }
    return any;
}

// The code of that line, and whatever follows until its parentheses are closed. An order that is
// written there gives the line itself.
static Position find_from_line(const Finder *finder, Position line) {
    const UserFile *file = finder->files.items;
    while (file != ARRAY_END(&finder->files) && !file_is_same(file->source.path, line.file)) file++;
    if (file == ARRAY_END(&finder->files) || file->first_token == file->end_token)
        return (Position){0};
    const Token *first = &finder->lexed.code.items[file->first_token];
    const Token *last = first + (file->end_token - file->first_token);
    while (first < last && first->line < line.line) first++;
    const Token *end = first;
    for (int depth = 0; end < last && (end->line == line.line || depth > 0); end++)
        depth += token_is(end, "(") - token_is(end, ")");
    const Token *order = find_order(finder, first, end, 0);
    if (order == NULL) return (Position){0};
    return (uintptr_t)order - (uintptr_t)first < (uintptr_t)end - (uintptr_t)first
               ? line
               : position_of(finder, order);
}

Position order_places_find(const Machine *machine, const Calls *calls, Position own,
                           const char *order) {
    const Program *program = constant_program_of(machine);
    Finder finder = {.order = order};
    add_files(&finder, &program->paths);
    add_files(&finder, &program->instrumented.headers);
    Position found = find_from_line(&finder, own);
    for (size_t index = 0; found.file == NULL && index < calls->frames.count; index++)
        found = find_from_line(&finder, calls->frames.items[index].position);
    tokens_release(&finder.lexed);
    for (size_t index = 0; index < finder.files.count; index++)
        source_release(&finder.files.items[index].source);
    ARRAY_RELEASE(&finder.files);
    return found.file != NULL ? found : own;
}
