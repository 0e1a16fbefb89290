// The headers that a source includes in quotes, directly or not, and in every branch of an #if.
#ifndef PICKLOCK_FRONTEND_SOURCE_HEADERS_H
#define PICKLOCK_FRONTEND_SOURCE_HEADERS_H

#include "base/array.h"
#include "frontend/source/source.h"
#include "frontend/source/tokens.h"

typedef ARRAY(Source) Headers;

// Each is looked for beside the file that includes it, and then in `folders`.
Headers headers_find(const Source *source, const StringList *folders);

// Finds them, and adds their tokens, which they must outlive.
Headers headers_lex(const Source *source, const StringList *folders, Lexed *lexed);
void headers_release(Headers *headers);

#endif
