#include "frontend/object/demangling.h"

#include "base/interner.h"
#include "base/process.h"

#include <string.h>

// Of the text that is left out here, or zero.
static size_t noise_length(const char *at) {
    static const char *const noises[] = {"__cxx11::", "_V2::", "[abi:cxx11]",
                                         "(anonymous namespace)::"};
    for (size_t index = 0; index < COUNT_OF(noises); index++)
        if (string_starts_with(at, noises[index])) return strlen(noises[index]);
    return 0;
}

const char *demangling_drop_arguments(const char *name) {
    Text text = {0};
    uint32_t depth = 0;
    for (const char *at = name; *at != '\0' && *at != '\n';) {
        const size_t noise = noise_length(at);
        size_t length = noise > 0 ? noise : 1;
        if (string_starts_with(at, "operator"))
            length = strlen("operator") + strspn(at + strlen("operator"), "<>=-");
        depth += *at == '<';
        if (depth == 0 && noise == 0) text_append_bytes(&text, at, length);
        depth -= *at == '>' && depth > 0;
        at += length;
    }
    while (text.count > 0 && text.items[text.count - 1] == ' ') text.items[--text.count] = '\0';
    return intern_owned(text_take(&text));
}

// A trace names the same few again and again.
const char *demangle(const char *symbol) {
    static Interner symbols;
    static ARRAY(const char *) names;
    if (!string_starts_with(symbol, "_Z")) return intern(symbol);
    const uint32_t number = interner_add(&symbols, symbol, strlen(symbol));
    if (number < names.count) return names.items[number];
    const char *const arguments[] = {"c++filt", "--no-params", symbol, NULL};
    ProcessResult result = {0};
    const bool has_run =
        process_run(&(ProcessRequest){.arguments = arguments}, &result, NULL) && result.status == 0;
    ARRAY_PUSH(&names,
               has_run ? demangling_drop_arguments(text_string(&result.output)) : intern(symbol));
    process_result_release(&result);
    return names.items[number];
}

// A star says that the type is local to its file.
const char *demangle_type(const char *name) {
    static const char opening[] = "typeinfo name for ";
    const char *words = demangle(intern_format("_ZTS%s", name + (*name == '*')));
    return string_starts_with(words, opening) ? intern(words + strlen(opening)) : intern(name);
}
