// The headers that a source includes in quotes, directly or not, and in every branch of an #if.
#ifndef PICKLOCK_FRONTEND_SOURCE_HEADERS_H
#define PICKLOCK_FRONTEND_SOURCE_HEADERS_H

#include "frontend/source/source.h"
#include "frontend/source/tokens.h"

typedef struct Headers {
    ARRAY(Source) files;
    Lexed lexed; // the source, which must outlive it, and then each of the files
} Headers;

// Each is looked for beside the file that includes it, and then in `folders`.
Headers headers_find(const Source *source, const StringList *folders);
void headers_release(Headers *headers);

#endif
