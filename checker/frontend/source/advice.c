#include "frontend/source/advice.h"

#include "frontend/source/tokens.h"

#include <string.h>

typedef enum Evidence {
    EVIDENCE_WORD,       // the word is there; a compiler may take it for a function of the library
    EVIDENCE_ERROR,      // there is an error on the word's line
    EVIDENCE_NO_HEADER,  // and the file does not include picklock.h
    EVIDENCE_UNDECLARED, // the compiler misses that very name
} Evidence;

typedef struct Mistake {
    const char *spellings;
    const char *advice;
    Evidence evidence;
} Mistake;

static const Mistake mistakes[] = {
    {"shared THREAD_LIMIT CHECK_LOCK CHECK_TRY_LOCK CHECK_READ_LOCK fence doorway spin choose "
     "test_and_set exchange fetch_add compare_and_swap futex_wait futex_wake scan_max scan_less "
     "scan_equal bool true false",
     "put `#include <picklock.h>` at the top of the file", EVIDENCE_NO_HEADER},
    {"N n NTHREADS N_THREADS NUM_THREADS MAX_THREADS nthreads num_threads NPROC NUM_PROCESSES",
     "the number of threads is called THREADS, and -n sets it", EVIDENCE_UNDECLARED},
    {"await wait_until waituntil", "C has no `await`; write `while (!(condition)) spin();`",
     EVIDENCE_WORD},
    {"then begin end repeat until forever loop endif endwhile od fi",
     "this looks like pseudo-code; C has `if (test) { ... }` and `while (test) { ... }`",
     EVIDENCE_ERROR},
    {"and or not", "write &&, || and ! for `and`, `or` and `not`", EVIDENCE_ERROR},
    {"boolean Boolean integer TRUE FALSE True False",
     "in C these are spelled `bool`, `int`, `true` and `false`", EVIDENCE_ERROR},
};

const char *advice_on_name(const char *name) {
    for (size_t index = 0; index < COUNT_OF(mistakes); index++)
        if (is_among(name, strlen(name), mistakes[index].spellings)) return mistakes[index].advice;
    return NULL;
}

// Both compilers write FILE:LINE:COLUMN: error.
static bool has_error_at(const char *complaints, uint32_t line) {
    const char *place = intern_format(":%u:", line);
    for (const char *at = complaints; (at = strstr(at, place)) != NULL; at++) {
        const char *rest = at + strlen(place);
        if (string_starts_with(rest + strspn(rest, "0123456789"), ": error")) return true;
    }
    return false;
}

// A name that the file has declared is no mistake, so the compiler must have missed it.
static bool is_missed(const char *complaints, const Token *token) {
    const char *name = token_string(token);
    return strstr(complaints, intern_format("%s\u2019 undeclared", name)) != NULL ||
           strstr(complaints, intern_format("'%s' undeclared", name)) != NULL ||
           strstr(complaints, intern_format("undeclared identifier '%s'", name)) != NULL;
}

static bool makes(const Lexed *lexed, const Mistake *mistake, const char *complaints) {
    if (mistake->evidence == EVIDENCE_NO_HEADER && lexed->includes_dsl) return false;
    for (size_t index = 0; index < lexed->code.count; index++) {
        const Token *token = &lexed->code.items[index];
        if (token_is_among(token, mistake->spellings) &&
            (mistake->evidence == EVIDENCE_UNDECLARED
                 ? is_missed(complaints, token)
                 : mistake->evidence == EVIDENCE_WORD || has_error_at(complaints, token->line)))
            return true;
    }
    return false;
}

static bool assigns_as_on_paper(const Lexed *lexed) {
    for (size_t index = 0; index < lexed->code.count; index++)
        if (string_starts_with(lexed->code.items[index].start, ":=")) return true;
    return false;
}

void advice_append(Text *text, const Source *source, const char *complaints) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    if (assigns_as_on_paper(&lexed))
        text_append(text, "advice: C assigns with `=`, not `:=`, and compares with `==`\n");
    for (size_t index = 0; index < COUNT_OF(mistakes); index++)
        if (makes(&lexed, &mistakes[index], complaints))
            text_format(text, "advice: %s\n", mistakes[index].advice);
    tokens_release(&lexed);
}
