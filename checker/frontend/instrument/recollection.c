#include "frontend/instrument/recollection.h"

#include "base/interner.h"

#include <string.h>

// Enough for a program of several files, with every support file.
enum { MOST_KEPT = 16 };

typedef struct Recollection {
    const char *key; // the path and the flags; interned
    Text source;
    Text assembly;
    OwnedStrings warnings;
} Recollection;

static Recollection recollections[MOST_KEPT];
static size_t next_to_go;

static const char *key_of(const Source *source, const StringList *flags) {
    Text key = {0};
    text_append(&key, source->path);
    for (size_t index = 0; index < flags->count; index++)
        text_format(&key, "\n%s", flags->items[index]);
    return intern_owned(text_take(&key));
}

static void copy_warnings(OwnedStrings *to, const OwnedStrings *from) {
    for (size_t index = 0; to != NULL && from != NULL && index < from->count; index++)
        ARRAY_PUSH(to, duplicate_string(from->items[index]));
}

bool recollection_find(const Source *source, const StringList *flags, Text *assembly,
                       OwnedStrings *warnings) {
    const char *key = key_of(source, flags);
    for (const Recollection *known = recollections; known < recollections + MOST_KEPT; known++) {
        if (known->key != key ||
            strcmp(text_string(&known->source), text_string(&source->text)) != 0)
            continue;
        text_append(assembly, text_string(&known->assembly));
        copy_warnings(warnings, &known->warnings);
        return true;
    }
    return false;
}

void recollection_keep(const Source *source, const StringList *flags, const Text *assembly,
                       const OwnedStrings *warnings) {
    Recollection *place = &recollections[next_to_go++ % MOST_KEPT];
    text_release(&place->source);
    text_release(&place->assembly);
    owned_strings_release(&place->warnings);
    place->key = key_of(source, flags);
    text_append(&place->source, text_string(&source->text));
    text_append(&place->assembly, text_string(assembly));
    copy_warnings(&place->warnings, warnings);
}
