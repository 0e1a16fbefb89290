#include "frontend/source/language.h"

#include "base/text.h"

#include <string.h>

const char *const language_endings[] = {".c", ".cpp", ".cc", ".cxx", NULL};

size_t language_ending_length(const char *path) {
    for (const char *const *ending = language_endings; *ending != NULL; ending++)
        if (string_ends_with(path, *ending)) return strlen(*ending);
    return 0;
}

Language language_of(const char *path) {
    return language_ending_length(path) > strlen(".c") ? LANGUAGE_CPP : LANGUAGE_C;
}
