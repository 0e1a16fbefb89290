#include "frontend/source/processor_tests.h"

#include "frontend/source/lines.h"

#include <stdlib.h>

enum { MOST_MACROS_DEEP = 4 };

// Compilers' own macros begin so. Libraries have theirs too, such as RTE_ARCH_X86 and CONFIG_ARM64.
static bool names_processor(const Token *token) {
    static const char *const openings[] = {
        "__arm",       "__ARM",   "__thumb", "_M_X64",  "_M_ARM", "__ppc",
        "__PPC",       "_ARCH_P", "__s390",  "__zarch", "__mips", "__sparc",
        "__loongarch", "__ia64",  "__alpha", "__hppa",  "__m68k", "__wasm",
        "__i486",      "__i586",  "__i686",  "__SSE",   "__AVX",  "__BYTE_ORDER"};
    static const char *const parts[] = {"x86",      "amd64", "i386",    "aarch64", "arm64",
                                        "arch_arm", "riscv", "powerpc", "ppc64"};
    const char *name = token_string(token);
    bool does = false;
    for (size_t index = 0; index < COUNT_OF(openings); index++)
        does |= string_starts_with(name, openings[index]);
    for (size_t index = 0; index < COUNT_OF(parts); index++)
        does |= strcasestr(name, parts[index]) != NULL;
    return does;
}

// NOLINTNEXTLINE(misc-no-recursion): no deeper than MOST_MACROS_DEEP
static bool mentions_processor(const Lexed *lexed, const Token *tokens, size_t count,
                               uint32_t depth) {
    for (size_t at = 0; at < count; at++) {
        if (!tokens[at].is_word) continue;
        if (names_processor(&tokens[at])) return true;
        for (const Macro *macro = NULL;
             depth < MOST_MACROS_DEEP && (macro = tokens_next_macro(lexed, &tokens[at], macro));)
            if (mentions_processor(lexed, macro->body.items, macro->body.count, depth + 1))
                return true;
    }
    return false;
}

// The `#ifndef` of an include guard, or of a default value.
static bool is_guard(const Token *sign, const Token *end) {
    return token_is(sign + 1, "ifndef") && end - sign > 5 && token_is(sign + 4, "define") &&
           tokens_are_alike(sign + 2, sign + 5);
}

static void find_in_file(const Lexed *lexed, size_t first, size_t end, const char *path,
                         Positions *tests) {
    const Token *words = lexed->directives.items;
    ARRAY(bool) is_listed = {0}; // for each #if that is open
    uint32_t shift = 0;          // by the latest #line
    for (size_t at = first, count = 0; at < end; at += count) {
        const Token *sign = &words[at];
        count = tokens_in_directive(sign, words + end);
        if (count < 2) continue;
        if (token_is_among(sign + 1, "if ifdef ifndef")) ARRAY_PUSH(&is_listed, false);
        if (token_is(sign + 1, "endif") && is_listed.count > 0) is_listed.count--;
        if (token_is(sign + 1, "line") && count > 2) {
            const char *rest = sign[2].start + sign[2].length;
            shift = (uint32_t)strtoul(sign[2].start, NULL, 10) - sign->line - 1;
            if (count > 3) path = lines_take_path(&rest);
        }
        if (!token_is_among(sign + 1, "if ifdef ifndef elif elifdef elifndef") ||
            is_listed.count == 0 || is_listed.items[is_listed.count - 1] ||
            is_guard(sign, words + end) || !mentions_processor(lexed, sign + 2, count - 2, 0))
            continue;
        is_listed.items[is_listed.count - 1] = true;
        ARRAY_PUSH(tests, (Position){intern(path), sign->line + shift, 0});
    }
    ARRAY_RELEASE(&is_listed);
}

void processor_tests_find(const Source *source, const StringList *headers, Positions *tests) {
    Source *files = allocate(headers->count + 1, sizeof *files);
    size_t *ends = allocate(headers->count + 2, sizeof *ends);
    Lexed lexed = {0};
    files[0] = *source;
    for (size_t index = 0; index <= headers->count; index++) {
        if (index > 0) source_reload(&files[index], headers->items[index - 1], NULL);
        tokens_read(&lexed, text_string(&files[index].text));
        ends[index + 1] = lexed.directives.count;
    }
    for (size_t index = 0; index <= headers->count; index++)
        find_in_file(&lexed, ends[index], ends[index + 1], files[index].path, tests);
    tokens_release(&lexed);
    for (size_t index = 1; index <= headers->count; index++) source_release(&files[index]);
    release(ends);
    release(files);
}
