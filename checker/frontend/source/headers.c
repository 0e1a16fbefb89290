#include "frontend/source/headers.h"

#include "base/file_identity.h"

// False if no header is there.
static bool adopt(Headers *headers, const char *path) {
    for (size_t k = 0; k < headers->files.count; k++)
        if (file_is_same(headers->files.items[k].path, path)) return true;
    Source header;
    if (!source_reload(&header, path, NULL)) return false;
    ARRAY_PUSH(&headers->files, header);
    return true;
}

// The source is passed by value, since the list of headers moves as it grows.
static void add_included(Headers *headers, Source source, const StringList *folders) {
    const Tokens *directives = &headers->lexed.directives;
    const size_t first = directives->count;
    tokens_read(&headers->lexed, text_string(&source.text));
    for (size_t at = first + 1; at < directives->count; at++) {
        const Token *quoted = &directives->items[at];
        if (!token_is(quoted - 1, "include") || *quoted->start != '"' || quoted->length < 2)
            continue;
        const char *name = quoted->start + 1;
        const int length = (int)quoted->length - 2;
        const int own_folder = *name == '/' ? 0 : (int)(path_last_part(source.path) - source.path);
        bool is_found =
            adopt(headers, intern_format("%.*s%.*s", own_folder, source.path, length, name));
        for (size_t k = 0; k < folders->count && !is_found; k++)
            is_found = adopt(headers, intern_format("%s/%.*s", folders->items[k], length, name));
    }
}

Headers headers_find(const Source *source, const StringList *folders) {
    Headers headers = {0};
    add_included(&headers, *source, folders);
    for (size_t k = 0; k < headers.files.count; k++)
        add_included(&headers, headers.files.items[k], folders);
    return headers;
}

void headers_release(Headers *headers) {
    for (size_t k = 0; k < headers->files.count; k++) source_release(&headers->files.items[k]);
    ARRAY_RELEASE(&headers->files);
    tokens_release(&headers->lexed);
}
