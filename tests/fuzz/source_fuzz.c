// Any bytes that pass for text must decode to what source.h promises, and survive being scanned.
#include "target.h"

#include "base/allocate.h"
#include "base/utf8.h"
#include "frontend/source/typography.h"

#include <assert.h>
#include <string.h>

size_t accepted_inputs;

static void check_text(const Source *source) {
    accepted_inputs++;
    const char *text = text_string(&source->text);
    assert(strlen(text) == source->text.count && strchr(text, '\r') == NULL);
    assert(utf8_width(text) <= source->text.count);
    Text scratch = {0};
    typography_explain(source, "f.c:1: f.c:2: f.c:5:", &scratch);
    text_release(&scratch);
    char *line = source_line(source, 2);
    assert(line == NULL || strchr(line, '\n') == NULL);
    release(line);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text saved = {0};
    text_append_bytes(&saved, bytes, size);
    Source source;
    if (source_from_bytes(&source, "f.c", &saved, NULL)) check_text(&source);
    source_release(&source);
    text_release(&saved);
    return 0;
}
