// Which language a file is written in. Only its name tells.
#ifndef PICKLOCK_FRONTEND_SOURCE_LANGUAGE_H
#define PICKLOCK_FRONTEND_SOURCE_LANGUAGE_H

#include <stddef.h>

typedef enum Language { LANGUAGE_C, LANGUAGE_CPP, LANGUAGE_COUNT } Language;

// Those of source files, and then NULL.
extern const char *const language_endings[];

Language language_of(const char *path);

// The length of the path's ending if that is one of a source file, such as ".c" or ".cpp"; else 0.
size_t language_ending_length(const char *path);

#endif
