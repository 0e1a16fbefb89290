#include "frontend/object/library_names.h"

#include "base/array.h"
#include "base/text.h"

#include <string.h>

const char *library_name_in_source(const char *symbol) {
    if (strcmp(symbol, "_ZNSt6chrono3_V212steady_clock3nowEv") == 0) return "steady_clock::now";
    if (strcmp(symbol, "_ZNSt6chrono3_V212system_clock3nowEv") == 0) return "system_clock::now";
    static const char *const prefixes[] = {"__isoc", "__xpg_", "__posix_", "__sysv_"};
    for (size_t index = 0; index < COUNT_OF(prefixes); index++) {
        if (!string_starts_with(symbol, prefixes[index])) continue;
        // Each edition of the standard has its own, as in __isoc99_ and __isoc2y_.
        const char *end = strchr(symbol + strlen(prefixes[index]) - 1, '_');
        if (end != NULL) return end + 1;
    }
    return symbol;
}
