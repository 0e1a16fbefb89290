#include "frontend/source/language.h"

#include "base/text.h"

#include <string.h>

size_t language_ending_length(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot != NULL && is_among(dot, strlen(dot), ".c .cpp .cc .cxx") ? strlen(dot) : 0;
}

Language language_of(const char *path) {
    return language_ending_length(path) > strlen(".c") ? LANGUAGE_CPP : LANGUAGE_C;
}
