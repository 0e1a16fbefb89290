#include "frontend/source/headers.h"

#include "base/file_identity.h"

// Releases the path. False if no header is there.
static bool adopt(Headers *headers, char *path) {
    bool is_found = false;
    for (size_t k = 0; k < headers->count && !is_found; k++)
        is_found = file_is_same(headers->items[k].path, path);
    Source header;
    if (!is_found && source_reload(&header, path, NULL)) {
        ARRAY_PUSH(headers, header);
        is_found = true;
    }
    release(path);
    return is_found;
}

// The source is passed by value, since the list of headers moves as it grows.
static void add_included(Headers *headers, Source source, const StringList *folders) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source.text));
    for (size_t at = 1; at < lexed.directives.count; at++) {
        const Token *quoted = &lexed.directives.items[at];
        if (!token_is(quoted - 1, "include") || *quoted->start != '"' || quoted->length < 2)
            continue;
        const char *name = quoted->start + 1;
        const int length = (int)quoted->length - 2;
        const int own_folder = *name == '/' ? 0 : (int)(path_last_part(source.path) - source.path);
        bool is_found =
            adopt(headers, string_format("%.*s%.*s", own_folder, source.path, length, name));
        for (size_t k = 0; k < folders->count && !is_found; k++)
            is_found = adopt(headers, string_format("%s/%.*s", folders->items[k], length, name));
    }
    tokens_release(&lexed);
}

Headers headers_find(const Source *source, const StringList *folders) {
    Headers headers = {0};
    add_included(&headers, *source, folders);
    for (size_t k = 0; k < headers.count; k++) add_included(&headers, headers.items[k], folders);
    return headers;
}

Headers headers_lex(const Source *source, const StringList *folders, Lexed *lexed) {
    const Headers headers = headers_find(source, folders);
    for (size_t k = 0; k < headers.count; k++)
        tokens_read(lexed, text_string(&headers.items[k].text));
    return headers;
}

void headers_release(Headers *headers) {
    for (size_t k = 0; k < headers->count; k++) source_release(&headers->items[k]);
    ARRAY_RELEASE(headers);
}
