#include "frontend/instrument/digest.h"

#include "frontend/source/tokens.h"

// FNV-1a.
static uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t size) {
    for (size_t index = 0; index < size; index++)
        digest = (digest ^ ((const uint8_t *)bytes)[index]) * UINT64_C(0x100000001b3);
    return digest;
}

static uint64_t digest_tokens(uint64_t digest, const Tokens *tokens) {
    for (size_t index = 0; index < tokens->count; index++) {
        const Token *token = &tokens->items[index];
        digest = digest_bytes(digest, token->start, token->length);
        digest = digest_bytes(digest, &token->directives, sizeof token->directives);
    }
    return digest;
}

static uint64_t digest_file(const Source *file) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&file->text));
    const uint64_t digest = digest_tokens(digest_tokens(0, &lexed.code), &lexed.directives);
    tokens_release(&lexed);
    return digest;
}

uint64_t digest_source(const Source *source, const StringList *headers) {
    uint64_t digest = digest_file(source);
    for (size_t index = 0; index < headers->count; index++) {
        Source header = {0};
        if (source_reload(&header, headers->items[index], NULL)) digest += digest_file(&header);
        source_release(&header);
    }
    return digest;
}
