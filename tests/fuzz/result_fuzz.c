// Whatever the reader accepts, every report must be able to show.
#include "target.h"

#include "engine/memory/model.h"
#include "report/dot/dot_report.h"
#include "report/html/html_report.h"
#include "report/json/json_report.h"
#include "report/json/result_reader.h"
#include "report/text/text_report.h"

#include <assert.h>
#include <string.h>

size_t accepted_inputs;

// Reports open the files that a trace names, which a mutated name must not make them do.
static void forget_files(Trace *trace) {
    for (size_t index = 0; index < trace->steps.count; index++)
        if (trace->steps.items[index].position.file != NULL)
            trace->steps.items[index].position.file = "";
    for (size_t index = 0; index < trace->threads.count; index++)
        if (trace->threads.items[index].position.file != NULL)
            trace->threads.items[index].position.file = "";
}

static void show(Result *result) {
    for (size_t index = 0; index < result->run_count; index++) {
        Run *run = &result->runs[index];
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            if (run->traces[property] == NULL) continue;
            forget_files(run->traces[property]);
            trace_explain(run->traces[property], property, run->memory->wording.blame,
                          result->is_program ? &progress_of_programs : &progress_of_locks);
        }
    }
    Text text = {0};
    text_report_result(&text, &(Terminal){.width = 40}, result);
    json_report_result(&text, result);
    dot_report_result(&text, result);
    html_report_result(&text, result);
    assert(strchr(text.items, '\033') == NULL && strlen(text.items) == text.count);
    text_release(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text text = {0};
    SavedResult saved;
    Error error = {0};
    text_append_bytes(&text, bytes, size);
    if (result_parse("fuzz", &text, &saved, &error)) {
        accepted_inputs++;
        show(&saved.result);
        saved_result_release(&saved);
    } else {
        assert(string_starts_with(error.message, "fuzz:"));
    }
    error_release(&error);
    text_release(&text);
    return 0;
}
