// Whatever the reader accepts, a replay must be able to follow within bounds, and to show.
#include "target.h"

#include "report/json/result_reader.h"
#include "report/view/step_words.h"

#include <assert.h>

size_t accepted_inputs;

static void inspect(const Trace *trace) {
    assert(trace->cycle_start == NO_STEP || trace->cycle_start < trace->steps.count);
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        assert(step->thread < MAX_THREADS);
        for (size_t turn = 0; turn < step->stints.count; turn++)
            assert(step->stints.items[turn].period <= turn + 1);
        step_action(step);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Text text = {0};
    SavedResult saved;
    Error error = {0};
    text_append_bytes(&text, bytes, size);
    if (result_parse("fuzz", &text, &saved, &error)) {
        accepted_inputs++;
        for (size_t index = 0; index < saved.traces.count; index++)
            inspect(saved.traces.items[index].trace);
        saved_result_release(&saved);
    } else {
        assert(string_starts_with(error.message, "fuzz:"));
    }
    error_release(&error);
    text_release(&text);
    return 0;
}
