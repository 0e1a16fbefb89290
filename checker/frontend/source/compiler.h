// Runs the user's compiler: $CC, split at spaces, or else cc; and for C++, $CXX or else c++. No
// shell is involved, and no file is left behind.
#ifndef PICKLOCK_FRONTEND_SOURCE_COMPILER_H
#define PICKLOCK_FRONTEND_SOURCE_COMPILER_H

#include "frontend/source/build_options.h"
#include "frontend/source/language.h"
#include "frontend/source/source.h"

// Which of the user's own flags a compilation gets, by their fates in user_flags.h.
typedef enum Sifting {
    SIFT_NOTHING,
    SIFT_FOR_MACROS,   // those that are kept, and those that set macros
    SIFT_FOR_CHECKING, // only those that are kept
} Sifting;

// Flags for one compilation. Each list ends with NULL, or is NULL.
typedef struct CompilerFlags {
    const char *const *common;
    const char *const *gcc;
    const char *const *clang;
    const struct CompilerFlags *more; // whose lists come after these; or NULL
    Sifting sifting;
    OwnedStrings *warnings; // gets a line for each of the compiler's if it succeeds; or NULL
    StringList *headers;    // likewise the interned path of each file that is #included
} CompilerFlags;

// Compiles the source, with picklock.h on the include path, and appends what the compiler
// makes (assembly with -S, an object with -c) to `output`, unless that is NULL. Messages, __FILE__
// and debug information name source->path. On failure the error holds the compiler's own words.
bool compiler_compile(const Source *source, const BuildOptions *options, const CompilerFlags *flags,
                      Text *output, Error *error);

// Whether CC or the options hold any word besides the compiler's name.
bool compiler_has_user_flags(const BuildOptions *options);

// Certain once a file has compiled.
bool compiler_is_clang(Language language);

// The compiler's family, and whatever in the environment could make it read other files. Interned.
const char *compiler_describe(Language language);

// Whether compiler_compile() failed because there are more threads than the lock's THREAD_LIMIT.
bool compiler_hit_thread_limit(const Error *error);

// Links object files, with pthreads, libm and `flags`, into the bytes of an executable. `path` is
// for messages.
bool compiler_link(Language language, const char *path, const Text *objects, size_t count,
                   const StringList *flags, Text *executable, Error *error);

// Turns assembly text into the bytes of an object file, whose debug sections are not compressed.
bool compiler_assemble(Language language, const Text *assembly, Sifting sifting, Text *object,
                       Error *error);

#endif
