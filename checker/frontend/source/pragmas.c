#include "frontend/source/pragmas.h"

#include "base/array.h"
#include "base/text.h"
#include "frontend/source/compiler.h"
#include "frontend/source/quoted.h"
#include "frontend/source/tokens.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define ADVICE "is not modelled; create the threads with pthread_create()"

static const struct {
    const char *word;
    const char *name;
} languages[] = {{"omp", "OpenMP"}, {"acc", "OpenACC"}};

static bool has_word(const char *text, const char *word) {
    for (const char *at = text; (at = strstr(at, word)) != NULL; at++)
        if (at > text && !isalpha((unsigned char)at[-1]) &&
            !isalpha((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

// GCC names the word, in whatever language it speaks. Clang speaks only English.
bool pragmas_are_suspected(const Error *failure) {
    if (failure->kind != ERROR_INPUT || failure->message == NULL) return false;
    for (size_t index = 0; index < COUNT_OF(languages); index++)
        if (has_word(failure->message, languages[index].word)) return true;
    return has_word(failure->message, "optimize") || strstr(failure->message, "poisoned") != NULL;
}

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

// GCC would then merge and drop accesses before they are seen. Clang ignores both forms.
static bool turns_optimiser_on(const char *start, int length) {
    if (memmem(start, (size_t)length, "optimize", strlen("optimize")) == NULL) return false;
    char *line = string_format("%.*s", length, start);
    Lexed lexed = {0};
    tokens_read(&lexed, line);
    bool does = string_starts_with(line + strspn(line, " "), "#pragma GCC optimize");
    for (size_t index = 1; index + 1 < lexed.code.count; index++)
        does |= token_is_among(&lexed.code.items[index], "optimize __optimize__") &&
                token_is(&lexed.code.items[index + 1], "(") &&
                strstr(line, "__attribute") != NULL &&
                token_is_among(&lexed.code.items[index - 1], "( ,");
    does &= strstr(line, "O0\"") == NULL && strstr(line, "(0)") == NULL && !compiler_is_clang();
    tokens_release(&lexed);
    release(line);
    return does;
}

bool pragmas_check(const char *preprocessed, Error *error) {
    const char *quoted_path = "";
    unsigned long number = 1;
    for (const char *line = preprocessed; *line != '\0'; number++) {
        const int length = (int)strcspn(line, "\n");
        const char *language = language_of(line);
        if (language != NULL || turns_optimiser_on(line, length)) {
            Text path = {0};
            quoted_read(quoted_path, &path);
            if (language == NULL)
                error_set(
                    error, ERROR_INPUT,
                    "%s:%lu: `optimize` would let the compiler merge and drop accesses before "
                    "they are checked; put it under #ifndef PICKLOCK_CHECK",
                    text_string(&path), number);
            else
                error_set(error, ERROR_INPUT, "%s:%lu: %s (`%.*s`) " ADVICE, text_string(&path),
                          number, language, length, line);
            text_release(&path);
            return false;
        }
        if (string_starts_with(line, "# ")) {
            char *rest = NULL;
            number = strtoul(line + 1, &rest, 10) - 1;
            quoted_path = rest;
        }
        line += length + (line[length] == '\n');
    }
    return true;
}

void pragmas_explain_header(Error *failure) {
    if (failure->message == NULL || strstr(failure->message, "<omp.h>") == NULL) return;
    char *longer = string_format("%s\nOpenMP " ADVICE, failure->message);
    release(failure->message);
    failure->message = longer;
}
