#include "commands/editing/branches.h"

#include "base/file_identity.h"
#include "frontend/source/lines.h"
#include "frontend/source/resources.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

static const char spin_hints[] =
    "spin sched_yield _mm_pause __builtin_ia32_pause __yield \"pause\" \"pause\\n\" "
    "\"yield\" \"isb\" \"nop\"";
static const char around_hints[] = "asm __asm __asm__ volatile __volatile__ \"memory\" \"\" void "
                                   "do while 0 ( ) { } : ;";

// The tokens of one line that starts with #, after that sign.
typedef struct Directive {
    const Token *tokens;
    size_t count;
} Directive;

// An #if whose #endif has not come yet.
typedef struct OpenGroup {
    uint32_t branch; // the latest
    ARRAY(Directive) conditions;
    bool has_else;
    bool has_content;
    bool has_hint;
    bool has_more_than_hints;
    bool gives_default; // it is `#ifndef NAME`, and first of all defines NAME
} OpenGroup;

typedef struct Reader {
    Branches *branches;
    uint32_t file;
    ARRAY(OpenGroup) groups;
} Reader;

// `value` is NULL to undefine it.
static void add_choice(Branches *branches, const char *name, const uintmax_t *value) {
    const Choice choice = {name, value != NULL ? intern_format("-D%s=%ju", name, *value) : NULL};
    for (size_t index = 0; index < branches->choices.count; index++) {
        const Choice *known = &branches->choices.items[index];
        if (known->name == name && known->define == choice.define) return;
    }
    ARRAY_PUSH(&branches->choices, choice);
}

// Another compiler or processor cannot be had by giving its macro a value.
static bool can_be_chosen(const Token *name) {
    return name->is_word && !token_is_among(name, "defined THREADS PICKLOCK_CHECK true false") &&
           !string_starts_with(name->start, "__");
}

// Each number in the condition, and the next, takes a comparison with it both ways.
static void add_choices(Branches *branches, Directive condition) {
    const Token *end = condition.tokens + condition.count;
    for (const Token *name = condition.tokens + 1; name < end; name++) {
        if (!can_be_chosen(name)) continue;
        add_choice(branches, token_string(name), &(uintmax_t){1});
        add_choice(branches, token_string(name), NULL);
        if (!token_is_among(condition.tokens, "if elif") || token_is(name - 1, "defined") ||
            token_is(name - 2, "defined"))
            continue;
        add_choice(branches, token_string(name), &(uintmax_t){0});
        for (const Token *number = condition.tokens + 1; number < end; number++)
            for (unsigned more = 0; more < 2 && isdigit((unsigned char)*number->start); more++)
                add_choice(branches, token_string(name),
                           &(uintmax_t){strtoull(number->start, NULL, 0) + more});
    }
}

static OpenGroup *innermost(const Reader *reader) {
    return reader->groups.count > 0 ? &reader->groups.items[reader->groups.count - 1] : NULL;
}

static bool is_never_true(Directive condition) {
    if (!token_is_among(condition.tokens, "if elif ifdef") || condition.count < 2) return false;
    for (size_t at = 1; at < condition.count; at++)
        if (!token_is_among(&condition.tokens[at], "0 __cplusplus defined ( )")) return false;
    return true;
}

static void begin_branch(Reader *reader, uint32_t line, bool is_dead) {
    Branches *branches = reader->branches;
    OpenGroup *group = innermost(reader);
    Branch branch = {.file = reader->file,
                     .parent = reader->groups.count > 1 ? group[-1].branch : NO_BRANCH,
                     .group = (uint32_t)branches->list.count,
                     .first_line = line,
                     .last_line = line,
                     .is_dead = is_dead};
    if (group->branch != NO_BRANCH) {
        branches->list.items[group->branch].last_line = line;
        branch.group = branches->list.items[group->branch].group;
    }
    branch.is_dead |= branch.parent != NO_BRANCH && branches->list.items[branch.parent].is_dead;
    group->branch = (uint32_t)branches->list.count;
    ARRAY_PUSH(&branches->list, branch);
}

static void end_group(Reader *reader, uint32_t line) {
    Branches *branches = reader->branches;
    OpenGroup *group = innermost(reader);
    const Directive last = group->conditions.items[group->conditions.count - 1];
    if (!group->has_else)
        begin_branch(reader, line, last.count == 2 && token_is(last.tokens + 1, "1"));
    branches->list.items[group->branch].last_line = line;
    const bool is_harmless = !group->has_content ||
                             (group->has_hint && !group->has_more_than_hints) ||
                             (group->gives_default && group->conditions.count == 1);
    const uint32_t first = branches->list.items[group->branch].group;
    for (uint32_t number = first; number <= group->branch; number++)
        if (branches->list.items[number].group == first)
            branches->list.items[number].is_harmless = is_harmless;
    for (size_t index = 0; !is_harmless && index < group->conditions.count; index++)
        add_choices(branches, group->conditions.items[index]);
    const bool has_content = !is_harmless || group->gives_default;
    ARRAY_RELEASE(&group->conditions);
    reader->groups.count--;
    if (has_content && reader->groups.count > 0)
        innermost(reader)->has_content = innermost(reader)->has_more_than_hints = true;
}

// Code, or what a directive defines or includes.
static void note_content(Reader *reader, uint32_t line, const Token *tokens, size_t count) {
    OpenGroup *group = innermost(reader);
    if (group == NULL) return;
    Branch *branch = &reader->branches->list.items[group->branch];
    if (branch->witness == 0) branch->witness = line;
    group->has_content |= !branch->is_dead;
    for (const Token *token = tokens; token < tokens + count; token++) {
        const bool is_hint = token_is_among(token, spin_hints);
        group->has_hint |= is_hint;
        group->has_more_than_hints |= !is_hint && !token_is_among(token, around_hints);
    }
}

static void note_definition(Reader *reader, Directive directive) {
    OpenGroup *group = innermost(reader);
    const Directive condition = group->conditions.items[0];
    group->gives_default |= !group->has_content && condition.count == 2 &&
                            token_is(condition.tokens, "ifndef") &&
                            tokens_are_alike(condition.tokens + 1, directive.tokens + 1);
    note_content(reader, directive.tokens->line, directive.tokens + 2, directive.count - 2);
}

// It is in angle brackets, and in none of the user's folders.
static bool names_system_header(const Branches *branches, const Token *opening) {
    if (!token_is(opening, "<")) return false;
    const int length = (int)strcspn(opening->start + 1, ">\n");
    for (size_t index = 0; index < branches->folders.count; index++) {
        const char *folder = branches->folders.items[index];
        if (access(intern_format("%s/%.*s", folder, length, opening->start + 1), F_OK) == 0)
            return false;
    }
    return true;
}

static void read_directive(Reader *reader, Directive directive) {
    const Token *word = directive.tokens;
    if (token_is_among(word, "if ifdef ifndef"))
        ARRAY_PUSH(&reader->groups, (OpenGroup){.branch = NO_BRANCH});
    OpenGroup *group = innermost(reader);
    if (group == NULL) return;
    if (token_is_among(word, "if ifdef ifndef elif elifdef elifndef else")) {
        ARRAY_PUSH(&group->conditions, directive);
        group->has_else |= token_is(word, "else");
        begin_branch(reader, word->line, is_never_true(directive));
    } else if (token_is(word, "endif")) {
        end_group(reader, word->line);
    } else if (token_is(word, "error")) {
        reader->branches->list.items[group->branch].is_dead = true;
    } else if (directive.count > 1 && token_is(word, "define")) {
        note_definition(reader, directive);
    } else if (directive.count > 1 && token_is_among(word, "undef include") &&
               !names_system_header(reader->branches, word + 1)) {
        note_content(reader, word->line, word + 1, 1);
    }
}

// Takes over the source, but for the first.
static void add_file(Branches *branches, const Source *source) {
    Reader reader = {.branches = branches, .file = (uint32_t)branches->files.count};
    ARRAY_PUSH(&branches->files, (NamedFile){.source = *source});
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    const Tokens *words = &lexed.directives;
    for (size_t at = 0, code = 0, count = 0; at < words->count; at += count) {
        const Token *sign = &words->items[at];
        for (; code < lexed.code.count && lexed.code.items[code].start < sign->start; code++)
            note_content(&reader, lexed.code.items[code].line, &lexed.code.items[code], 1);
        count = tokens_in_directive(sign, ARRAY_END(words));
        if (count > 1) read_directive(&reader, (Directive){sign + 1, count - 1});
    }
    while (reader.groups.count > 0) end_group(&reader, UINT32_MAX);
    ARRAY_RELEASE(&reader.groups);
    tokens_release(&lexed);
}

void branches_open(Branches *branches, const Source *source, const StringList *folders) {
    *branches = (Branches){.folders = *folders};
    add_choice(branches, intern("NDEBUG"), &(uintmax_t){1});
    add_choice(branches, intern("NDEBUG"), NULL);
    interner_add(&branches->paths, source->path, strlen(source->path));
    ARRAY_PUSH(&branches->files_of_paths, 0);
    add_file(branches, source);
}

void branches_close(Branches *branches) {
    for (size_t index = 0; index < branches->files.count; index++) {
        if (index > 0) source_release(&branches->files.items[index].source);
        ARRAY_RELEASE(&branches->files.items[index].is_shown);
    }
    ARRAY_RELEASE(&branches->files);
    ARRAY_RELEASE(&branches->list);
    ARRAY_RELEASE(&branches->choices);
    interner_release(&branches->paths);
    ARRAY_RELEASE(&branches->files_of_paths);
}

// The marker that first names it says whether it is the system's.
static uint32_t number_file(Branches *branches, Line line) {
    const bool is_users =
        !line.is_of_system && !string_starts_with(line.path, resource_folder(RESOURCE_INCLUDE));
    for (uint32_t number = 0; is_users && number < branches->files.count; number++) {
        const char *known = branches->files.items[number].source.path;
        if (known != NULL && file_is_same(known, line.path)) return number;
    }
    Source source = {0};
    if (is_users) source_reload(&source, line.path, NULL);
    add_file(branches, &source);
    return (uint32_t)branches->files.count - 1;
}

static NamedFile *file_of(Branches *branches, Line line) {
    const uint32_t number = interner_add(&branches->paths, line.path, strlen(line.path));
    if (number == branches->files_of_paths.count) {
        const uint32_t file = number_file(branches, line);
        ARRAY_PUSH(&branches->files_of_paths, file);
    }
    return &branches->files.items[branches->files_of_paths.items[number]];
}

static void note_shown_lines(Branches *branches, const char *preprocessed, Text *code) {
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line)) {
        NamedFile *file = file_of(branches, line);
        if (file->source.path == NULL) continue;
        file->is_included = true;
        if (strspn(line.start, " ") == (size_t)line.length || string_starts_with(line.start, "# "))
            continue;
        while (file->is_shown.count <= line.number) ARRAY_PUSH(&file->is_shown, false);
        file->is_shown.items[line.number] = true;
        if (*line.start != '#') text_append_bytes(code, line.start, (size_t)line.length);
    }
}

static bool is_witnessed(const Branches *branches, const Branch *branch) {
    const NamedFile *file = &branches->files.items[branch->file];
    return branch->witness != 0 && branch->witness < file->is_shown.count &&
           file->is_shown.items[branch->witness];
}

// A branch that shows nothing of its own counts as taken when none beside it is.
void branches_read(Branches *branches, const char *preprocessed, Members *taken, Text *code) {
    for (size_t index = 0; index < branches->files.count; index++) {
        branches->files.items[index].is_shown.count = 0;
        branches->files.items[index].is_included = false;
    }
    note_shown_lines(branches, preprocessed, code);
    const size_t count = branches->list.count;
    bool *is_decided = allocate(count + 1, sizeof(bool)); // by group
    bool *is_taken = allocate(count + 1, sizeof(bool));
    for (size_t number = 0; number < count; number++)
        if (is_witnessed(branches, &branches->list.items[number]))
            is_taken[number] = is_decided[branches->list.items[number].group] = true;
    for (uint32_t number = 0; number < count; number++) {
        const Branch *branch = &branches->list.items[number];
        if (branch->witness == 0 && !is_decided[branch->group])
            is_taken[number] = branch->parent != NO_BRANCH
                                   ? is_taken[branch->parent]
                                   : branches->files.items[branch->file].is_included;
        if (is_taken[number]) ARRAY_PUSH(taken, number);
    }
    release(is_decided);
    release(is_taken);
}

bool branches_exclude(const Branches *branches, uint32_t branch, const char *path, uint32_t line) {
    const Branch *list = branches->list.items;
    const char *own = branches->files.items[list[branch].file].source.path;
    if (strcmp(own, path) != 0 && !file_is_same(own, path)) return false;
    for (; branch != NO_BRANCH; branch = list[branch].parent)
        for (uint32_t other = list[branch].group; other < branches->list.count; other++)
            if (other != branch && list[other].group == list[branch].group &&
                list[other].first_line < line && line < list[other].last_line)
                return true;
    return false;
}
