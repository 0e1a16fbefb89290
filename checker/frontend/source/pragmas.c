#include "frontend/source/pragmas.h"

#include "base/interner.h"
#include "frontend/source/compiler.h"
#include "frontend/source/lines.h"

#define ADVICE "is not modelled; create the threads with pthread_create()"

// The tokens are the arguments of `optimize`, and whatever follows them.
static bool asks_for_more_than_none(const Token *tokens, size_t count) {
    for (size_t index = 0; index < count && !token_is(&tokens[index], ")"); index++)
        if (!token_is_among(&tokens[index], "( , 0 \"0\" \"O0\" \"-O0\"")) return true;
    return false;
}

typedef struct Pragma {
    const char *language; // in which it makes threads, or NULL
    bool optimises;
} Pragma;

// The preprocessor spells every pragma alike, however it was written.
static Pragma read_pragma(Line line) {
    Pragma pragma = {0};
    if (!string_starts_with(line.start + strspn(line.start, " "), "#pragma ")) return pragma;
    Lexed lexed = {0};
    tokens_read(&lexed, intern_format("%.*s", line.length, line.start));
    const Token *words = lexed.directives.items + 2;
    const size_t count = lexed.directives.count - 2;
    if (count > 0 && token_is(words, "omp")) pragma.language = "OpenMP";
    if (count > 0 && token_is(words, "acc")) pragma.language = "OpenACC";
    pragma.optimises = count > 1 && token_is(words, "GCC") && token_is(words + 1, "optimize") &&
                       asks_for_more_than_none(words + 2, count - 2);
    tokens_release(&lexed);
    return pragma;
}

// Where the first such attribute is, or NULL. One may be spread over several lines.
static const char *find_optimising_attribute(const char *preprocessed) {
    if (strstr(preprocessed, "optimize") == NULL) return NULL;
    Lexed lexed = {0};
    tokens_read(&lexed, preprocessed);
    const Token *tokens = lexed.code.items;
    const char *found = NULL;
    int32_t depth = 0; // of parentheses, within an attribute
    for (size_t index = 2; found == NULL && index + 1 < lexed.code.count; index++) {
        if (depth > 0 || token_is_among(&tokens[index - 1], "__attribute__ __attribute") ||
            token_is_among(&tokens[index - 2], "__attribute__ __attribute"))
            depth += token_is(&tokens[index], "(") - token_is(&tokens[index], ")");
        const bool is_scoped =
            token_is(&tokens[index - 1], ":") && token_is(&tokens[index - 2], ":");
        if ((depth > 0 || is_scoped) && token_is_among(&tokens[index], "optimize __optimize__") &&
            token_is(&tokens[index + 1], "(") &&
            asks_for_more_than_none(tokens + index + 1, lexed.code.count - index - 1))
            found = tokens[index].start;
    }
    tokens_release(&lexed);
    return found;
}

bool pragmas_check(const char *preprocessed, Language language, Error *error) {
    const char *attribute = find_optimising_attribute(preprocessed);
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line)) {
        const Pragma pragma = read_pragma(line);
        if (pragma.language != NULL)
            return error_set(error, ERROR_INPUT, "%s:%lu: %s (`%.*s`) " ADVICE, line.path,
                             line.number, pragma.language, line.length, line.start);
        // GCC would then merge and drop accesses before they are seen. Clang ignores both forms.
        if ((pragma.optimises || (attribute != NULL && attribute < line.start + line.length)) &&
            !compiler_is_clang(language))
            return error_set(
                error, ERROR_INPUT,
                "%s:%lu: `optimize` would let the compiler merge and drop accesses before they "
                "are checked; put it under #ifndef PICKLOCK_CHECK",
                line.path, line.number);
    }
    return true;
}

void pragmas_explain_header(Error *failure) {
    if (failure->message == NULL || strstr(failure->message, "<omp.h>") == NULL) return;
    char *longer = string_format("%s\nOpenMP " ADVICE, failure->message);
    release(failure->message);
    failure->message = longer;
}
