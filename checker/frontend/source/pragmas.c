#include "frontend/source/pragmas.h"

#include "base/array.h"
#include "base/text.h"
#include "frontend/source/compiler.h"
#include "frontend/source/lines.h"
#include "frontend/source/tokens.h"

#include <string.h>

#define ADVICE "is not modelled; create the threads with pthread_create()"

static const struct {
    const char *word;
    const char *name;
} languages[] = {{"omp", "OpenMP"}, {"acc", "OpenACC"}};

// The preprocessor spells every pragma alike, however it was written.
static const char *language_of(const char *line) {
    static const char opening[] = "#pragma ";
    line += strspn(line, " ");
    if (!string_starts_with(line, opening)) return NULL;
    line += strlen(opening);
    const Token word = {.start = line, .length = strcspn(line, " \n")};
    for (size_t index = 0; index < COUNT_OF(languages); index++)
        if (token_is(&word, languages[index].word)) return languages[index].name;
    return NULL;
}

// The tokens are the arguments of `optimize`, and whatever follows them.
static bool asks_for_more_than_none(const Token *tokens, size_t count) {
    for (size_t index = 0; index < count && !token_is(&tokens[index], ")"); index++)
        if (!token_is_among(&tokens[index], "( , 0 \"0\" \"O0\" \"-O0\"")) return true;
    return false;
}

static bool is_optimising_pragma(const char *line, int length) {
    static const char opening[] = "#pragma GCC optimize";
    const int skipped = (int)(strspn(line, " ") + strlen(opening));
    if (!string_starts_with(line + strspn(line, " "), opening)) return false;
    char *arguments = string_format("%.*s", length - skipped, line + skipped);
    Lexed lexed = {0};
    tokens_read(&lexed, arguments);
    const bool does = asks_for_more_than_none(lexed.code.items, lexed.code.count);
    tokens_release(&lexed);
    release(arguments);
    return does;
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

bool pragmas_check(const char *preprocessed, Error *error) {
    const char *attribute = find_optimising_attribute(preprocessed);
    for (Line line = lines_first(preprocessed); *line.start != '\0'; lines_advance(&line)) {
        const char *language = language_of(line.start);
        const bool optimises = (attribute != NULL && attribute < line.start + line.length) ||
                               is_optimising_pragma(line.start, line.length);
        // GCC would then merge and drop accesses before they are seen. Clang ignores both forms.
        if (language == NULL && (!optimises || compiler_is_clang())) continue;
        char *place = lines_place(line);
        if (language == NULL)
            error_set(error, ERROR_INPUT,
                      "%s: `optimize` would let the compiler merge and drop accesses before they "
                      "are checked; put it under #ifndef PICKLOCK_CHECK",
                      place);
        else
            error_set(error, ERROR_INPUT, "%s: %s (`%.*s`) " ADVICE, place, language, line.length,
                      line.start);
        release(place);
        return false;
    }
    return true;
}

void pragmas_explain_header(Error *failure) {
    if (failure->message == NULL || strstr(failure->message, "<omp.h>") == NULL) return;
    char *longer = string_format("%s\nOpenMP " ADVICE, failure->message);
    release(failure->message);
    failure->message = longer;
}
