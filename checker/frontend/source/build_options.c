#include "frontend/source/build_options.h"

#include "base/interner.h"
#include "base/text.h"

enum { LIST_COUNT = 6 };

static StringList *list_of(BuildOptions *options, size_t index) {
    StringList *const lists[LIST_COUNT] = {&options->companions,      &options->defines,
                                           &options->include_folders, &options->flags,
                                           &options->arguments,       &options->shared};
    return lists[index];
}

BuildOptions build_options_copy(const BuildOptions *options) {
    BuildOptions copy = *options;
    for (size_t index = 0; index < LIST_COUNT; index++) {
        StringList *list = list_of(&copy, index);
        const StringList original = *list;
        *list = (StringList){0};
        for (size_t item = 0; item < original.count; item++)
            ARRAY_PUSH(list, intern(original.items[item]));
    }
    copy.companion_sources = NULL;
    copy.input = intern(copy.input);
    copy.role = intern(copy.role);
    return copy;
}

void build_options_release(BuildOptions *options) {
    for (size_t index = 0; index < LIST_COUNT; index++) ARRAY_RELEASE(list_of(options, index));
    *options = (BuildOptions){0};
}

char *build_options_input(const BuildOptions *options) {
    const char *input = options->input != NULL ? options->input : "";
    return string_format("%s%s", input,
                         *input == '\0' || string_ends_with(input, "\n") ? "" : "\n");
}
