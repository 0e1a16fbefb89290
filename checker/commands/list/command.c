// picklock list: each lock of the library, with the first sentence of its opening comment.
#include "base/terminal.h"
#include "commands/command_line/command_table.h"
#include "commands/command_line/library.h"
#include "frontend/source/resources.h"
#include "frontend/source/source.h"

#include <ctype.h>
#include <string.h>

// The dot after an initial, as in "J. Burns", ends nothing.
static bool ends_with_sentence(const Text *text) {
    const char *end = text->items + text->count;
    if (text->count < 3 || end[-1] != '.') return false;
    return !(isupper((unsigned char)end[-2]) && end[-3] == ' ');
}

// The caller releases it.
static char *first_sentence(const char *source) {
    Text sentence = {0};
    while (string_starts_with(source, "// ")) {
        source += strlen("// ");
        while (*source != '\n' && *source != '\0') {
            const size_t length = strcspn(source, " \n");
            if (sentence.count > 0) text_append_char(&sentence, ' ');
            text_append_bytes(&sentence, source, length);
            if (ends_with_sentence(&sentence)) return text_take(&sentence);
            source += length + strspn(source + length, " ");
        }
        if (*source == '\n') source++;
    }
    return text_take(&sentence);
}

static bool append_lock(Text *text, const Terminal *terminal, const char *name, size_t name_width,
                        Error *error) {
    Source source;
    if (!source_load(&source, library_path(name), error)) return false;
    const char *lead = intern_format("%-*s  ", (int)name_width, name);
    char *sentence = first_sentence(text_string(&source.text));
    terminal_append_paragraph(text, terminal, STYLE_PLAIN, lead,
                              *sentence != '\0' ? sentence : "(no opening comment)");
    release(sentence);
    source_release(&source);
    return true;
}

ExitCode list_command(const Arguments *arguments) {
    (void)arguments;
    StringList names = {0};
    Error error = {0};
    bool ok = library_names(&names, &error);
    size_t name_width = 0;
    for (size_t index = 0; index < names.count; index++)
        if (strlen(names.items[index]) > name_width) name_width = strlen(names.items[index]);

    const Terminal terminal = terminal_for(stdout);
    Text text = {0};
    for (size_t index = 0; ok && index < names.count; index++)
        ok = append_lock(&text, &terminal, names.items[index], name_width, &error);
    if (ok)
        printf("%s\nThe files are in %s. Try: picklock check peterson\n", text_string(&text),
               resource_folder(RESOURCE_MODELS));
    text_release(&text);
    ARRAY_RELEASE(&names);
    return ok ? EXIT_NOTHING_FOUND : error_report(&error);
}
