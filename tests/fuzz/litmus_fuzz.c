// Any text is read as a litmus test, or refused with a file and a line. A small test that is read
// must also survive the search, the report and the encoder.
#include "target.h"

#include "commands/litmus/encoder.h"
#include "commands/litmus/litmus_report.h"
#include "commands/litmus/outcomes.h"
#include "commands/litmus/reader.h"

#include <assert.h>

size_t accepted_inputs;

enum { MOST_INSTRUCTIONS_SEARCHED = 8 };

static void use(const LitmusTest *test, Error *error) {
    accepted_inputs++;
    Text text = {0};
    size_t instructions = 0;
    for (size_t thread = 0; thread < test->threads.count; thread++) {
        instructions += test->threads.items[thread].code.count;
        encoder_append_thread(&text, test, thread, FIRST_VARIABLE_ADDRESS, error);
    }
    Tally tally = {.test = test};
    Trace *witness = NULL;
    if (instructions <= MOST_INSTRUCTIONS_SEARCHED &&
        outcomes_find(memory_model_of_x86(), &(CheckOptions){0}, &tally, &witness, error)) {
        assert(tally.rows.count > 0 || test->filter.count > 0);
        litmus_report_outcomes(&text, &tally);
        litmus_report_dot(&text, memory_model_of_x86(), &tally, witness);
    }
    trace_destroy(witness);
    tally_release(&tally);
    text_release(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text saved = {0};
    text_append_bytes(&saved, bytes, size);
    Source source;
    LitmusTest test = {0};
    Error error = {0};
    if (source_from_bytes(&source, "f.litmus", &saved, NULL)) {
        if (litmus_read(&source, &test, &error))
            use(&test, &error);
        else
            assert(error.message != NULL);
    }
    assert(error.message == NULL ||
           (error.kind == ERROR_INPUT && string_starts_with(error.message, "f.litmus:")));
    error_release(&error);
    litmus_test_release(&test);
    source_release(&source);
    text_release(&saved);
    return 0;
}
