// The one place that reads a user's text file. No encoding is guessed: a file that opens with a
// UTF-16 byte-order mark is converted to UTF-8, and the bytes of any other are left as they are.
#ifndef PICKLOCK_FRONTEND_SOURCE_SOURCE_H
#define PICKLOCK_FRONTEND_SOURCE_SOURCE_H

#include "base/error.h"
#include "base/text.h"

#include <stdint.h>

typedef struct Source {
    char *path;        // as the user gave it
    Text text;         // with no NUL, no byte-order mark, and LF line ends
    const char *utf16; // "UTF-16LE" or "UTF-16BE" if it was converted from that, else NULL
    // The compiler can read the file at `path`, and need not be handed the text. Clear it after
    // editing the text.
    bool is_as_on_disk;
    bool is_preprocessed; // the text is what the compiler's preprocessor made of the file
} Source;

bool source_load(Source *source, const char *path, Error *error);

// For a file that has been read once already, perhaps by the compiler. False, with no error, unless
// it is a regular one: a pipe would only make us wait.
bool source_reload(Source *source, const char *path, Error *error);

// Also fills the empty `bytes` with the file as it is saved, but for the conversion. The caller
// releases them in any case.
bool source_load_saved(Source *source, const char *path, Text *bytes, Error *error);

// The same, for a file whose bytes have been read.
bool source_from_bytes(Source *source, const char *path, Text *bytes, Error *error);

// Where in those bytes the text's character at `offset` is.
size_t source_saved_offset(const Text *bytes, size_t offset);

void source_release(Source *source);

// Line `number` (from 1) without its line end, or NULL if there is none. The caller releases it.
char *source_line(const Source *source, uint32_t number);

#endif
