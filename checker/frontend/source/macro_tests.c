#include "frontend/source/macro_tests.h"

#include "base/interner.h"
#include "frontend/source/lines.h"

#include <string.h>

static bool follows(const Tokens *tokens, size_t at, const char *words) {
    return at > 0 && token_is_among(&tokens->items[at - 1], words);
}

static bool is_tested(const Tokens *tokens, size_t at) {
    return follows(tokens, at, "ifdef ifndef elifdef elifndef defined") ||
           (follows(tokens, at, "(") && follows(tokens, at - 1, "defined"));
}

// A part of a name counts too, since a backslash may break one.
static bool may_be_wrapper(const Token *name) {
    return string_starts_with(name->start, "__atomic_") ||
           string_starts_with(name->start, "__c11_atomic_") ||
           string_starts_with(name->start, "__sync_") || name->start[name->length] == '\\';
}

// As in (name)(arguments), which no macro of that name sees.
static bool is_called_in_parentheses(const Tokens *tokens, size_t at) {
    size_t next = at + 1;
    while (next < tokens->count && token_is(&tokens->items[next], ")")) next++;
    return follows(tokens, at, "(") && next > at + 1 && next < tokens->count &&
           token_is(&tokens->items[next], "(");
}

// The names of <stdatomic.h> may stand for builtins.
static bool names_wrapper(const Tokens *tokens) {
    for (size_t at = 0; at < tokens->count; at++) {
        const Token *name = &tokens->items[at];
        if (!name->is_word) continue;
        if (may_be_wrapper(name) && (is_tested(tokens, at) || follows(tokens, at, "define undef")))
            return true;
        if ((may_be_wrapper(name) || string_starts_with(name->start, "atomic_")) &&
            is_called_in_parentheses(tokens, at))
            return true;
    }
    return false;
}

// Such a macro can be given any name to test.
static bool tests_in_body(const Macro *macro) {
    for (size_t at = 0; at < macro->body.count; at++)
        if (token_is(&macro->body.items[at], "defined")) return true;
    return false;
}

// A directive that starts with a digraph is among the code.
static bool may_meet_wrappers(const Source *source) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    bool may = names_wrapper(&lexed.directives) || names_wrapper(&lexed.code);
    for (size_t index = 0; index < lexed.macros.count; index++)
        may |= tests_in_body(&lexed.macros.items[index]);
    tokens_release(&lexed);
    return may;
}

bool macro_tests_may_meet_wrappers(const Source *source, const StringList *headers) {
    Interner seen = {0};
    bool may = may_meet_wrappers(source);
    for (size_t index = 0; !may && index < headers->count; index++) {
        const char *path = headers->items[index];
        Source header = {0};
        may = interner_is_new(&seen, path, strlen(path)) &&
              (!source_reload(&header, path, NULL) || may_meet_wrappers(&header));
        source_release(&header);
    }
    interner_release(&seen);
    return may;
}

// Why the builtin that is named here would not be checked as it is shipped, or NULL.
static const char *doubt_about_builtin(const Tokens *tokens, size_t at, bool is_optimised) {
    const Token *name = &tokens->items[at];
    if (is_optimised && token_is(name, "__builtin_constant_p"))
        return "may be true in your optimised build where it is false in a check; leave it out "
               "under #ifdef PICKLOCK_CHECK, or check without -O";
    if (name->is_word && may_be_wrapper(name) && is_called_in_parentheses(tokens, at))
        return "is called with its name in parentheses, which hides its memory orders from the "
               "check; take them away";
    return NULL;
}

bool macro_tests_check_builtins(const char *shipped, bool is_optimised, Error *error) {
    Lexed lexed = {0};
    tokens_read(&lexed, shipped);
    Line line = lines_first(shipped);
    bool ok = true;
    for (size_t at = 0; ok && at < lexed.code.count; at++) {
        const Token *name = &lexed.code.items[at];
        while (line.start + line.length < name->start) lines_advance(&line);
        const char *doubt = doubt_about_builtin(&lexed.code, at, is_optimised);
        if (doubt != NULL && !line.is_of_system)
            ok = error_set(error, ERROR_INPUT, "%s:%lu: %.*s %s", line.path, line.number,
                           (int)name->length, name->start, doubt);
    }
    tokens_release(&lexed);
    return ok;
}

// Adds the name of each macro that `one` defines and `other` does not.
static void add_missing_names(const char *one, const char *other, Interner *names) {
    Interner known = {0};
    for (Line line = lines_first(other); *line.start != '\0'; lines_advance(&line)) {
        const Token name = lines_defined_name(line);
        interner_add(&known, name.start, name.length);
    }
    for (Line line = lines_first(one); *line.start != '\0'; lines_advance(&line)) {
        const Token name = lines_defined_name(line);
        if (name.length > 0 && interner_find(&known, name.start, name.length) == NOT_INTERNED)
            interner_add(names, name.start, name.length);
    }
    interner_release(&known);
}

// The level of fortification is always defined. Only its value changes.
static bool check_file(const Source *source, const Interner *changed, bool is_fortified,
                       Error *error) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    bool ok = true;
    for (size_t at = 0; ok && at < lexed.directives.count; at++) {
        const Token *name = &lexed.directives.items[at];
        if ((is_fortified && token_is(name, "__USE_FORTIFY_LEVEL")) ||
            (is_tested(&lexed.directives, at) &&
             interner_find(changed, name->start, name->length) != NOT_INTERNED))
            ok = error_set(error, ERROR_INPUT,
                           "%s:%u: this tests the macro %.*s, which is not the same in a check as "
                           "in your optimised build, since the inline and fortified forms of "
                           "library calls are not modelled; take the test out, or check without -O",
                           source->path, name->line, (int)name->length, name->start);
    }
    tokens_release(&lexed);
    return ok;
}

bool macro_tests_check_overrides(const Source *source, const char *overridden, const char *bare,
                                 Error *error) {
    Interner changed = {0};
    add_missing_names(bare, overridden, &changed);
    add_missing_names(overridden, bare, &changed);
    const bool is_fortified = strstr(bare, "\n#define __USE_FORTIFY_LEVEL ") != NULL &&
                              strstr(bare, "\n#define __USE_FORTIFY_LEVEL 0") == NULL;
    Interner seen = {0};
    interner_add(&seen, source->path, strlen(source->path));
    bool ok = check_file(source, &changed, is_fortified, error);
    for (Line line = lines_first(bare); ok && *line.start != '\0'; lines_advance(&line)) {
        Source header = {0};
        if (interner_is_new(&seen, line.path, strlen(line.path)) && !line.is_of_system &&
            source_reload(&header, line.path, NULL))
            ok = check_file(&header, &changed, is_fortified, error);
        source_release(&header);
    }
    interner_release(&seen);
    interner_release(&changed);
    return ok;
}
