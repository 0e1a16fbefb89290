// From one source file to assembly that can be given guards, and that means what the file means in
// the user's own build: their compiler, with their flags.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_TRANSLATION_H
#define PICKLOCK_FRONTEND_INSTRUMENT_TRANSLATION_H

#include "frontend/source/compiler.h"

#define MISSING_RESULT_WARNING "[-Wreturn-type]"

typedef struct Translation {
    Source source; // owned
    const BuildOptions *options;
    bool may_name_init; // as a function, a macro or anything else
    OwnedStrings warnings;
    StringList headers; // the path of each file that it includes
    Text preprocessed;  // empty until it is needed
    Text assembly;      // of the latest compilation, until it is read
    bool has_builtins;
    OwnedStrings flags_of_builtins; // then, one to turn off each function that is declared
} Translation;

// `ending` is C that is to follow the source's last line, or NULL. The translation is to be closed
// even on failure. That of a user's C++ file has no assembly yet.
bool translation_open(Translation *translation, const Source *source, const char *ending,
                      const BuildOptions *options, Error *error);
void translation_close(Translation *translation);

static inline Language translation_language(const Translation *translation) {
    return language_of(translation->source.path);
}

// Appends what the preprocessor makes of the source in the user's own build, with each #define and
// #include left in it.
bool translation_show(const Source *source, const BuildOptions *options, Text *text, Error *error);

// Whether the source is good C in the user's own build. The opening may have failed.
bool translation_is_good_as_shipped(const Translation *translation);

// The same, with the compiler's words on the source itself for an error.
bool translation_check_as_shipped(const Translation *translation, Error *error);

// Fills in `preprocessed`.
bool translation_preprocess(Translation *translation, Error *error);

// Compiles an edited copy of `preprocessed`.
bool translation_compile(Translation *translation, const Text *edited, Error *error);

#endif
